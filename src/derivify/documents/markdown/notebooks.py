"""The Markdown cells of a Jupyter notebook. Its code is never run."""

import json
from collections.abc import Iterator
from pathlib import Path

from derivify.language.errors import InputError, Place
from derivify.readers.latex.tokens import MAX_BYTES, decoded, normalised

MAX_NOTEBOOK_BYTES = 200 << 20  # with its pictures


def cells_of(path: Path) -> Iterator[tuple[str, Place]]:
    """Cells are counted from 1, and those of code count too."""
    file, size = str(path), 0
    try:
        notebook = json.loads(decoded(path, limit=MAX_NOTEBOOK_BYTES))
    except json.JSONDecodeError as error:
        cause = f"a notebook is JSON, and this is not: {error.msg}"
        raise InputError(cause, Place(file, error.lineno)) from None
    except RecursionError:
        raise InputError("its JSON is nested too deeply", Place(file)) from None
    cells = notebook.get("cells") if isinstance(notebook, dict) else None
    if not isinstance(cells, list):
        raise InputError("expected a notebook of format 4, with a list of cells", Place(file))
    for number, cell in enumerate(cells, start=1):
        if not isinstance(cell, dict) or "cell_type" not in cell:
            raise InputError("this cell has no cell_type", Place(file, cell=number))
        if cell["cell_type"] != "markdown":
            continue
        source = cell.get("source")
        lines = source if isinstance(source, list) else [source]
        if not all(isinstance(line, str) for line in lines):
            raise InputError("the source of this cell is not text", Place(file, cell=number))
        text = normalised("".join(map(str, lines)))
        if (size := size + len(text)) > MAX_BYTES:
            cause = f"its Markdown is larger than {MAX_BYTES >> 20} MB, which is the limit"
            raise InputError(cause, Place(file))
        yield text, Place(file, 1, number)
