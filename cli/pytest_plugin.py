"""Collect each step of a derivation as a test.

It imports nothing of derivify's until one is met.
"""

from __future__ import annotations

import sys
from collections.abc import Generator, Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from derivify.language.defaults import DEFAULT_TIMEOUT, LOADING, MADE_HERE

if TYPE_CHECKING:
    from derivify.language.steps import Chain, Line, LineReport


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("derivify")
    group.addoption(
        "--derivify-timeout",
        type=float,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help="the time limit for one step",
    )
    group.addoption(
        "--derivify-strict", action="store_true", help="fail a step that is only checked"
    )


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report() -> Generator[None, Any, Any]:
    """A step that is malformed as its module is imported fails alone."""
    outer = LOADING.set([])
    try:
        return (yield)
    finally:
        LOADING.reset(outer)


@pytest.hookimpl(tryfirst=True)
def pytest_pycollect_makeitem(
    collector: pytest.Collector, name: str, obj: object
) -> list[DerivationTests] | None:
    """The derivations that a module makes, and those that it imports by name."""
    if "derivify.authoring.derivation" not in sys.modules or not isinstance(
        collector, pytest.Module
    ):
        return None
    from derivify.authoring.loading import chains_of

    own = vars(collector.obj).get(MADE_HERE, [])
    chains = own if name == MADE_HERE else [c for c in chains_of([obj]) if c not in own]
    return [DerivationTests.from_parent(collector, name=c.title, chain=c) for c in chains] or None


class DerivationTests(pytest.Collector):
    def __init__(self, *, chain: Chain, **others: Any) -> None:
        super().__init__(**others)
        self._chain = chain

    def collect(self) -> Iterator[StepTest]:
        seen: list[str] = []
        for line in (own for own in self._chain.lines if own.claim or own.error):
            repeat = f"[{seen.count(line.label) + 1}]" if line.label in seen else ""
            seen.append(line.label)
            yield StepTest.from_parent(self, name=line.label + repeat, line=line)

    @cached_property
    def reports(self) -> dict[Line, LineReport]:
        """The steps that were selected are verified together, when the first is asked for."""
        from derivify.language.steps import Chain
        from derivify.running.runner import run

        lines = [i.line for i in self.session.items if isinstance(i, StepTest) and i.parent is self]
        timeout = self.config.getoption("derivify_timeout")
        (report,) = run([Chain("", lines)], timeout, tolerant=True)
        return {own.line: own for own in report.lines}


class StepTest(pytest.Item):
    def __init__(self, *, line: Line, **others: Any) -> None:
        super().__init__(**others)
        self.line = line

    def runtest(self) -> None:
        from derivify.cli.checking import exit_status, failing_marks
        from derivify.reports.terminal import step_text

        assert isinstance(self.parent, DerivationTests)
        report = self.parent.reports[self.line]
        if exit_status([report], failing_marks(self.config.getoption("derivify_strict"))):
            pytest.fail(step_text(report), pytrace=False)

    def reportinfo(self) -> tuple[Path | str, int | None, str]:
        place = self.line.place
        assert place is not None
        return place.file, (place.line or 1) - 1, f"step {self.name}"
