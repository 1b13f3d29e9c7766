"""Terms and claims as LaTeX, for amsmath. A user's names stay names, whatever they hold."""

import re

from derivify.functions.registry import RECORDS
from derivify.language.claims import Claim, Domain, Kind
from derivify.language.markup import GREEK, greek_name
from derivify.language.terms import (
    HALF,
    ONE,
    ZERO,
    Apply,
    Binder,
    Call,
    Named,
    Number,
    Recurrence,
    Term,
    Variable,
    as_term,
)

_CONDITION, _SUM, _OPERATOR, _PRODUCT, _POWER, _ATOM = range(6)
_RELATIONS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "~": r"\sim", "=": "=", "<": "<", ">": ">"}
_SETS = {Kind.INTEGER: r"\mathbb{Z}", Kind.REAL: r"\mathbb{R}", Kind.COMPLEX: r"\mathbb{C}"}
_CONSTANTS = {"oo": r"\infty", "True": r"\text{otherwise}"}


def typeset(term: Term) -> str:
    return _typeset(term)[0]


def typeset_claim(claim: Claim) -> str:
    return f"{typeset(claim.left)} {typeset_relation(claim.relation)} {typeset(claim.right)}"


def typeset_relation(relation: str) -> str:
    return _RELATIONS[relation]


def typeset_domain(domain: Domain) -> list[str]:
    """One formula for each clause."""
    clauses = []
    for kind in dict.fromkeys(domain.kinds.values()):
        names = ", ".join(typeset_name(name) for name, own in domain.kinds.items() if own is kind)
        clauses.append(
            names + (rf" \in {_SETS[kind]}" if kind in _SETS else rf"\ \text{{{kind.split()[0]}}}")
        )
    growing = [rf"{typeset_name(domain.growing)} \to \infty"] if domain.growing else []
    return [*clauses, *map(typeset, domain.conditions), *growing]


def typeset_definitions(*claims: Claim) -> list[str]:
    """One formula for each defined symbol or sequence in them. A function has its first use."""
    sides = [side for claim in claims for side in (claim.left, claim.right)]
    meanings: dict[str, tuple[Term, Term]] = {}
    for part in (part for side in sides for part in side.walk()):
        if isinstance(part, Named):
            meanings.setdefault(part.name, (part, part.body))
        elif isinstance(part, Apply) and isinstance(own := part.unknown, Recurrence):
            meanings[own.name] = Apply(own, tuple(map(Variable, own.parameters))), own.rule
    return [f"{typeset(name)} = {typeset(meaning)}" for name, meaning in meanings.values()]


def typeset_name(name: str) -> str:
    stem = name.rstrip("'_") or "v"
    primes, (base, _, index) = "'" * (len(name) - len(stem)), stem.partition("_")
    if numbered := re.fullmatch(r"([A-Za-z])([0-9]+)", stem):
        base, index = numbered.groups()
    if len(base) > 1 and len(index) > 2:  # words, and no subscript
        base, index = stem, ""
    return _word(base) + (f"_{{{_word(index)}}}" if index else "") + primes


def _word(word: str) -> str:
    word = (len(word) == 1 and greek_name(word)) or word
    if word in GREEK:
        return "\\" + word
    plain = re.sub(r"[^A-Za-z0-9_]", "?", word).replace("_", r"\_")
    return plain if len(plain) == 1 or plain.isdigit() else rf"\mathrm{{{plain}}}"


def _within(term: Term, needed: int) -> str:
    text, binding = _typeset(term)
    return text if binding >= needed else rf"\left({text}\right)"


def _applied(name: str, args: tuple[Term, ...]) -> tuple[str, int]:
    return rf"{name}\left({', '.join(map(typeset, args))}\right)", _ATOM


def _typeset(term: Term) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    match term:
        case Number(value) if value >= 0 and value.q == 1:
            return str(value), _ATOM
        case Named(name, _, args) if args:
            return _applied(typeset_name(name), args)
        case Variable(name) | Named(name):
            return typeset_name(name), _POWER if name.endswith(("'", "_")) else _ATOM
        case Apply(unknown, args):
            return _applied(typeset_name(unknown.name), args)
        case Binder():
            return _binder(term), _OPERATOR
        case Call("add", (first, *others)):
            signed = (
                _within(part, _OPERATOR)
                if isinstance(part, Call) and part.head == "add"
                else typeset(part)
                for part in others
            )
            return typeset(first) + "".join(
                f" - {t[1:]}" if t.startswith("-") else f" + {t}" for t in signed
            ), _SUM
        case Number() | Call("mul"):
            return _product(term)
        case Call("pow", (base, exponent)):
            if exponent in (HALF, -ONE):
                return (rf"\sqrt{{{typeset(base)}}}", _ATOM) if exponent == HALF else _product(term)
            return f"{_within(base, _ATOM)}^{{{typeset(exponent)}}}", _POWER
    assert isinstance(term, Call)
    return _call(term.head, term.args)


