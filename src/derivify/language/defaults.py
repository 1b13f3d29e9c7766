"""Defaults that the command line shows without importing the rest."""

from contextvars import ContextVar
from typing import Any

DEFAULT_TIMEOUT = 30.0  # seconds, for one claim
MADE_HERE = "__derivations__"  # the name under which a module lists the derivations that it makes
# While a module is loaded to be checked, the chains made so far. A malformed step is then kept.
LOADING: ContextVar[list[Any] | None] = ContextVar("loading", default=None)
