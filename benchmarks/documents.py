"""What is decided and found in each document; or, with no argument, how time scales."""

import sys
import time
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from derivify.documents.checking import check_document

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
    lines, seconds = timed(path)
    counts = Counter("suspect" if own.printed.result.suspect else own.standing for own in lines)
    claims = counts.total() - counts["definition"]
    decided = sum(counts[own] for own in ("proved", "checked", "refuted"))
    print(f"{path.name}: {claims} claims, {decided / claims:.0%} decided, {seconds:.0f} s")
    for own in lines:
        if own.printed.result.suspect or own.standing == "refuted":
            kind = "suspect" if own.printed.result.suspect else "refuted"
            print(f"  {kind} {own.line.place} ({own.line.label})", flush=True)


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
