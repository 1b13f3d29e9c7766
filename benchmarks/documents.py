"""How much of each LaTeX document is read and decided; and, with no argument, how time scales."""

import sys
import time
from collections import Counter, defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

from derivify.documents.checking import check_document
from derivify.documents.source.displays import displays_of
from derivify.readers.latex.macros import expanded

SECTION = r"""\section{Sums}
Let $m = n + #$. For every $n \ge 1$,
\begin{align}
  \sum_{k=1}^m (2k + #) &= m(m + 1) + # m \\ &= m^2 + (# + 1)m.
\end{align}
"""


def timed(path):
    started = time.perf_counter()
    return check_document(path, None, 30)[0].lines, time.perf_counter() - started


def shares(path):
    """A display is read if none of its steps is unread; and decided if, besides, none is undecided
    and some step is proved, checked or refuted."""
    lines, seconds = timed(path)
    starts = {(d.place.file, n): d for d in displays_of(expanded(path)) for n in _lines_of(d)}
    verdicts = defaultdict(set)
    for own in lines:
        verdicts[starts[own.line.place.file, own.line.place.line]].add(own.standing)
    read = [own for own in verdicts.values() if "unread" not in own]
    decided = [own for own in read if "undecided" not in own and own != {"definition"}]
    total, counts = len(verdicts), Counter(str(own.standing) for own in lines)
    print(f"{path.name}: {total} displays, {len(read) / total:.0%} read,", end=" ")
    print(f"{len(decided) / total:.0%} decided, {seconds:.0f} s\n  {dict(counts)}")
    print("  refuted:", *(own.line.place for own in lines if own.standing == "refuted"))


def _lines_of(display):
    return range(display.place.line, max(display.place.line, display.last_line) + 1)


def scaling():
    seconds = []
    with TemporaryDirectory() as folder:
        for count in (20, 200):
            path = Path(folder) / "sums.tex"
            path.write_text("".join(SECTION.replace("#", str(n + 1)) for n in range(count)))
            seconds.append(timed(path)[1])
    print(f"ten times the document takes {seconds[1] / seconds[0]:.1f} times as long")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        shares(Path(name))
    if not sys.argv[1:]:
        scaling()
