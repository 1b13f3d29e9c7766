"""Replay the certificates in a file, with the kernel alone."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from derivify.functions.calls import BUILT_IN
from derivify.kernel.certificates import replayed
from derivify.kernel.obstacles import Obstacle
from derivify.language.errors import InputError, Place
from derivify.language.printing import show
from derivify.language.results import FORMAT, Verdict
from derivify.language.terms import Oracle, Recurrence, fresh_name
from derivify.running.scheduling import Plan, carry_out, require_limits
from derivify.running.workers import Pool, Stopped, Task

MAX_FILE_BYTES = 200 << 20


@dataclass(frozen=True)
class Recheck:
    """What became of one certificate. `valid` is None if its replay did not end.

    `claim` and `assumptions` have every defined symbol written out, and `unknowns` says what their
    other functions are.
    `reason` says why it was not accepted.
    """

    label: str
    valid: bool | None
    claim: str = ""
    lemmas: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    unknowns: tuple[str, ...] = ()
    reason: str = ""


def recheck(path: Path, timeout: float, jobs: int | None) -> list[Recheck]:
    require_limits(timeout, jobs)
    holders = list(_holders(_read(path), ""))
    if not holders:
        raise InputError("holds no certificate", Place(str(path)))
    plans = {
        n: _plan(label or str(n + 1), holder, timeout) for n, (label, holder) in enumerate(holders)
    }
    with Pool() as pool:
        found = dict(carry_out(plans, pool, jobs))
    return [found[n] for n in plans]


def _read(path: Path) -> Any:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise ValueError(f"it is larger than {MAX_FILE_BYTES >> 20} MB, which is the limit")
        data = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read this file: {error.strerror}", Place(str(path))) from None
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON: {error.msg}", Place(str(path), error.lineno)) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"cannot read this file as JSON: {error}", Place(str(path))) from None
    if isinstance(data, dict) and data.get("format", FORMAT) != FORMAT:
        cause = f"its format is {data['format']!r:.20}, and this release reads format {FORMAT}"
        raise InputError(cause, Place(str(path)))
    return data


def _holders(data: Any, label: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each certificate, inside the result that says what it is for. A bare one stands alone."""
    if isinstance(data, list):
        for item in data:
            yield from _holders(item, label) if isinstance(item, dict) else ()
    elif isinstance(data, dict) and ("theorems" in data or "digest" in data):
        yield label, {"certificate": data}
    elif isinstance(data, dict):
        label = str(data.get("label", label))
        if data.get("certificate") is not None or data.get("verdict") == Verdict.PROVED:
            yield label, data
        for key in ("steps", "certificates", "correction", "repair"):
            yield from _holders(data.get(key), label if key.endswith("s") else f"{label}, {key}")


def _plan(label: str, holder: dict[str, Any], timeout: float) -> Plan[Recheck]:
    # As text, which can be sent however deeply it is nested.
    found = yield Task(partial(_replay, label, json.dumps(holder)), timeout)
    if isinstance(found, Stopped):
        return Recheck(
            label, None, reason=found.cause or f"stopped at the time limit of {timeout:g} s"
        )
    assert isinstance(found, Recheck)
    return found


def _described(unknown: Oracle | Recurrence) -> str:
    if isinstance(unknown, Oracle):
        return f"{unknown.name} is an oracle"
    return f"{unknown.name}({', '.join(unknown.parameters)}) = {show(unknown.rule)}"


def _replay(label: str, text: str) -> Recheck:
    holder = json.loads(text)
    try:
        if (certificate := holder.get("certificate")) is None:
            raise Obstacle("the step is called proved, but has no certificate")
        theorem = replayed(certificate)
        if any(holder.get(key, certificate[key]) != certificate[key] for key in ("claim", "where")):
            raise Obstacle(f"it proves another claim: {theorem.claim.in_full}")
    except Obstacle as obstacle:
        return Recheck(label, False, reason=str(obstacle))
    claims = [theorem.claim, *(law.claim for law in theorem.laws)]
    unknowns = sorted({own for claim in claims for own in claim.unknowns}, key=_described)
    taken = BUILT_IN
    for unknown in unknowns:  # or two functions, or one and a built-in one, could print alike
        unknown.name = fresh_name(unknown.name.replace("(", "_").replace(")", ""), taken)
        taken |= {unknown.name}
    claim, *laws = (own.spelt_out for own in claims)
    lemmas = tuple(certificate["lemmas"])
    return Recheck(label, True, claim, lemmas, tuple(laws), tuple(map(_described, unknowns)))
