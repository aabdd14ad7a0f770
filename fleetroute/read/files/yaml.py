"""YAML with every scalar kept as typed, and the line of every value.

YAML's own typing turns `No` into false, `010` into 8 and `68:30` into 4110. Only the schema knows
what a value should be, so it is given text.
"""

import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode
from ruamel.yaml.reader import ReaderError

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_AREA_FILE_BYTES, MAX_YAML_DEPTH, MAX_YAML_VALUES
from fleetroute.read.files.text import read_text

Keys = tuple[str | int, ...]
"""The way to a value, such as `("vessels", 0, "start")`."""

_TOO_DEEP = f"values nest more than {MAX_YAML_DEPTH} deep. Check the brackets and aliases."


@dataclass(frozen=True)
class Document:
    """Dicts, lists and scalars, and where they came from. One made in Python has no `path`."""

    data: Any
    path: Path | None = None
    lines: dict[Keys, int] = field(default_factory=dict)

    def place(self, *keys: str | int) -> str:
        """Such as `area.yaml, line 7, vessels[0].start`. A missing key has its parent's line."""
        line = next(filter(None, (self.lines.get(keys[:n]) for n in range(len(keys), 0, -1))), None)
        way = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys)
        parts = [self.path, line and f"line {line}", way.removeprefix(".")]
        return ", ".join(str(part) for part in parts if part) or "the area"


def read_yaml(path: Path) -> Document:
    """Read one YAML document. Every scalar in it is a `str`."""
    root = _compose(path, read_text(path, max_bytes=MAX_AREA_FILE_BYTES))
    builder = _DocumentBuilder(path)
    return Document(None if root is None else builder.build(root, ()), path, builder.lines)


def parse_yaml(text: str, name: str) -> Any:
    """The data in a piece of YAML from the command line, which messages call `name`."""
    root = _compose(Path(name), text)
    return None if root is None else _DocumentBuilder(Path(name)).build(root, ())


def _compose(path: Path, text: str) -> Node | None:
    try:
        with warnings.catch_warnings(action="ignore"):  # of anchors used again, which is valid
            return YAML(typ="base", pure=True).compose(text)
    except MarkedYAMLError as error:
        raise InputError(_syntax_problem(path, text, error)) from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{path}, line {line}: there is a control character. Remove it.") from None
    except RecursionError:
        raise InputError(f"{path}: {_TOO_DEEP}") from None
    except (AssertionError, ValueError, OverflowError) as error:  # a bad %YAML line or \U escape
        raise InputError(f"{path}: this is not valid YAML ({error}). Correct that.") from None


def _syntax_problem(path: Path, text: str, error: MarkedYAMLError) -> str:
    mark, cause = error.problem_mark or error.context_mark, str(error.problem)
    if error.context and error.context_mark:
        cause += f", {error.context} from line {error.context_mark.line + 1}"
    if "'\\t'" in cause:
        remedy = "Use spaces, not tabs."
    elif "escape" in cause:
        remedy = "Put text that holds a backslash in single quotes."
    elif "\u00a0" in text:
        line = text.count("\n", 0, text.index("\u00a0")) + 1
        remedy = f"Replace the no-break spaces, from line {line} on, with plain ones."
    else:
        remedy = "Check the indentation, brackets and quotes."
    return f"{path}, line {mark.line + 1}: this is not valid YAML ({cause}). {remedy}"


@dataclass
class _DocumentBuilder:
    """Turns nodes into plain data, with aliases written out."""

    path: Path
    lines: dict[Keys, int] = field(default_factory=dict)
    values: int = 0

    def build(self, node: Node, keys: Keys) -> Any:
        self.values += 1
        if self.values > MAX_YAML_VALUES:
            raise self._error(
                node,
                f"the file holds over {MAX_YAML_VALUES:,} values, counting what aliases repeat. "
                "Move the sites to a CSV file.",
            )
        if len(keys) > MAX_YAML_DEPTH:
            raise self._error(node, _TOO_DEEP)
        self.lines.setdefault(keys, node.start_mark.line + 1)
        if isinstance(node, SequenceNode):
            return [self.build(item, (*keys, index)) for index, item in enumerate(node.value)]
        if isinstance(node, MappingNode):
            return self._build_mapping(node, keys)
        # JSON writers spell a rare character as two escapes, which YAML leaves apart.
        return node.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")

    def _build_mapping(self, node: MappingNode, keys: Keys) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = self._key(key_node, value_node)
            if key in mapping:
                raise self._error(
                    key_node,
                    f"{quoted(key)} is already set on line {self.lines[*keys, key]}. Keep one.",
                )
            self.lines[*keys, key] = key_node.start_mark.line + 1
            mapping[key] = self.build(value_node, (*keys, key))
        merged = mapping.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise self._error(node, "'<<' merges keys. Give it an alias of a set of keys.")
            mapping = defaults | mapping
        return mapping

    def _key(self, key_node: Node, value_node: Node) -> str:
        if not isinstance(key_node, ScalarNode):
            raise self._error(key_node, "a key must be plain text. Check the brackets.")
        # {lat: 68,2} is valid YAML for a latitude of 68 and an empty key called 2.
        if value_node.value == "" and re.match("[0-9]", key_node.value):
            raise self._error(
                key_node,
                f"{quoted(key_node.value)} stands alone, as after a decimal comma. "
                "Write decimals with a point, and a position in square brackets.",
            )
        return key_node.value

    def _error(self, node: Node, problem: str) -> InputError:
        return InputError(f"{self.path}, line {node.start_mark.line + 1}: {problem}")
