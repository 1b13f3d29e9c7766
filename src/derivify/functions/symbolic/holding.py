"""Keep SymPy from simplifying what is typed, while it still computes what it is asked to.

Left alone, SymPy turns x/x into 1 and cancels the parameters of hyper, which changes a claim.
Its `evaluate` switch stops that, but also breaks its algorithms: with it off, expand recurses
for ever and diff(x**2, x) holds 0*log(x). So the switch is turned back on for the length of
each call that the author makes to such an algorithm, which a profile hook can see.

The switch belongs to a thread, but SymPy's cache is shared, and its keys ignore the switch. So a
thread whose switch is off goes round the cache: it neither reads what another has simplified,
nor leaves unsimplified results there.

Some of SymPy ignores the switch. Those methods give way to `overrides`, for the typing thread only.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from inspect import getattr_static
from threading import RLock, local
from types import FrameType
from typing import Any

import sympy
from sympy.core.cache import CACHE
from sympy.core.parameters import global_parameters

from derivify.functions.symbolic.overrides import OVERRIDES, Method

# Besides operators and constructors, whose names start with "_", these only write.
_WRITERS = frozenset({"sqrt", "cbrt", "root", "subs", "xreplace", "replace"})
_NOTATION = frozenset({sympy.det.__code__, sympy.trace.__code__})
_DECORATORS = frozenset({"wrapper", "binary_op_wrapper"})


class _Thread(local):
    is_typing = False


_thread = _Thread()


def _switch(evaluate: bool, is_typing: bool) -> tuple[bool, bool]:
    """Returns the settings that it replaces."""
    earlier = global_parameters.evaluate, _thread.is_typing
    global_parameters.evaluate, _thread.is_typing = evaluate, is_typing
    return earlier


def _overridden(original: Any, override: Method) -> Any:
    if isinstance(original, staticmethod | classmethod):
        return type(original)(_overridden(original.__func__, override))
    if isinstance(original, property):
        return property(_overridden(original.fget, override))

    def untouched(*args: object, **named: object) -> object:
        earlier = _switch(global_parameters.evaluate, False)
        try:
            return original(*args, **named)
        finally:
            _switch(*earlier)

    @wraps(original)
    def method(*args: object, **named: object) -> object:
        if _thread.is_typing:
            return override(untouched, *args, **named)
        return original(*args, **named)

    return method


@cache
def _install_overrides() -> None:
    for owner, name, override in OVERRIDES:
        setattr(owner, name, _overridden(getattr_static(owner, name), override))


class _Detours:
    """Puts a detour round the `lru_cache` that each of SymPy's cached functions has closed over."""

    def __init__(self) -> None:
        self._done, self._lock = 0, RLock()

    def install(self) -> None:
        with self._lock:
            _install_overrides()
            while self._done < len(CACHE):  # it grows as SymPy imports more of itself
                function, self._done = CACHE[self._done], self._done + 1
                cell = function.__closure__[function.__code__.co_freevars.index("cfunc")]
                cell.cell_contents = _detour(cell.cell_contents, function.__wrapped__)


def _detour(cached: Callable[..., object], plain: Callable[..., object]) -> Callable[..., object]:
    def wrapper(*args: object, **named: object) -> object:
        return (cached if global_parameters.evaluate else plain)(*args, **named)

    return wrapper


_detours = _Detours()


def _in_sympy(frame: FrameType) -> bool:
    is_detour = frame.f_globals is globals() and frame.f_code.co_name == "wrapper"
    return is_detour or str(frame.f_globals.get("__name__")).startswith("sympy.")


def _starts_algorithm(frame: FrameType) -> bool:
    name, caller = frame.f_code.co_name, frame.f_back
    if name[0] in "_<" or name in _WRITERS or name in _DECORATORS or not _in_sympy(frame):
        return False
    if frame.f_code in _NOTATION:
        return False
    while caller is not None and _in_sympy(caller) and caller.f_code.co_name in _DECORATORS:
        caller = caller.f_back
    return caller is None or not _in_sympy(caller)


@contextmanager
def _evaluation(enabled: bool, hook: object) -> Iterator[None]:
    earlier_hook = sys.getprofile()
    sys.setprofile(None)
    earlier = _switch(enabled, not enabled)
    _install(hook)
    try:
        yield
    finally:
        sys.setprofile(None)
        _switch(*earlier)
        _install(earlier_hook)


def _install(hook: object) -> None:
    if callable(hook):
        sys.setprofile(hook)
    elif hook is not None:
        hook.enable()  # type: ignore[attr-defined]  # cProfile's hook is its Profile object


@contextmanager
def held() -> Iterator[None]:
    """Within this, SymPy expressions stay as they are typed."""
    algorithm: FrameType | None = None
    before = False, True

    def watch(frame: FrameType, event: str, argument: object) -> None:
        nonlocal algorithm, before
        if event == "call" and algorithm is None and _starts_algorithm(frame):
            algorithm, before = frame, _switch(True, False)
        elif event == "return" and frame is algorithm:
            algorithm = None
            _switch(*before)
        if event == "return" and frame.f_code.co_name == "<module>":
            _detours.install()

    _detours.install()
    with _evaluation(False, watch):
        yield


@contextmanager
def released() -> Iterator[None]:
    """Within this, SymPy behaves as usual, even inside `held`."""
    with _evaluation(True, None):
        yield
