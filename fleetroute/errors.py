"""The errors that fleetroute raises on purpose. Each message names place, cause and remedy."""


class FleetrouteError(Exception):
    """Base class: the command line prints the message and exits with status 2."""


class InputError(FleetrouteError, ValueError):
    """A file or an argument is wrong, or past a stated limit."""


class NoAnswerError(FleetrouteError):
    """The input is sound but has no answer, such as two seas with no way between them."""
