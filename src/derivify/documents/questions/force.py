"""Whether a line is offered as an identity, so that its failure would be an error."""

from collections.abc import Iterator
from itertools import pairwise

from derivify.documents.questions.context import Context
from derivify.documents.questions.question import Force, Link, Reading
from derivify.documents.source.prose import Setting
from derivify.language.terms import PI, Binder, Call, Number, Term, Variable, call, unknowns
from derivify.readers.latex.relations import RELATIONS

MARKS_OF_AN_IDENTITY = ("binomial", "factorial", "gamma", "rf", "hyper")

CONSTANTS = {"E": "e", "exp": "e", "pi": "pi"}  # their letters, by their heads

_OPERATOR_LETTERS = frozenset({"D", "E", "I", "Delta", "nabla"})
_OPERATOR_STYLES = ("_bf", "_vec", "_cal", "_bb", "_bar", "_hat")
_DEPENDENT_LETTERS = frozenset("yuvwfg")
_NO_IDENTITY = "it is an equation in its variables, and not an identity"


def force_of(main: Reading, link: Link, context: Context, setting: Setting) -> tuple[Force, str]:
    """With the reason why it is less than an identity, if it is."""
    (left, right), relation = main.inferred.sides, RELATIONS[link.sign]
    names = (left - right).free
    if missing := sorted({unknown.name for unknown in unknowns(left, right)}):
        return Force.ASSUMED, f"it is a relation among unknown quantities ({', '.join(missing)})"
    if relation == "~" or setting.approximates:
        return Force.DOUBTED, "it is an approximation"
    if relation != "=" and names:
        return Force.DOUBTED, "an inequality may rest on hypotheses"
    worked = _is_worked(left) or _is_worked(right)
    general = worked and (setting.quantifies or bool(link.stated.conditions or link.stated.kinds))
    supposed = setting.supposes and bool(names) and not link.in_calculation and not general
    doubt = next(_doubts(left - right, link, context, setting), "")
    if left.free != right.free and (not general or (left.free and right.free)):
        both = _is_worked(left) and _is_worked(right)
        if left.free and right.free and (link.length > 1 or both):
            return Force.DOUBTED, f"only one side has {', '.join(sorted(left.free ^ right.free))}"
        return Force.ASSUMED if supposed or doubt else Force.EQUATION, _NO_IDENTITY
    if supposed:
        return Force.ASSUMED, "the text supposes it, or solves it"
    if doubt:
        return Force.DOUBTED, doubt
    asserted = link.in_calculation or (setting.quantifies and not setting.names_an_equation)
    binds = any(isinstance(part, Binder) for part in (left - right).walk())
    works_out = link.length > 1 and (worked or (link.head is not None and _counts(link.head)))
    if not names or binds or general or asserted or works_out:
        return Force.IDENTITY, ""
    if setting.names_an_equation:
        return Force.ASSUMED, "the text calls it an equation"
    return Force.LIKELY, _NO_IDENTITY


def _is_worked(side: Term) -> bool:
    """Nobody solves for a variable that stands in a sum or a binomial coefficient."""
    parts = side.walk()
    return any(
        isinstance(p, Binder) or getattr(p, "head", "") in MARKS_OF_AN_IDENTITY for p in parts
    )


def _counts(side: Term) -> bool:
    heads = {getattr(part, "head", "") for part in side.walk()}
    return not heads.isdisjoint(("Sum", "Product", *MARKS_OF_AN_IDENTITY))


def _doubts(whole: Term, link: Link, context: Context, setting: Setting) -> Iterator[str]:
    yield from link.doubts
    if setting.denies:
        yield "the text may deny it, or mean another kind of number"
    if context.other_arithmetic and not _is_worked(whole):
        yield "the text speaks of another arithmetic than that of numbers"
    if link.in_implication and not whole.free:
        yield "it is part of an implication"
    if "C" in whole.free:
        yield "C may be a constant that absorbs others"
    constants = (CONSTANTS.get(getattr(p, "head", "")) for p in whole.walk() if not p.free)
    if context.special.intersection(constants) or link.left[""] in (PI, call("E")):
        yield "e or pi may have another meaning here"
    products = (p.args for p in whole.walk() if isinstance(p, Call) and p.head == "mul")
    pairs = {
        pair for args in products for pair in pairwise(a for a in args if isinstance(a, Variable))
    }
    if any(a != b and (b, a) in pairs for a, b in pairs):
        yield "the order of its factors may matter"
    for name in sorted(whole.free):
        if name in context.special:
            yield f"the text gives {name} a meaning in words"
        if name in _OPERATOR_LETTERS & _factors(whole) or name.endswith(_OPERATOR_STYLES):
            yield f"{name} may be an operator, a vector or a matrix"
    for part in whole.walk():
        if isinstance(part, Binder) and part.head == "Derivative":
            for name in sorted(part.body.free & _DEPENDENT_LETTERS - {part.variable}):
                yield f"{name} may depend on {part.variable}"


def _factors(term: Term) -> set[str]:
    """The variables that stand outside every function and divisor, where an operator could."""
    match term:
        case Variable(name):
            return {name}
        case Call("pow", (_, Number(power))) if power < 0:
            return set()
        case Call(head) if head not in ("add", "mul", "pow"):
            return set()
    return {name for child in term.children for name in _factors(child)}
