"""Keep SymPy from simplifying what is typed, while it still computes what it is asked to.

Left alone, SymPy turns x/x into 1 and cancels the parameters of hyper, which changes a claim.
Its `evaluate` switch stops that, but also breaks its algorithms: with it off, expand recurses
for ever and diff(x**2, x) holds 0*log(x). So the switch is turned back on for the length of
each call that the author makes to such an algorithm, which a profile hook can see.

The switch belongs to a thread, but SymPy's cache is shared, and its keys ignore the switch. So a
thread whose switch is off goes round the cache: it neither reads what another has simplified,
nor leaves unsimplified results there.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import RLock
from types import FrameType

from sympy.core.cache import CACHE
from sympy.core.parameters import global_parameters

# Besides operators and constructors, whose names start with "_", these only write.
_WRITERS = frozenset({"sqrt", "cbrt", "root", "subs", "xreplace", "replace"})
_DECORATORS = frozenset({"wrapper", "binary_op_wrapper"})


class _Detours:
    """Puts a detour round the `lru_cache` that each of SymPy's cached functions has closed over."""

    def __init__(self) -> None:
        self._done, self._lock = 0, RLock()

    def install(self) -> None:
        with self._lock:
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
    while caller is not None and _in_sympy(caller) and caller.f_code.co_name in _DECORATORS:
        caller = caller.f_back
    return caller is None or not _in_sympy(caller)


@contextmanager
def _evaluation(enabled: bool, hook: object) -> Iterator[None]:
    was_enabled, earlier_hook = global_parameters.evaluate, sys.getprofile()
    sys.setprofile(None)
    global_parameters.evaluate = enabled
    _install(hook)
    try:
        yield
    finally:
        sys.setprofile(None)
        global_parameters.evaluate = was_enabled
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

    def watch(frame: FrameType, event: str, argument: object) -> None:
        nonlocal algorithm
        if event == "call" and algorithm is None and _starts_algorithm(frame):
            algorithm, global_parameters.evaluate = frame, True
        elif event == "return" and frame is algorithm:
            algorithm, global_parameters.evaluate = None, False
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
