"""`check`: one file, or several, of which a bad one does not stop the rest."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from derivify.cli import internal_error
from derivify.documents.checking import NoMathematics, check_document
from derivify.documents.formats import included_by, is_document
from derivify.language.errors import InputError, Place
from derivify.language.markup import printable
from derivify.language.steps import ChainReport
from derivify.reports.digest import counted
from derivify.running.runner import Progress, run
from derivify.running.scheduling import require_limits

_NOT_WRITTEN_BY_HAND = ("node_modules", "site-packages", "_build", "_site", "_book", "_freeze")


def check_file(
    path: Path, directives: Path | None, timeout: float, jobs: int | None, progress: Progress
) -> list[ChainReport]:
    if is_document(path):
        return check_document(path, directives, timeout, jobs, progress)
    if directives is not None:
        raise InputError("--directives is for a document, in LaTeX or Markdown")
    if path.is_file() and path.suffix != ".py":
        cause = "expected a name that ends in .py, .tex, .md, .qmd, .Rmd or .ipynb"
        raise InputError(cause, Place(str(path)))
    from derivify.authoring.loading import load

    return run(load(path, timeout, tolerant=True), timeout, jobs, progress, tolerant=True)


@dataclass
class Batch:
    """Once it is checked, `faults` has the cause for each file that gave no result."""

    paths: Sequence[Path]
    timeout: float
    jobs: int | None
    checked: int = 0
    without_mathematics: int = 0
    faults: list[InputError] = field(default_factory=list)

    def check(self, progress: Progress) -> list[ChainReport]:
        require_limits(self.timeout, self.jobs)
        files, reports = self._files(), list[ChainReport]()
        for done, path in enumerate(files):
            progress(done, len(files))
            try:
                reports += self._of_file(path)
                self.checked += 1
            except NoMathematics:
                self.without_mathematics += 1
            except InputError as error:
                self.faults.append(InputError(error.cause, error.place or Place(str(path))))
            except Exception as error:
                self.faults.append(InputError(internal_error(error), Place(str(path))))
        if not reports and not self.faults:
            raise InputError("no displayed mathematics was found in any file")
        return reports

    @property
    def passed_over(self) -> int:
        return self.without_mathematics + len(self.faults)

    @property
    def summary(self) -> str:
        parts = (
            f"{counted(self.checked, 'file')} checked",
            f"{self.without_mathematics} with no displayed mathematics"
            * bool(self.without_mathematics),
            f"{len(self.faults)} could not be read" * bool(self.faults),
        )
        return "; ".join(filter(None, parts)) + "."

    def _of_file(self, path: Path) -> list[ChainReport]:
        known = set(sys.modules)
        try:
            chains = check_file(path, None, self.timeout, self.jobs, lambda done, total: None)
        finally:
            _forget_neighbours(path, known)
        if is_document(path):
            return [replace(chain, title=str(path), file=str(path)) for chain in chains]
        return [replace(c, title=f"{path}: {c.title}", file=str(path)) for c in chains]

    def _files(self) -> list[Path]:
        """Each once. A part that another file includes is checked there, with its macros."""
        found: dict[str, Path] = {}
        for given in self.paths:
            for path in self._in_folder(given) if os.path.isdir(given) else [given]:
                found.setdefault(os.path.realpath(path), path)
        parts = {part for path in found.values() for part in included_by(path)}
        return [path for real, path in found.items() if real not in parts]

    def _in_folder(self, top: Path) -> Iterator[Path]:
        def note(error: OSError) -> None:
            cause = f"cannot read this folder: {error.strerror}"
            self.faults.append(InputError(cause, Place(error.filename)))

        for folder, inner, names in os.walk(top, onerror=note):
            inner[:] = sorted(n for n in inner if n[0] != "." and n not in _NOT_WRITTEN_BY_HAND)
            has_report = "certificates.json" in names  # whose errata quote lines that are false
            for path in (Path(folder, name) for name in sorted(names) if name[0] != "."):
                if is_document(path) and not (has_report and path.stem == "errata"):
                    yield path
                elif _is_derivation(path) and path not in self.paths:
                    note_on = f"derivify: {path}: not run, since a module is run only if named"
                    print(printable(note_on), file=sys.stderr)


def _is_derivation(path: Path) -> bool:
    with suppress(OSError):
        if path.suffix == ".py" and path.is_file():
            with path.open("rb") as file:
                return b"with Derivation(" in file.read(1 << 20)
    return False


def _forget_neighbours(module: Path, known: set[str]) -> None:
    """The next module may have a neighbour of the same name, and must get its own."""
    folder = Path(os.path.realpath(module)).parent
    for name in sys.modules.keys() - known:
        file, top = getattr(sys.modules[name], "__file__", None), name.partition(".")[0]
        is_beside = file and (
            Path(file) == folder / f"{top}.py" or Path(file).is_relative_to(folder / top)
        )
        if is_beside and top != "derivify":
            del sys.modules[name]
