"""Finish a short piece of work before answering a request to stop."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")  # no system has them all


@contextmanager
def holding_signals() -> Iterator[None]:
    """Signals that arrive in here take effect at the end. Only the main thread can hold them."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    arrived: list[int] = []
    try:
        with ExitStack() as restore:
            for number in (getattr(signal, name) for name in _NAMES if hasattr(signal, name)):
                if (handler := signal.getsignal(number)) is not None:  # None: not Python's own
                    restore.callback(signal.signal, number, handler)
                    signal.signal(number, lambda caught, _: arrived.append(caught))
            yield
    finally:
        for number in arrived:
            signal.raise_signal(number)
