"""Which old code page a text is in.

charset-normalizer is made for prose, and a site list may hold only two names. So its verdict is
weighed together with how surprising each reading is, in bits, by its tables of common letters.
"""

import math
import re
import unicodedata
from collections.abc import Callable
from functools import cache
from itertools import islice
from typing import NamedTuple


class _Page(NamedTuple):
    rarity_bits: float
    languages: tuple[str, ...]  # charset-normalizer's names, or the accented letters of one


_WESTERN = (
    "æøåé",
    "åäöé",
    "äöüß",
    "áéíóúýþæöð",
    "áéíóúñü",
    "ãáàâçéêíóôõú",
    "éèêàâçîôûëïœ",
    "àèéìòù",
)
_CENTRAL = ("ąćęłńóśźż", "čćđšž", "áčďéěíňřšťúůýž", "áéíóöőúüű", "ăâîşţ")
_PAGES = {
    "Windows-1252": _Page(0, _WESTERN),
    "Windows-1251": _Page(0, ("Russian", "Ukrainian", "Bulgarian")),
    "Mac-Roman": _Page(3, _WESTERN),
    "CP850": _Page(4, _WESTERN),
    "CP866": _Page(3, ("Russian",)),
    "KOI8-R": _Page(3, ("Russian",)),
    "Windows-1250": _Page(5, _CENTRAL),
    "Windows-1253": _Page(3, ("Greek",)),
    "Windows-1254": _Page(5, ("çğıİöşü",)),
    "Windows-1255": _Page(5, ("Hebrew",)),
    "Windows-1256": _Page(5, ("Arabic", "Farsi")),
    "Windows-1257": _Page(6, ("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž")),
    "ISO-8859-2": _Page(7, _CENTRAL),
    "CP874": _Page(5, ("Thai",)),
    "CP932": _Page(2, ("Japanese",)),
    "CP949": _Page(2, ("Korean",)),
    "GB18030": _Page(2, ("Chinese",)),
    "CP950": _Page(4, ("Chinese",)),
    "EUC-JP": _Page(6, ("Japanese",)),
}
# Each of these standards lists its everyday characters first: the codec, and their range in it.
_EVERYDAY = {
    "CP932": ("shift_jis", b"\x88\x9f", b"\x98\x72"),
    "EUC-JP": ("shift_jis", b"\x88\x9f", b"\x98\x72"),
    "CP949": ("cp949", b"\xb0\xa1", b"\xc8\xfe"),
    "GB18030": ("gb2312", b"\xb0\xa1", b"\xd7\xf9"),
    "CP950": ("big5", b"\xa4\x40", b"\xc6\x7e"),
}
# A run of bytes that holds one beyond ASCII, cut where no code page has a character go on.
_WORD = re.compile(rb"(?<![0-9@-\xff])[0-9@-\x7f]{0,40}[\x80-\xff][0-9@-\xff]*")
_SIGNS = re.compile(r"(?<![^\W\d])[°º’”´′″]|°(?=[A-Z])|[–\xa0](?![a-z])|\u3000|(?<=[A-Za-z])’")
# Capitals amid small letters, and a thorn within a word, are marks of the wrong page.
_MISPLACED = re.compile(r"[А-ЯΑ-Ω]{2}[а-яά-ω]|[a-zà-ÿ]þ|ý\b")
_RARE_LETTERS = "ýþœëïìòùûî"
_SAMPLE_LINES = 2000
_SAMPLE_BYTES = 200_000
_SAMPLE_WORDS = 200
_ODD_BITS = 20.0
_REJECTED_BITS = 2.0
_DOUBT_BITS = 6.0


class Guess(NamedTuple):
    """The likeliest page. If another is nearly as likely: that, and a word as each reads it."""

    page: str
    rival: str = ""
    words: tuple[str, str] = ("", "")