def _call(head: str, args: tuple[Term, ...]) -> tuple[str, int]:
    match head, args:
        case _, (left, right) if head in _RELATIONS:
            return f"{typeset(left)} {_RELATIONS[head]} {typeset(right)}", _CONDITION
        case "And" | "Or", _:
            return rf"\ \text{{{head.lower()}}}\ ".join(
                _within(
                    a,
                    _CONDITION
                    if head == "And"
                    and len(a.children) == 2
                    and getattr(a, "head", "") in _RELATIONS
                    else _SUM,
                )
                for a in args
            ), _CONDITION
        case "Mod", (a, b):
            return rf"\left({_within(a, _PRODUCT)} \bmod {_within(b, _POWER)}\right)", _ATOM
        case "factorial", (n,):
            return _within(n, _ATOM) + "!", _POWER
        case "harmonic", (n, order) if order == ONE:
            return f"H_{{{typeset(n)}}}", _ATOM
        case "hyper", (upper, lower, z):
            above, below = (
                ", ".join(map(typeset, group.children)) or "-" for group in (upper, lower)
            )
            name = f"{{}}_{{{len(upper.children)}}}F_{{{len(lower.children)}}}"
            return (
                rf"{name}\left(\begin{{matrix}} {above} \\ {below} \end{{matrix}};"
                rf" {typeset(z)}\right)",
                _ATOM,
            )
        case "Piecewise", _:
            rows = (
                f"{typeset(v)} & {typeset(c)}" for v, c in zip(args[::2], args[1::2], strict=True)
            )
            return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}", _OPERATOR
        case "provided", (value, _):
            return _typeset(value)
        case _ if head in _CONSTANTS:
            return _CONSTANTS[head], _ATOM
    record = RECORDS.get((head, len(args)))
    latex = (record and record.latex) or r"\operatorname{" + head.replace("_", r"\_") + "}"
    if "#" not in latex:
        return _applied(latex, args) if args else (latex, _ATOM)
    text = re.sub(r"#(\d)", lambda found: typeset(args[int(found[1])]), latex)
    return text, _POWER if latex.startswith(r"\frac") or latex.endswith(")}") else _ATOM


def _product(term: Term) -> tuple[str, int]:
    negative, above, below = False, list[Term](), list[Term]()
    pending = [term]
    while pending:
        match pending.pop():
            case Call("mul", factors):
                pending += reversed(factors)
            case Number(value):
                negative ^= value < 0
                above += [Number(abs(value) * value.q)] * (abs(value.p) != 1)
                below += [as_term(int(value.q))] * (value.q != 1)
            case Call("pow", (base, exponent)) if exponent == -ONE:
                below.append(base)
            case Call("rgamma", args):
                below.append(Call("gamma", args))
            case factor:
                above.append(factor)
    trailing = [f for f in above if _is_tall(f)] if below else []
    if below:
        top = _juxtaposed([f for f in above if f not in trailing], True)
        bottom = _juxtaposed(below, True)
        text = rf"\frac{{{top}}}{{{bottom}}}" + (
            f" {_juxtaposed(trailing, False)}" if trailing else ""
        )
    else:
        text = _juxtaposed(above, False)
    loose = any(isinstance(last, Binder) for last in (trailing if below else above)[-1:])
    return "-" * negative + text, _SUM if negative else _OPERATOR if loose else _PRODUCT


def _is_tall(factor: Term) -> bool:
    """It stands after a fraction, and not in it."""
    return isinstance(factor, Binder) or getattr(factor, "head", "") in ("binomial", "hyper")


def _juxtaposed(factors: list[Term], enclosed: bool) -> str:
    if len(factors) == 1 and enclosed:
        return typeset(factors[0])
    text = ""
    for position, factor in enumerate(factors, start=1):
        part = _within(factor, _OPERATOR if position == len(factors) else _PRODUCT)
        text += (r" \cdot " if part[0].isdigit() else r" \, ") * bool(text) + part
    return text or "1"


def _binder(term: Binder) -> str:
    head, x, body = term.head, typeset_name(term.variable), _within(term.body, _OPERATOR)
    first, second = map(typeset, term.args)
    if head == "Limit":
        side = (
            ""
            if term.args[1] == ZERO or "infty" in first
            else "^{+}"
            if term.args[1] == ONE
            else "^{-}"
        )
        return rf"\lim_{{{x} \to {{{first}}}{side}}} {body}"
    if head == "Integral":
        return rf"\int_{{{first}}}^{{{second}}} {body} \, d{x}"
    if head == "Derivative":
        order = "" if term.args[0] == ONE else f"^{{{first}}}"
        slope = rf"\frac{{\partial{order}}}{{\partial {{{x}}}{order}}} {body}"
        return (
            slope
            if term.args[1] == Variable(term.variable)
            else rf"\left. {slope} \right|_{{{x} = {second}}}"
        )
    operator = r"\sum" if head == "Sum" else r"\prod"
    return f"{operator}_{{{x} = {first}}}^{{{second}}} {body}"
