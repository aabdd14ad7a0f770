"""Set up .venv in this checkout, then plan the example, run the tests or run the linters.

Needs only Python and pip. Further arguments go to the task's last command.
"""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)

# For each task: what pip installs, and the programs that are then run.
TASKS = {
    "example": (".", ["fleetroute plan configs/area.yaml"]),
    # A worker takes whole files, so each module's fixtures are built once. It takes them in order,
    # or the files of a few slow tests would all be left to the end.
    "test": (
        ".[test]",
        ["pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder"],
    ),
    "lint": (
        ".[lint,test]",
        [
            "ruff check .",
            "ruff format --check .",
            "biome ci --error-on-warnings",
            "lint-imports --no-cache",
            "mypy",
        ],
    ),
}


def run(program, *arguments):
    """Run a program, from .venv if it is there, and stop if it fails."""
    print("+", Path(program).name, *arguments, file=sys.stderr, flush=True)
    path = os.pathsep.join([str(PYTHON.parent), os.environ.get("PATH", os.defpath)])
    command = [shutil.which(program, path=path) or program, *arguments]
    if status := subprocess.call(command, cwd=ROOT, env={**os.environ, "PATH": path}):
        sys.exit(status)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=TASKS)
    parser.add_argument("arguments", nargs=argparse.REMAINDER)
    options = parser.parse_args()
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("fleetroute needs Python {}.{} or later.".format(*OLDEST_PYTHON))

    requirement, (*commands, last_command) = TASKS[options.task]
    # pip arrives last, so an interrupted set-up is done again.
    if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
        run(sys.executable, "-m", "venv", str(VENV))
    pip_options = ["-q", "--disable-pip-version-check", "--prefer-binary"]
    run(str(PYTHON), "-m", "pip", "install", *pip_options, "-e", requirement)
    for command in commands:
        run(*command.split())
    run(*last_command.split(), *options.arguments)


if __name__ == "__main__":
    main()
