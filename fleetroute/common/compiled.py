"""Compiled kernels, and the threads that run them.

numba keeps a kernel on disk until its own file changes, though the machine code also holds the
kernels and constants that it takes from other files. So each kernel is kept under a name that
carries a digest of every source file that it could depend on.
"""

import hashlib
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, singledispatch
from pathlib import Path
from types import FunctionType
from typing import Any, Protocol, TypeVar, cast

import numba
from numba.extending import overload, register_jitable

from fleetroute.common import progress

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, keep it on disk, and run it without the GIL."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so need not count references to the arrays it passes."""
    return _compiled(function, _nrt=False)


def inner_kernel(function: Function) -> Function:
    """A lean kernel that only other kernels call, which spares compiling a way in from Python."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, cache=False)


def inlined_kernel(function: Function) -> Function:
    """An inner kernel so short that passing its arguments would cost more than its work."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, cache=False, forceinline=True)


class Dispatcher(Protocol):
    def __call__(self, *arguments: Any) -> Any: ...

    def register(self, function: Function) -> Function: ...


def dispatched(function: Callable[..., Any], *, is_inlined: bool = True) -> Dispatcher:
    """As `singledispatch`, for kernels: the type of the first argument picks the code to compile.

    That argument is a named tuple, and what is registered is a plain function.
    """
    generic = singledispatch(function)
    options: Any = {"_nrt": False, "error_model": "numpy", "forceinline": is_inlined}
    choose = overload(generic, strict=False, jit_options=options)
    choose(lambda *arguments: generic.dispatch(arguments[0].instance_class))
    return cast(Dispatcher, generic)


def lean_copy(function: Function, module: str) -> Function:
    """A lean kernel that is kept under another module's name, and goes stale with that."""
    copy = FunctionType(function.__code__, function.__globals__)
    copy.__qualname__ += f"_{_source_digest(module)}"
    return lean_kernel(cast(Function, copy))


def formula(function: Function) -> Function:
    """Plain Python, for numbers or arrays, that kernels may call too."""
    return register_jitable(function)


def _compiled(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    if options.setdefault("cache", True):
        function.__qualname__ += f"_{_source_digest(function.__module__)}"
    try:
        dispatcher = numba.njit(**options)(function)
    except RuntimeError:  # no folder is writable, so every run compiles
        options["cache"] = False
        dispatcher = numba.njit(**options)(function)
    # numba would compile a callee anew for each constant, and each width of integer, it is given.
    if template := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda args, named: template([*map(_widened, args)], named)
    return cast(Function, dispatcher)


def _widened(argument: Any) -> Any:
    plain = numba.types.unliteral(argument)
    return numba.int64 if plain in numba.types.signed_domain else plain


@cache
def _source_digest(module: str) -> str:
    """Changes with the module, or with any that it imports from its own package at any depth."""
    package = module.partition(".")[0]
    imports = re.compile(rf"^from ({package}\b[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        path = getattr(sys.modules.get(name), "__file__", None)
        # A package's own file holds no kernels, and may import those that import this module.
        if name in sources or not path or Path(path).name == "__init__.py":
            continue
        sources[name] = Path(path).read_text(encoding="utf-8")
        for parent, names in imports.findall(sources[name]):
            waiting += [parent, *(f"{parent}.{each}" for each in re.findall(r"\w+", names))]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:12]


@contextmanager
def announce_compiling(function: Callable[..., Any], what: str) -> Iterator[None]:
    """Explain the pause if the kernel `function` has yet to be compiled on this machine."""
    if _is_compiled(function):
        yield
    else:
        with progress.stage(f"Compiling {what} (first run only)"):
            yield


def can_compile_apart(function: Any) -> bool:
    """Whether the kernel has yet to be compiled, and another process could do it for this one."""
    is_python = bool(sys.executable) and not getattr(sys, "frozen", False)
    return (
        not _is_compiled(function)
        and bool(function.stats.cache_path)
        and is_python
        and core_count() > 1
    )


def _is_compiled(function: Any) -> bool:
    if getattr(function, "signatures", True):  # a plain function, where numba is switched off
        return True
    folder = function.stats.cache_path
    return bool(folder) and any(Path(folder).glob(f"*.{function.py_func.__qualname__}-*.nbi"))


def core_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_threads(
    work: Callable[[Item], Result], items: Sequence[Item], title: str | None = None
) -> list[Result]:
    """`work` on each item, on all cores, in order. With a `title` it reports progress."""
    pool = ThreadPoolExecutor(core_count())
    try:
        if title is None:
            return list(pool.map(work, items))
        results = []
        with progress.stage(title) as update:
            for result in pool.map(work, items):
                results.append(result)
                update(len(results) / len(items), "")
        return results
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for the queue
