"""How slow stages tell whoever is watching what they are doing.

Stages call `stage`. Nothing shows unless a caller, such as the command line, is `watching`.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Update = Callable[[float, str], None]
"""Takes the share of the stage that is done, from 0 to 1, and a short note."""

Watcher = Callable[[str], AbstractContextManager[Update]]
"""Takes a stage's title, and shows the stage for as long as the context lasts."""

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def stage(title: str) -> AbstractContextManager[Update]:
    """Announce a piece of work. Stages may nest."""
    watcher = _watcher.get()
    return watcher(title) if watcher else nullcontext(lambda share, note: None)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Send the stages that start inside this context to `watcher`."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
