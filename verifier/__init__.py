"""derivify checks a derivation step by step, and turns the steps that hold into functions.

The names listed here are the public ones. Each is imported when it is first used, because
SymPy takes longer to import than most claims take to check.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from derivify.compiler.formula import Formula as Formula
    from derivify.derivation import Derivation as Derivation
    from derivify.derivation import Step as Step
    from derivify.errors import InputError as InputError
    from derivify.errors import NotVerified as NotVerified
    from derivify.errors import OutOfReach as OutOfReach
    from derivify.notation import jtheta as jtheta
    from derivify.notation import named as named
    from derivify.notation import oracle as oracle
    from derivify.notation import z_transform as z_transform
    from derivify.one_claim import prove as prove
    from derivify.report import Report as Report
    from derivify.results import Result as Result
    from derivify.results import Verdict as Verdict

_HOMES = {
    "Derivation": "derivation",
    "Formula": "compiler.formula",
    "InputError": "errors",
    "NotVerified": "errors",
    "OutOfReach": "errors",
    "Report": "report",
    "Result": "results",
    "Step": "derivation",
    "Verdict": "results",
    "jtheta": "notation",
    "named": "notation",
    "oracle": "notation",
    "prove": "one_claim",
    "z_transform": "notation",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'derivify' has no attribute {name!r}")
    return getattr(import_module(f"derivify.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
