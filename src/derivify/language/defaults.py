"""Defaults that the command line shows without importing the rest."""

DEFAULT_TIMEOUT = 30.0  # seconds, for one claim
MADE_HERE = "__derivations__"  # the name under which a module lists the derivations that it makes
