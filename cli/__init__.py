"""The `derivify` command."""

import os
import sys
from io import TextIOWrapper

from derivify.errors import InputError, NotVerified

REFUTED, BAD_INPUT, UNSETTLED, INTERRUPTED, PIPE_CLOSED = 1, 2, 3, 130, 141


def main() -> None:
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label may not fit the encoding
    try:
        from derivify.cli.commands import app

        app()
    except (InputError, NotVerified) as error:
        print(f"derivify: {error}", file=sys.stderr)
        sys.exit(
            BAD_INPUT if isinstance(error, InputError) else REFUTED if error.refuted else UNSETTLED
        )
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python complains again as it exits
        sys.exit(PIPE_CLOSED)
