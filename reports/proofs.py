"""A certificate's proof, in words and formulas that a referee can follow."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from derivify.kernel.encoding import Reader
from derivify.kernel.goals import HYPOTHESIS, Goal, Proof
from derivify.kernel.normal_form import Normaliser
from derivify.kernel.rules import Theorem, Usage, apply, first_goal
from derivify.language.terms import ONE, ZERO, Term, Variable, call

Words = tuple[str | Term, ...]


@dataclass(frozen=True)
class Remark:
    depth: int
    words: Words


@dataclass(frozen=True)
class _Open:
    """A goal, and the words that introduce it.

    A routine one is not spoken of if algebra closes it.
    """

    goal: Goal
    depth: int
    lead: Words = ()
    routine: bool = False


def outline(certificate: Mapping[str, Any]) -> Iterator[Remark]:
    """Of the last theorem. Its rules are applied again, in order to name the cases."""
    reader, entries = Reader(certificate["unknowns"]), certificate["theorems"]
    own = entries[-1]
    cited = {name: Theorem(reader.claim(entries[n]), None) for name, n in own["cites"].items()}
    pending = [_Open(first_goal(reader.claim(own), cited), 0)]
    for step in map(reader.step, own["proof"]):
        at = pending.pop()
        if step["rule"] == "normalise":
            if not at.routine and not Normaliser(at.goal.context).algebra.is_empty:
                closing = (
                    "both sides reduce to one form."
                    if at.lead
                    else "What is left is an identity of algebra."
                )
                yield Remark(at.depth, (*at.lead, closing))
            continue
        if at.lead:
            yield Remark(at.depth, at.lead)
        depth, goals = at.depth + bool(at.lead), apply(at.goal, step, Usage())
        yield from (Remark(depth, words) for words in _said(step))
        pending += reversed(list(_opened(step, replace(at, depth=depth, lead=()), goals)))


def _said(step: Proof) -> Iterator[Words]:
    match step["rule"]:
        case "induction":
            yield "By strong induction on", step["on"], "."
        case "eventually":
            yield "The sides are in the end", step["left"], "and", step["right"], "."
        case "coefficients":
            yield (
                "Clear the denominators, and compare the coefficients of index",
                Variable(step["variable"]),
                ".",
            )
        case "generic":
            yield (
                "By continuity,"
                f" it is enough to take generic values of {', '.join(step['variables'])}.",
            )
        case "scale":
            x = Variable(step["variable"])
            yield "Write", x * step["modulus"], "for", x, "."
        case "replace":
            yield "Replace", step["old"], "by", step["new"], "."
        case "integrate":
            yield "For", step["integral"], "take the primitive", step["primitive"], "."
        case "have":
            yield "Use", call("=", step["left"], step["right"]), "."
        case "unfold":
            yield "Expand", step["term"], "by its recurrence."
        case "split":
            yield "Split", step["sum"], "after the index", step["after"], "."
        case "premise" | "lemma":
            yield _citation(step)
        case "telescope":
            yield from _telescoping(step)


def _citation(step: Proof) -> Words:
    name = step["name"]
    fact = (
        f"the lemma {name}"
        if step["rule"] == "lemma"
        else f"the {name}"
        if name == HYPOTHESIS
        else f"({name.partition(': ')[2]})"
    )
    moved = [(Variable(n), value) for n, value in step["at"].items() if value != Variable(n)]
    places = [part for x, value in moved for part in (",", value, "for", x)]
    slope = [f", differentiated in {', '.join(step['variables'])}"] if step.get("variables") else []
    return (f"Apply {fact}", *slope, *([", with", *places[1:]] if places else []), ".")


def _telescoping(step: Proof) -> Iterator[Words]:
    k, sums = Variable(step["variable"]), step["sums"]
    combination = call(
        "add", *(s["sum"] if s["times"] == ONE else s["times"] * s["sum"] for s in sums)
    )
    first, last = step["span"]
    if step["antidifference"] == ZERO:
        yield "In", combination, "the terms cancel one by one, but for any at the ends."
        return
    yield (
        "The combination" if len(sums) > 1 else "The sum",
        combination,
        "telescopes, over",
        call("And", call("<=", first, k), call("<=", k, last)),
        ".",
    )
    yield (
        f"Its certificate is G({k.name}) =",
        step["antidifference"],
        ". So the whole is G at the two ends, with any terms outside that range.",
    )
    if len(sums) > 1:
        yield ("This is a recurrence between the sums.",)


def _opened(step: Proof, parent: _Open, goals: list[Goal]) -> Iterator[_Open]:
    depth = parent.depth
    match step["rule"]:
        case "sign":
            for own, sign in zip(goals, "<=>", strict=True):
                initial = sign == "=" and HYPOTHESIS in parent.goal.facts
                word = "Initial values, where" if initial else "Where"
                yield _Open(own, depth, (word, call(sign, step["of"], 0), ":"), parent.routine)
        case "residues":
            n, modulus = Variable(step["variable"]), step["modulus"]
            for residue, own in enumerate(goals):
                value = call("add", call("mul", modulus, n), *[residue] * bool(residue))
                yield _Open(own, depth, ("With", value, "for", n, ":"), parent.routine)
        case "telescope" if step["antidifference"] != ZERO:
            yield _Open(goals[0], depth, ("Each term is a difference of G:",))
            yield replace(parent, goal=goals[1])
        case rule:
            yield from (_Open(own, depth + 1, routine=True) for own in goals[:-1])
            lead = ("Their ratio tends to 1:",) if rule == "eventually" else ()
            yield replace(parent, goal=goals[-1], lead=lead)
