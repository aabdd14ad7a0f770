"""Share sites among vessels and route them round the land."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fleetroute.errors import FleetrouteError, InputError, NoAnswerError
from fleetroute.version import __version__ as __version__

if TYPE_CHECKING:
    from fleetroute.assignment import Assignment, assign
    from fleetroute.planner import check, distances, evaluate, plan, replan, route
    from fleetroute.public_plan import Plan

__all__ = [
    "Assignment",
    "FleetrouteError",
    "InputError",
    "NoAnswerError",
    "Plan",
    "assign",
    "check",
    "distances",
    "evaluate",
    "plan",
    "replan",
    "route",
]

# These load numba and the geospatial libraries, which `fleetroute --help` has no use for.
_LATE = {
    "Assignment": "fleetroute.assignment",
    "assign": "fleetroute.assignment",
    "Plan": "fleetroute.public_plan",
    **dict.fromkeys(
        ["check", "distances", "evaluate", "plan", "replan", "route"], "fleetroute.planner"
    ),
}


def __getattr__(name: str) -> Any:
    if name not in _LATE:
        raise AttributeError(f"module 'fleetroute' has no attribute {name!r}")
    return getattr(import_module(_LATE[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
