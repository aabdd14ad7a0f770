"""Put off the imports that a library makes at its top, but needs only for what we do not use."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any


@contextmanager
def deferring(*names: str) -> Iterator[None]:
    """Whatever imports one of these modules in here gets a stand-in, which loads it when used."""
    stand_ins = {name: _StandIn(name) for name in names if name not in sys.modules}
    sys.modules.update(stand_ins)
    try:
        yield
    finally:
        for name in stand_ins:
            _withdraw(name)


class _StandIn(ModuleType):
    """`importlib.util.LazyLoader` will not do: an import statement is enough to make it load."""

    def __getattr__(self, attribute: str) -> Any:
        _withdraw(self.__name__)
        return getattr(import_module(self.__name__), attribute)


def _withdraw(name: str) -> None:
    if isinstance(sys.modules.get(name), _StandIn):
        del sys.modules[name]
