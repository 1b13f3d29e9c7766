"""What a reader is told of one result, and of the hypotheses that it rests on."""

import json
from dataclasses import replace

import pytest
from sympy import symbols

from derivify import Derivation, Result, Verdict
from derivify.authoring.one_claim import read_claim
from derivify.language.results import Counterexample
from derivify.language.steps import Chain
from derivify.reports.digest import Subject
from derivify.reports.folder import write_report
from derivify.reports.terminal import print_reports
from derivify.running.runner import run


@pytest.mark.parametrize(
    ("claim", "start"),
    [
        ("sqrt(x**2) = x", "refuted\n  at x = -1: left 1, right -1\n  holds if x >= 0 (proved)"),
        ("x + x = 2*x", "proved"),
        ("sin(x)**2 + cos(x)**2 = 1", "proved"),
    ],
)
def test_a_result_prints_as_the_terminal_has_it(claim, start, capsys):
    reports = run([Chain.of(read_claim(claim, "real x"))])
    print_reports(reports)
    text = capsys.readouterr().out
    assert text == f"{reports[0].lines[0].printed.result}\n"
    assert text.startswith(start)


def test_a_long_choice_is_shown_whole_and_a_long_number_is_not():
    data = str(list(range(20)))
    result = Result(Verdict.REFUTED, counterexample=Counterexample({"x": data}, "1" * 200, "0"))
    assert data in " ".join(str(result).split())
    assert "1...1" in str(result)


def test_every_report_names_the_hypotheses(tmp_path, capsys):
    x, y = symbols("x y")
    with Derivation("Mine", "real x, y") as d:
        given = d.given("twice", y, "=", 2 * x)
        d.step(2, y, "=", x + x, where="x > 0")
        given.hence(3, y / 2, "=", x).conclude("Half")
    (report,) = run([d._chain])
    *others, last = report.lines
    result = replace(last.printed.result, hypotheses=("y = 2*x",))
    last = replace(last, printed=replace(last.printed, result=result))
    reports = [replace(report, lines=(*others, last))]
    print_reports(reports)
    write_report(tmp_path, reports, Subject("Mine"))
    terminal = capsys.readouterr().out
    assert "proved      given twice\n           using y = 2*x" in terminal
    assert "it does not cite what is given in twice" in terminal
    step = json.loads((tmp_path / "results.json").read_text())["steps"][-1]
    assert (step["given"], step["hypotheses"]) == (["twice"], ["y = 2*x"])
    assert r"given (twice). The proof uses y = 2\*x." in (tmp_path / "errata.md").read_text()
    assert "The proof uses <code>y = 2*x</code>" in (tmp_path / "index.html").read_text()
    assert "**(twice)** Given $" in d._repr_markdown_()
