"""Small documents, one kind of fault each. A comment marks each line that matters."""

import re
from pathlib import Path

import pytest

CASES = sorted((Path(__file__).parent / "cases").glob("*.tex"))
MARK = re.compile(r"%\s*(holds|fails|silent)\s*$")


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_each_line_is_as_it_is_marked(reports, path):
    lines = path.read_text().split("\n")
    marks = {n: found[1] for n, line in enumerate(lines, 1) if (found := MARK.search(line))}
    steps = reports("\n".join(MARK.sub("", line) for line in lines))
    assert marks
    for number, mark in marks.items():
        results = [own.printed.result for own in steps if own.line.place.line == number]
        if mark == "holds":
            assert {own.holds for own in results} == {True}, number
        elif mark == "fails":
            assert any(own.suspect or own.verdict == "refuted" for own in results), number
        else:
            assert "refuted" not in [own.verdict for own in results], number
