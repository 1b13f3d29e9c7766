"""Results as JSON, and files that are written whole or not at all."""

import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from derivify.language.errors import InputError, Place
from derivify.language.results import FORMAT
from derivify.language.steps import ChainReport


def results_json(reports: Sequence[ChainReport], faults: Sequence[InputError] | None = None) -> str:
    """A run of several files lists `faults`, even if it has none."""
    steps = [
        {**({"file": chain.file} if chain.file else {}), **line.as_json(), "chain": chain.title}
        for chain in reports
        for line in chain.lines
    ]
    errors = {} if faults is None else {"errors": list(map(_fault_json, faults))}
    return json.dumps({"format": FORMAT, "steps": steps, **errors}) + "\n"


def _fault_json(fault: InputError) -> dict[str, object]:
    place = fault.place or Place("")
    cell = {"cell": place.cell} if place.cell else {}
    return {"file": place.file, "line": place.line, **cell, "cause": fault.cause}


def prepare_folder(folder: Path) -> None:
    """Fail before the work is done, not after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", Place(str(folder))) from None
    if not os.access(folder, os.W_OK):
        raise InputError("cannot write in this folder", Place(str(folder)))


def write_or_print(path: Path | None, text: str) -> None:
    if path is None:
        sys.stdout.write(text)
    else:
        write_whole(path, text)


def write_whole(path: Path, content: str | bytes) -> None:
    if not path.name:
        raise InputError("is a folder, not a file", Place(str(path)))
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(
            content.encode(errors="backslashreplace") if isinstance(content, str) else content
        )
        draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write this file: {error.strerror}", Place(str(path))) from None
    finally:
        draft.unlink(missing_ok=True)
