"""The area file as a download reads it, and where the download may be written."""

import json
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from fleetroute.errors import InputError
from fleetroute.read.area import Area
from fleetroute.read.area.load import area_of, read_area_file


class AreaToCover:
    """An area file whose seamarks and forecast need not exist yet."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._document = read_area_file(path)
        chart = self._document.data.get("chart")
        self._chart: dict[str, Any] = chart if isinstance(chart, dict) else {}

    @property
    def default_out(self) -> Path:
        return self.path.with_name(f"{self.path.stem}.seamarks.json")

    def load(self, tell: Callable[[str], None]) -> Area:
        """The job without them."""
        data = _without(self._document.data, "forecast")
        if self._chart:
            # With no depth grid, `min_depth_m` is there for the seamarks alone.
            idle = () if self._chart.get("depth") else ("min_depth_m",)
            data["chart"] = _without(self._chart, "seamarks", *idle)
        return area_of(replace(self._document, data=data), tell=tell)

    def check_out(self, out: Path) -> None:
        """Refuse now, rather than after the download, a place that must not be written."""
        if not out.exists():
            return
        if not out.is_file():
            kind = "a folder" if out.is_dir() else "not an ordinary file"
            raise InputError(f"{out} is {kind}. Give --out a file name, like {self.default_out}.")
        others = _without(self._document.data, "name", "output", "chart")
        # An earlier download may be replaced, but not a country's extract.
        extracts = [name for name in self._seamarks if not name.lower().endswith(".json")]
        inputs = _texts([others, _without(self._chart, "seamarks"), extracts])
        if any(self._is_named(out, text) for text in {self.path.name, *inputs}):
            raise InputError(
                f"{out} is one of the job's own files, and would be lost. "
                f"Give another --out, like {self.default_out}."
            )

    def advice(self, out: Path) -> list[str]:
        """A sentence on what the area file needs, and then the lines."""
        if any(self._is_named(out, name) for name in self._seamarks):
            names, sentence = self._seamarks, f"{self.path} has the line already, under chart:"
        else:
            # A file that is named but is not there would only make the plan fail.
            kept = [name for name in self._seamarks if os.path.exists(self._path_of(name))]  # noqa: PTH110
            names = [*kept, self._relative(out)]
            sentence = f"Add this to {self.path}, under chart:"
            if "seamarks" in self._chart:
                sentence = f"In {self.path}, change chart.seamarks to this:"
        value = f"[{', '.join(map(_scalar, names))}]" if names[1:] else _scalar(names[0])
        if "chart" not in self._document.data:
            return [f"Add this to {self.path}:", "chart:", f"  seamarks: {value}"]
        return [sentence, f"  seamarks: {value}"]

    @property
    def _seamarks(self) -> list[str]:
        return [name for name in _texts(self._chart.get("seamarks")) if name]

    def _path_of(self, text: str) -> Path:
        return self.path.parent / os.path.expanduser(text.strip())  # noqa: PTH111 - as parse_path

    def _is_named(self, out: Path, text: str) -> bool:
        try:
            return out.samefile(self._path_of(text))
        except (OSError, ValueError):  # most texts are not the name of a file
            return False

    def _relative(self, out: Path) -> str:
        path = out.parent.resolve() / out.name
        try:
            name = Path(os.path.relpath(path, self.path.parent.resolve())).as_posix()
        except ValueError:  # on another drive
            return path.as_posix()
        return f"./{name}" if name.startswith(("~", " ")) or name == "null" else name


def _without(mapping: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in mapping.items() if key not in keys}


def _texts(data: object) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for value in data.values() if isinstance(data, dict) else data:
            yield from _texts(value)


def _scalar(name: str) -> str:
    is_plain = re.fullmatch(r"[\w./][\w./-]*\.[a-z]+", name)
    return name if is_plain else json.dumps(name, ensure_ascii=False)  # JSON is YAML
