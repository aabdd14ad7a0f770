"""What the title of a column says, in the languages of the fishing nations."""

import difflib
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from fleetroute.read.values.angles import SIDE_OF


def words_of(title: str) -> list[str]:
    """The words in small letters and without accents. `startLat_DD` has three."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title.replace("º", "°"))
    spaced = re.sub(r"(?i)([сювз])\. ?([шд])", r"\1\2", spaced)
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return re.findall(r"[^\W\d_]+|\d+", "".join(c for c in letters if not unicodedata.combining(c)))


def _meanings(**words: str) -> dict[str, str]:
    return {word: meaning for meaning, text in words.items() for word in words_of(text)}


_AXES = _meanings(
    lat="lat lati latitude latitud latitudine breddegrad breiddegrad breidd breiddargráða "
    "breiddargráður breitengrad breedtegraad широта шир",
    lon="lon long lng longi longitude longitud longitudine lengdegrad længdegrad lengdargráða "
    "lengdargráður längengrad laengengrad lengtegraad долгота долг",
    y="y northing north nord nordlig hochwert nordwert norte",
    x="x easting east øst ost østlig rechtswert ostwert este",
)
# These also mean the width and length of anything, so they count only where nothing else does.
_WEAK_AXES = _meanings(lat="bredde breidde breite", lon="lengde lengd længde länge laenge")
_PARTS = _meanings(
    degrees="d deg degs degree degrees grad grader gráður grados graus degrés град градусы",
    minutes="m min mins minute minutes minutt minutter mínútur minutos minuten мин минуты",
    seconds="sec secs second seconds sek sekunder sekúndur seg segundos secondes sekunden сек",
    side="ns ew we hem hemi hemisphere hemisferio dir direction side полушарие",
)
_UNITS = set(words_of("dec decimal decimals desimal dezimal dd dm ddm dms mm ss in utc units"))
_PAIRS = set(
    words_of(
        "position positions pos posisjon posición posição staðsetning hnit coordinates "
        "coordinate coords coord koordinater koordinaten coordenadas coordonnées координаты "
        "позиция location gps latlon latlong latlng wkt geometry geom"
    )
)
_SIDES = {words_of(word)[0]: side for word, side in SIDE_OF.items() if word not in "alöе"}
_GLUED = re.compile(
    r"(start|end|beg|begin|mid|dec|dd|gps|site|stn|decimal|)(latitude|longitude|lat|long|lon)"
    r"(dd|dm|ddm|dms|deg|min|sec|dec|start|end|[nsew]|)"
)
_NAMES = set(words_of("name navn namn nafn heiti nombre nome nom naam название имя наименование"))
_PLACES = set(
    words_of(
        "station stn sta site waypoint wpt wp mark point stasjon stöð stöðvar estación estação "
        "sitio punto ponto lokalitet sted staður lieu ort punkt станция станции точка точки "
        "stationname sitename stasjonsnavn stationsname stationsnamn stationid siteid label "
        "title bezeichnung location place"
    )
)
_NUMBERS = set(words_of("id no nr num number code nummer número númer номер ident"))
_FILLERS = set(words_of("to of de la del da do du"))
_LONGEST = 100


class Title(NamedTuple):
    """What a title says about a position."""

    axis: str = ""  # lat, lon, x, y, pair or nothing
    part: str = ""  # degrees, minutes, seconds, side or nothing
    side: str = ""  # the hemisphere of the whole column
    others: tuple[str, ...] = ()  # such as "start"
    is_weak: bool = False


@lru_cache(maxsize=4096)
def read_title(title: str) -> Title:
    if len(title) > _LONGEST:
        return Title()
    words = [piece for word in words_of(title) for piece in _unglued(word)]
    axes = {word: axis for word in words if (axis := _axis(word)) in ("lat", "lon")}
    weak = {word: _WEAK_AXES[word] for word in words if word in _WEAK_AXES and not axes}
    axes = axes or weak or {word: _AXES[word] for word in words if word in _AXES}
    rest = [word for word in words if word not in axes]
    kinds = set(axes.values())
    if len(kinds) > 1 or (not kinds and _PAIRS & set(words)):
        return Title("pair", others=("lon",) if [*axes.values()][:1] in (["lon"], ["x"]) else ())
    sides = {_SIDES[word] for word in rest if word in _SIDES}
    parts = {_PARTS[word] for word in rest if word in _PARTS} or _marked_parts(title)
    if not kinds and sides in ({"N", "S"}, {"E", "W"}):
        parts = {"side"}
    # "West negative" and "(-W)" tell how signs are used, not where the sites are.
    is_convention = re.search(r"(?i)neg|minus|[(\[=,/]\s*-|-\s*[)\]=]", title)
    return Title(
        axis="".join(kinds),
        part="".join(parts) if len(parts) == 1 else "",
        side="".join(sides) if len(sides) == 1 and not is_convention else "",
        others=tuple(w for w in rest if w not in _PARTS and w not in _SIDES and w not in _UNITS),
        is_weak=bool(weak),
    )


def is_unit(text: str) -> bool:
    """Whether the text is only a unit, as in a second row of titles: `degrees_north`, `min`."""
    return all(word in _PARTS or word in _SIDES or word in _UNITS for word in words_of(text))


def says_packed(title: str) -> bool:
    """Whether the title says that 5718.2 is 57°18.2′."""
    return any(re.fullmatch(r"(lat|long?)?(d+m+s*|nmea|gm)", word) for word in words_of(title))


def meaning_of_o(title: str) -> str:
    """E or W, where the language of a longitude's title tells what O stands for."""
    words = set(words_of(title))
    if words & {"lange", "laenge", "langengrad", "laengengrad", "lengtegraad"}:
        return "E"
    return "W" if "longitud" in words else ""


def name_rank(title: str) -> int | None:
    """How well the column would do for the sites' names, 0 being best."""
    words = set(words_of(title)) - _FILLERS
    if not words or not words <= _NAMES | _PLACES | _NUMBERS:
        return None
    if words & _NAMES:
        return 0 if words <= _NAMES else 1
    return 4 if words <= _NUMBERS else 3 if words & _NUMBERS else 2


def _unglued(word: str) -> list[str]:
    glued = _GLUED.fullmatch(word)
    return [piece for piece in glued.groups() if piece] if glued and word != "lone" else [word]


def _axis(word: str) -> str | None:
    if word not in _AXES and word.startswith("l") and 7 <= len(word) <= 10:
        word = "".join(difflib.get_close_matches(word, ("latitude", "longitude"), 1, 0.85))
    return _AXES.get(word)


def _marked_parts(title: str) -> set[str]:
    marks = {"degrees": "°º", "minutes": "'′’", "seconds": '"″”'}
    return {part for part, signs in marks.items() if set(signs) & set(title)}
