"""Defaults that the command line shows without importing the rest."""

DEFAULT_TIMEOUT = 30.0  # seconds, for one claim
