"""Errors found in The Book of Statistical Proofs, and verdicts on the LaTeX cases.

    python benchmarks/book.py SHARED [pages] [slips] [errata] [cases] [--aside] [--list]

Every third page, slip, erratum and case is set aside: `--aside` measures those, and not the rest.
`--list` shows each finding and each miss.
"""

import json
import re
import sys
import time
from collections import Counter
from multiprocessing import Pool
from pathlib import Path
from tempfile import TemporaryDirectory

from derivify.documents.checking import check_document

ROW = re.compile(r"\s*&\s*(=|\\overset\{.*?\}\{=\})")
MARK = re.compile(r"%\s*(holds|fails|silent)\s*$")
DECIDED = ("proved", "checked", "refuted")
WANTED = {
    "holds": ("proved", "checked"),
    "fails": ("refuted", "suspect"),
    "silent": ("proved", "checked", "suspect", "undecided", "definition", "unread"),
}
RANK = ("refuted", "suspect", "unread", "undecided", "definition", "checked", "proved")


def steps_of(name, text):
    """The line, the verdict and the report of each step. Markdown is checked as it is."""
    with TemporaryDirectory() as folder:
        (path := Path(folder, name)).write_text(text)
        try:
            lines = check_document(path, None, 30, jobs=1)[0].lines
        except Exception as error:
            return [] if "no displayed" in str(error) else [(0, "exception", repr(error))]
    return [(own.line.place.line, _verdict(own.printed.result), _words(own)) for own in lines]


def _verdict(result):
    return "suspect" if result.suspect else str(result.verdict)


def _words(report):
    result = report.printed.result
    used = [own.place.line if own.place else "custom" for own in report.line.context]
    return f"{report.printed.statement} | {result.reason} | {result.repair or ''} | {used}"


def on_lines(steps, lines):
    own = [verdict for line, verdict, _ in steps if line in lines]
    return min(own, key=RANK.index, default="unread")


def chosen(items):
    return [own for n, own in enumerate(items) if (n % 3 == 2) == ("--aside" in sys.argv)]


def rows_in(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def listed(*words):
    if "--list" in sys.argv:
        print(*words)


def pages(book, pool):
    paths, rows, flagged = chosen(sorted((book / "pages").glob("*.md"))), Counter(), Counter()
    texts = [path.read_text() for path in paths]
    for path, text, steps in zip(paths, texts, _checked(pool, paths, texts), strict=True):
        for number, line in enumerate(text.split("\n"), start=1):
            if ROW.match(line):
                first = next((own for own in steps if own[0] == number), (0, "unread", line))
                rows[first[1]] += 1
                if first[1] not in (*DECIDED, "suspect"):
                    listed(" ", first[1], f"{path.name}:{number}", first[2])
        for line, verdict, words in steps:
            if verdict in ("refuted", "suspect", "exception"):
                flagged[verdict] += 1
                listed(verdict.upper(), f"{path.name}:{line}", words)
    decided = sum(rows[own] for own in DECIDED) / rows.total()
    print(f"{len(paths)} pages, {rows.total()} rows, {decided:.1%} decided: {dict(rows)}")
    print(f"  findings on all their lines: {dict(flagged)}")


def _checked(pool, paths, texts):
    return pool.starmap(steps_of, [(p.name, t) for p, t in zip(paths, texts, strict=True)], 1)


def _caught(title, pool, paths, texts, places):
    found = Counter()
    for path, steps, lines in zip(paths, _checked(pool, paths, texts), places, strict=True):
        found[verdict := on_lines(steps, lines)] += 1
        for line, own, words in steps if verdict != "refuted" else ():
            if line in lines:
                listed(verdict.upper(), f"{path.name}:{line}", own, words)
    print(f"{len(paths)} {title}: {found['refuted']} refuted, {found['suspect']} suspect")


def slips(book, pool):
    rows, texts = chosen(rows_in(book / "slips.jsonl")), []
    for row in rows:
        lines = (book / row["file"]).read_text().split("\n")
        lines[row["line"] - 1] = lines[row["line"] - 1].replace(row["old"], row["new"], 1)
        texts.append("\n".join(lines))
    places = [(row["line"], row["line"] + 1) for row in rows]
    _caught("slips", pool, [book / row["file"] for row in rows], texts, places)


def errata(book, pool):
    rows = chosen(rows_in(book / "errata.jsonl"))
    paths = [book / row["file"] for row in rows]
    _caught("real errors", pool, paths, [p.read_text() for p in paths], [r["lines"] for r in rows])


def cases(book, pool):
    paths, right = chosen(sorted((book.parents[1] / "latex-cases").glob("*.tex"))), 0
    sources = [path.read_text().split("\n") for path in paths]
    texts = ["\n".join(MARK.sub("", line) for line in lines) for lines in sources]
    for path, lines, steps in zip(paths, sources, _checked(pool, paths, texts), strict=True):
        marks = {n: found[1] for n, line in enumerate(lines, 1) if (found := MARK.search(line))}
        missed = [n for n, mark in marks.items() if on_lines(steps, [n]) not in WANTED[mark]]
        right += not missed
        for number in missed:
            listed(path.name, number, marks[number], [own[1:] for own in steps if own[0] == number])
    print(f"{len(paths)} cases: {right} as marked")


if __name__ == "__main__":
    measures = [own for own in (pages, slips, errata, cases) if own.__name__ in sys.argv]
    with Pool() as workers:
        for measure in measures or (pages, slips, errata, cases):
            started = time.perf_counter()
            measure(Path(sys.argv[1]) / "documents/statistical-proofs", workers)
            print(f"  {time.perf_counter() - started:.0f} s", flush=True)