def guess_code_page(data: bytes) -> Guess:
    from charset_normalizer import from_bytes

    lines = (line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(islice(lines, _SAMPLE_LINES))
    # Numbers differ on each row, and would crowd out the names.
    found = dict.fromkeys(
        word.strip(b"0123456789") for word in _WORD.findall(sample, 0, _SAMPLE_BYTES)
    )
    words = list(islice(found, _SAMPLE_WORDS))
    text = b" ".join(words)
    passed = {str(match) for match in from_bytes(text, cp_isolation=list(map(_codec, _PAGES)))}
    bits = {}
    for page, (rarity_bits, languages) in _PAGES.items():
        reading = text.decode(page, "replace")
        bits[page] = rarity_bits + _REJECTED_BITS * (reading not in passed)
        bits[page] += min(_surprise(reading, _letter_bits(page, each)) for each in languages)
    best, *others = sorted(bits, key=bits.__getitem__)
    for rival in (page for page in others if bits[page] < bits[best] + _DOUBT_BITS):
        for word in words:
            if (own := word.decode(best, "replace")) != (other := word.decode(rival, "replace")):
                return Guess(best, rival, (own, other))
    return Guess(best)


def _codec(page: str) -> str:
    return page.replace("Windows-", "cp")


def _surprise(text: str, letter_bits: Callable[[str], float]) -> float:
    """The bits that the characters beyond ASCII take, given their neighbours."""
    text, signs = _SIGNS.subn(" ", text)
    bits = 2.0 * signs + 6 * len(_MISPLACED.findall(text))
    for before, letter, after in zip(f" {text}", text, f"{text[1:]} ", strict=False):
        if letter.isascii():
            bits += 6 * (letter.isupper() and before.islower() and not before.isascii())
            continue
        bits += letter_bits(letter)
        if letter.isupper():
            bits += 10 if before.islower() else 0.5 * before.isupper()
        elif letter.islower() and not before.isalpha():
            bits += 2
        beside_ascii = sum(each.isascii() and each.isalpha() for each in (before, after))
        if not (before.isalpha() or after.isalpha()):
            bits += 3
        elif letter < "\u0250":  # Latin: accented letters stand among plain ones
            bits += 0 if beside_ascii else 6
        else:
            bits += 6 * beside_ascii
    return bits


@cache
def _letter_bits(page: str, language: str) -> Callable[[str], float]:
    if page in _EVERYDAY:
        return cache(lambda letter: _ideograph_bits(letter, page, language))
    if not language.isascii():
        # Names from a neighbouring country are common.
        bits = dict.fromkeys("".join(_PAGES[page].languages), 6.0)
        bits |= dict.fromkeys(language, math.log2(len(language)))
        bits |= {letter: bits[letter] + 3 for letter in _RARE_LETTERS if letter in bits}
        return lambda letter: bits.get(letter) or bits.get(letter.lower(), _ODD_BITS)
    common = _common_letters(language)
    script = unicodedata.name(common[0]).split()[0]

    def alphabet_bits(letter: str) -> float:
        if not unicodedata.name(letter, "").startswith(script):
            return _ODD_BITS
        plain = unicodedata.normalize("NFD", letter.lower())[0]
        return 3.2 + common.index(plain) / 7 + (plain != letter.lower()) if plain in common else 9

    return cache(alphabet_bits)


def _ideograph_bits(letter: str, page: str, language: str) -> float:
    if language == "Japanese" and "ぁ" <= letter <= "ー":  # kana
        return 7
    if letter in _common_letters(language):
        return 8
    if "！" <= letter <= "～":  # full-width digits and letters
        return 10
    if "ｦ" <= letter <= "ﾟ":  # half-width kana, of one byte
        return 8
    codec, first, last = _EVERYDAY[page]
    code = letter.encode(codec, "ignore")
    if not first <= code <= last or (page == "CP949" and code[1] < first[1]):
        return _ODD_BITS
    return 11 if page == "CP949" else 12


@cache
def _common_letters(language: str) -> str:
    from charset_normalizer.constant import FREQUENCIES

    return "".join(FREQUENCIES[language])
