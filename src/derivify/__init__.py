"""derivify checks a derivation step by step, and turns the steps that hold into functions.

The names listed here are the public ones. Each is imported when it is first used, because
SymPy takes longer to import than most claims take to check.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from derivify.authoring.derivation import Derivation as Derivation
    from derivify.authoring.one_claim import prove as prove
    from derivify.authoring.report import Report as Report
    from derivify.authoring.step import Step as Step
    from derivify.compiler.formula import Formula as Formula
    from derivify.functions.symbolic.notation import jtheta as jtheta
    from derivify.functions.symbolic.notation import named as named
    from derivify.functions.symbolic.notation import oracle as oracle
    from derivify.functions.symbolic.notation import z_transform as z_transform
    from derivify.language.errors import InputError as InputError
    from derivify.language.errors import NotVerified as NotVerified
    from derivify.language.errors import OutOfReach as OutOfReach
    from derivify.language.results import Result as Result
    from derivify.language.results import Verdict as Verdict

__version__ = "0.1.0"

_HOMES = {
    "Derivation": "authoring.derivation",
    "Formula": "compiler.formula",
    "InputError": "language.errors",
    "NotVerified": "language.errors",
    "OutOfReach": "language.errors",
    "Report": "authoring.report",
    "Result": "language.results",
    "Step": "authoring.step",
    "Verdict": "language.results",
    "jtheta": "functions.symbolic.notation",
    "named": "functions.symbolic.notation",
    "oracle": "functions.symbolic.notation",
    "prove": "authoring.one_claim",
    "z_transform": "functions.symbolic.notation",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'derivify' has no attribute {name!r}")
    return getattr(import_module(f"derivify.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__


class _FormerModules:
    """Finds the modules that stored pickles name, in the rooms where they are now."""

    _ROOMS = (
        dict.fromkeys(("claims", "errors", "results", "steps", "terms"), "language")
        | dict.fromkeys(("derivation", "report"), "authoring")
        | {"notation": "functions.symbolic"}
    )

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, module = name.partition(".")
        is_ours = package == __name__ and module in self._ROOMS
        return ModuleSpec(name, self) if is_ours else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__.partition(".")[2]
        sys.modules[module.__name__] = import_module(f"{__name__}.{self._ROOMS[name]}.{name}")


sys.meta_path.append(_FormerModules())
