"""The `derivify` command."""

import os
import sys
from io import TextIOWrapper

from derivify.errors import InputError

REFUTED, BAD_INPUT, UNSETTLED, INTERRUPTED, PIPE_CLOSED = 1, 2, 3, 130, 141


def main() -> None:
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label may not fit the encoding
    try:
        from derivify.cli.commands import app

        app()
    except InputError as error:
        print(f"derivify: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python complains again as it exits
        sys.exit(PIPE_CLOSED)
