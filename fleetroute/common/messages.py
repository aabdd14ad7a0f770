"""How messages quote a user's values and list many problems."""

import difflib
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from fleetroute.errors import InputError

# These reverse the text that follows them, so that one name can pass for another.
DIRECTION_CONTROLS = r"\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069"
_MOST_LISTED = 10
_LONGEST_QUOTE = 60

T = TypeVar("T")


def quoted(value: object) -> str:
    """A user's value as a message shows it: short, and with no control characters."""
    shown = repr(value)
    return shown if len(shown) <= _LONGEST_QUOTE else shown[:_LONGEST_QUOTE] + "..."


def nearest(word: str, known: Iterable[str]) -> str:
    """The known word that is most like this one."""
    return difflib.get_close_matches(word[:_LONGEST_QUOTE].casefold(), known, n=1, cutoff=0)[0]


def first_few(items: Sequence[str], separator: str = ", ") -> str:
    """The items as text, with a count in place of the tail of a long list."""
    rest = len(items) - _MOST_LISTED
    return separator.join([*items[:_MOST_LISTED], *([f"and {rest:,} more"] if rest > 0 else [])])


def refuse_all(problems: Sequence[str]) -> None:
    """Raise one error for all the problems, if there are any, so that one edit can mend them."""
    if problems:
        raise InputError(first_few(problems, "\n"))


def parsed(subject: str, value: object, parse: Callable[[Any], T]) -> T:
    """The value as `parse` reads it. An error is said to be of the subject."""
    try:
        return parse(value)
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None
