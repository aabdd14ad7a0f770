"""What the benchmarks share."""

import os
import subprocess
import sys
import time


def timed(work, repeats=1):
    """The least time in seconds that `work` takes, and its result."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    return min(seconds), result


def run_fleetroute(*arguments, cache=None, checkout=None):
    """Run the command in a process of its own. Gives seconds and peak megabytes."""
    environment = os.environ | ({"FLEETROUTE_CACHE_DIR": str(cache)} if cache else {})
    command = [sys.executable, "-m", "fleetroute", *map(str, arguments)]
    began = time.perf_counter()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(command, env=environment, cwd=checkout, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(command)} failed")
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return time.perf_counter() - began, usage.ru_maxrss * bytes_per_unit / 1e6
