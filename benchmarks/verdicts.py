"""The verdicts on a file of claims, by family, with every third row apart from the others.

The rows are as for `claims.py`. The time of a claim includes its repair, and stands beside that of
starting Python and importing SymPy.
"""

import json
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path
from statistics import median

from claims import SECONDS, timed

import derivify


def verdict(row):
    try:
        return str(derivify.prove(row["statement"], row["where"], SECONDS).verdict)
    except derivify.InputError:
        return "refused"


def main(path):
    counts, times = defaultdict(Counter), defaultdict(list)
    derivify.prove("Sum(k, (k, 1, 2)) = 3")
    for place, row in enumerate(map(json.loads, path.read_text().splitlines())):
        part = "set aside" if place % 3 == 2 else "at hand"
        found, seconds = timed(verdict, row)
        counts[part, row.get("family", ""), row.get("truth", True)][found] += 1
        times[part].append(seconds)
    for (part, family, truth), found in sorted(counts.items()):
        print(f"{part:11}{family:14}{truth!s:7}", *(f"{n} {name}" for name, n in found.items()))
    unit = median(timed(subprocess.run, [sys.executable, "-c", "import sympy"])[1] for _ in "abc")
    for part, own in times.items():
        print(f"{part}: median {median(own):.3f} s, {median(own) / unit:.2f} of importing SymPy")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
