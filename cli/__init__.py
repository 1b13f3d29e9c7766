"""The `derivify` command."""

import os
import sys

from derivify.errors import InputError

BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 2, 130, 141


def main() -> None:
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
