"""OpenStreetMap tags, recovered from the fields of a vector file."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

_NESTED = ("other_tags", "all_tags", "tags")
_QUOTED = r'"((?:[^"\\]|\\.)*)"'
_HSTORE_PAIR = re.compile(rf"{_QUOTED}\s*=>\s*{_QUOTED}", re.DOTALL)
_SHAPEFILE_NAME_LENGTH = 10


class FieldReader:
    """Many formats allow no colon in a field's name, and a shapefile cuts it short."""

    def __init__(self, keys: Iterable[str]) -> None:
        """Where a short name could be that of several keys, it is taken as the first."""
        self._key_of: dict[str, str] = {}
        for key in keys:
            name = _laundered(key)
            self._key_of[name] = key
            self._key_of.setdefault(name[:_SHAPEFILE_NAME_LENGTH], key)

    def tags(self, properties: Mapping[str, Any]) -> dict[str, str]:
        tags: dict[str, str] = {}
        for name, value in properties.items():
            if name.lower() in _NESTED:
                tags |= {k: text for k, v in _nested(value).items() if (text := _text(v))}
            elif text := _text(value):
                tags.setdefault(self.key(name), text)
        return tags

    def key(self, name: str) -> str:
        return self._key_of.get(_laundered(name), name)


def is_cut_short(properties: Mapping[str, Any]) -> bool:
    """Whether a field of tags stops in the middle of one, as a shapefile's does at 254 bytes."""
    return any(
        _HSTORE_PAIR.sub("", value).strip(", ")
        for name, value in properties.items()
        if name.lower() in _NESTED and isinstance(value, str) and value.startswith('"')
    )


def _laundered(key: str) -> str:
    return key.lower().replace(":", "_").replace(".", "_")


def _nested(value: Any) -> Mapping[str, Any]:
    """An object, its JSON, or the `"key"=>"value"` pairs that GDAL writes."""
    if isinstance(value, str):
        with suppress(ValueError, RecursionError):
            value = json.loads(value)
    if isinstance(value, str):
        return {_unescaped(k): _unescaped(v) for k, v in _HSTORE_PAIR.findall(value)}
    return value if isinstance(value, dict) else {}


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text) if "\\" in text else text


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    if isinstance(value, list):
        return ";".join(map(str, value))
    return "" if value is None else str(value)
