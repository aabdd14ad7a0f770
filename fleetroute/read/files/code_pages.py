"""Which old code page a text is in. Nothing in the file says, so the user is told the choice."""

import re

_LATIN = "åäöæøéèêáàâãíóôõúüñçðþýßÅÄÖÆØÉÁÍÓÚÜÑÞ"
# What a site list is likely to hold beyond ASCII, in the place where it would hold it.
_WESTERN = re.compile(
    rf"(?<=[A-Za-z])[{_LATIN}]|[{_LATIN}](?=[A-Za-z])|(?<=[\d (])[°º’”´]|[–\xa0](?=\d)"
)
_RUSSIAN = re.compile(r"(?<![A-Za-z])(?<=[А-Яа-я])[оеаинтсрвлкмдпуОЕАИ](?![A-Za-z])|(?<=\d)°")
_PAGES = {
    "Windows-1252": _WESTERN,
    "Windows-1251": _RUSSIAN,
    "Mac-Roman": _WESTERN,
    "CP850": _WESTERN,
    "CP866": _RUSSIAN,
    "KOI8-R": _RUSSIAN,
}
_SAMPLE_BYTES = 200_000


def likely_code_page(data: bytes) -> str:
    """The page that gives the most likely letters. A tie goes to the commoner page."""
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    return max(_PAGES, key=lambda page: len(_PAGES[page].findall(sample.decode(page, "replace"))))
