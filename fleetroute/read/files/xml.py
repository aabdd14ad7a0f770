"""The one XML reader. It expands no entity, follows no link, and stops at its limits."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from fleetroute.errors import InputError
from fleetroute.limits import MAX_XML_DEPTH, MAX_XML_ELEMENTS


@dataclass(slots=True)
class Element:
    """An element, whose `tag` has no namespace prefix: plotters are careless with those."""

    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def descendants(self, tag: str) -> Iterator["Element"]:
        """The outermost elements of this tag below this one, in the order of the file."""
        for child in self.children:
            if child.tag == tag:
                yield child
            elif child.children:
                yield from child.descendants(tag)

    def child(self, tag: str) -> "Element":
        """The first child of this tag, or an empty one."""
        return next((c for c in self.children if c.tag == tag), Element(tag, {}, self.line))

    def child_text(self, tag: str) -> str:
        return next((child.text for child in self.children if child.tag == tag), "")


def parse_xml(data: bytes, place: str) -> Element:
    """The root of the document. `data` comes from `read_bytes` or an `Archive`, which cap it."""
    builder = _TreeBuilder(place)
    try:
        builder.parser.Parse(data.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{place}, line {error.lineno}: this is not valid XML ({expat.ErrorString(error.code)})"
            ". Export it again as UTF-8, or correct that line."
        ) from None
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise InputError(f"{place}: cannot be decoded ({error}). Save it as UTF-8.") from None
    return builder.open[0][0].children[0]


def safe_parser(place: str) -> expat.XMLParserType:
    """A parser that refuses entities and links."""

    def check_doctype(name: str, system: str | None, public: str | None, has_subset: int) -> None:
        if system or public or has_subset:
            raise InputError(
                f"{place}, line {parser.CurrentLineNumber}: "
                "a DOCTYPE with entities or links is not read. Remove it."
            )

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = check_doctype
    return parser


class _TreeBuilder:
    def __init__(self, place: str) -> None:
        self.place = place
        self.count = 0
        self.open: list[tuple[Element, list[str]]] = [(Element("", {}, 0), [])]
        self.parser = safe_parser(place)
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = lambda text: self.open[-1][1].append(text)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self.count += 1
        if len(self.open) > MAX_XML_DEPTH:
            raise self._error(f"elements nest more than {MAX_XML_DEPTH} deep. Export it again.")
        if self.count > MAX_XML_ELEMENTS:
            raise self._error(f"there are over {MAX_XML_ELEMENTS:,} elements. Split the file.")
        element = Element(name.rpartition(":")[2], attributes, self.parser.CurrentLineNumber)
        self.open[-1][0].children.append(element)
        self.open.append((element, []))

    def _end(self, name: str) -> None:
        element, pieces = self.open.pop()
        element.text = "".join(pieces).strip()

    def _error(self, problem: str) -> InputError:
        return InputError(f"{self.place}, line {self.parser.CurrentLineNumber}: {problem}")
