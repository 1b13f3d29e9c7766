"""Keep SymPy from simplifying what is typed, while it still computes what it is asked to.

Left alone, SymPy turns x/x into 1 and cancels the parameters of hyper, which changes a claim.
Its `evaluate` switch stops that, but also breaks its algorithms: with it off, expand recurses
for ever and diff(x**2, x) holds 0*log(x). So the switch is turned back on for the length of
each call that the author makes to such an algorithm, which a profile hook can see.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from sympy.core.parameters import global_parameters

# Besides operators and constructors, whose names start with "_", these only write.
_WRITERS = frozenset({"sqrt", "cbrt", "root", "subs", "xreplace", "replace"})
_DECORATORS = frozenset({"wrapper", "binary_op_wrapper"})


def _in_sympy(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).startswith("sympy.")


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

    with _evaluation(False, watch):
        yield


@contextmanager
def released() -> Iterator[None]:
    """Within this, SymPy behaves as usual, even inside `held`."""
    with _evaluation(True, None):
        yield
