"""Claims, domains and the facts of records, as text. It is parsed, and never run."""

import re
from collections.abc import Mapping
from contextvars import ContextVar
from functools import cache
from itertools import accumulate

from flint import fmpq, fmpz
from lark import Lark, Token, Transformer, UnexpectedInput, v_args

from derivify.functions.calls import MAX_DEPTH, SIDES, TOO_DEEP, build_call, flattened, within_depth
from derivify.functions.registry import CONSTANTS
from derivify.language.claims import RELATIONS, Domain, Kind
from derivify.language.errors import InputError
from derivify.language.forms import require_hypothesis
from derivify.language.terms import (
    TRUE,
    Apply,
    Arbitrary,
    Call,
    Number,
    Term,
    Variable,
    as_term,
    call,
    substitute,
)

MAX_LENGTH = 100_000
MAX_DECIMAL_EXPONENT = 100_000

_NAME = r"[^\W\d]\w*'*"
_GRAMMAR = rf"""
?start: relation
?relation: sum (RELATION sum)*
?sum: product ((PLUS | MINUS) product)*
?product: signed ((TIMES | OVER) signed)*
?signed: power | (PLUS | MINUS) signed
?power: atom | atom _POWER signed
?atom: NUMBER                   -> number
     | NAME                     -> name
     | SIDE                     -> side
     | NAME "(" items ")"       -> function
     | atom "[" items "]"       -> member
     | atom ".T"                -> transpose
     | "(" relation ")"
     | "(" relation "," [items] ")" -> group
     | "[" [items] "]"          -> group
     | "(" ")"                  -> group
items: relation ("," relation)* ","?

RELATION: "==" | "<=" | ">=" | "!=" | "=" | "<" | ">" | "~"
_POWER: "**" | "^"
PLUS: "+"
MINUS: "-"
TIMES: "*"
OVER: "/"
SIDE: /'(\+-|\+|-)'|"(\+-|\+|-)"/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
NAME: /{_NAME}/
%ignore /\s+/
"""
_SIGNS = {
    "positive": ">",
    "nonnegative": ">=",
    "negative": "<",
    "nonpositive": "<=",
    "nonzero": "!=",
}
_KINDS = "integer|even|odd|real|complex|formal|function|sequence|random sequence|random"
_functions = ContextVar("functions", default=frozenset[str]())  # those that are declared


def decimal(text: str) -> fmpq:
    """The exact value of a decimal such as 0.1 or 1e-400."""
    mantissa, _, power = text.lower().partition("e")
    if len(power) > 9 or abs(int(power or 0)) > MAX_DECIMAL_EXPONENT:
        raise InputError(f"a decimal's exponent may be at most {MAX_DECIMAL_EXPONENT}")
    whole, _, fraction = mantissa.partition(".")
    return fmpz(whole + fraction) * fmpq(10) ** (int(power or 0) - len(fraction))


@v_args(inline=True)
class _Builder(Transformer[Token, Term]):
    def number(self, token: Token) -> Term:
        return Number(decimal(token))

    def name(self, token: Token) -> Term:
        return TRUE if token == "True" else Variable(str(token))

    def side(self, token: Token) -> Term:
        return as_term(SIDES[token[1:-1]])

    def items(self, *terms: Term) -> tuple[Term, ...]:
        return terms

    def function(self, name: Token, args: tuple[Term, ...]) -> Term:
        if name in _functions.get():
            return within_depth(Apply(Arbitrary(str(name), "function"), args))
        return build_call(str(name), args)

    def member(self, whole: Term, indices: tuple[Term, ...]) -> Term:
        if isinstance(whole, Variable):
            return within_depth(Apply(Arbitrary(whole.name, "sequence"), indices))
        if isinstance(whole, Apply) and whole.unknown == Arbitrary(whole.unknown.name, "sequence"):
            return within_depth(Apply(whole.unknown, whole.args + indices))
        return within_depth(call("entry", whole, *indices))

    def transpose(self, matrix: Term) -> Term:
        return within_depth(call("Transpose", matrix))

    def group(self, *parts: Term | tuple[Term, ...] | None) -> Term:
        items = [t for part in parts if part for t in (part if isinstance(part, tuple) else [part])]
        return within_depth(call("list", *items))

    def power(self, base: Term, exponent: Term) -> Term:
        return within_depth(base**exponent)

    def signed(self, sign: Token, operand: Term) -> Term:
        return within_depth(-operand) if sign == "-" else operand

    def product(self, first: Term, *rest: Token | Term) -> Term:
        return flattened("mul", [first, *(t if op == "*" else t**-1 for op, t in _pairs(rest))])

    def sum(self, first: Term, *rest: Token | Term) -> Term:
        return flattened("add", [first, *(t if op == "+" else -t for op, t in _pairs(rest))])

    def relation(self, left: Term, *rest: Token | Term) -> Term:
        links = []
        for relation, right in _pairs(rest):
            links.append(call("=" if relation == "==" else relation, left, right))
            left = right
        return flattened("And", links)


def _pairs(parts: tuple[Token | Term, ...]) -> list[tuple[str, Term]]:
    operators = [str(part) for part in parts if isinstance(part, Token)]
    return list(zip(operators, (part for part in parts if isinstance(part, Term)), strict=True))


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", transformer=_Builder())


def _parse(text: str, what: str, functions: frozenset[str] = frozenset()) -> Term:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the {what} is longer than {MAX_LENGTH} characters, which is the limit")
    if max(accumulate((c in "([") - (c in ")]") for c in text), default=0) > MAX_DEPTH:
        raise InputError(TOO_DEEP)
    outer = _functions.set(functions)
    try:
        term = _parser().parse(text)
    except UnexpectedInput as error:
        raise InputError(_syntax_error(text, what, error)) from None
    finally:
        _functions.reset(outer)
    assert isinstance(term, Term)
    return term


def _syntax_error(text: str, what: str, error: UnexpectedInput) -> str:
    token = getattr(error, "token", None)
    if token is not None and token.type == "$END":
        return f"syntax error: the {what} ends too soon, after {text[-30:].strip()!r}"
    at = error.pos_in_stream or 0
    found = text[at] if token is None else str(token)[:20]
    advice = "; a product needs *" if found[0].isalnum() or found == "(" else ""
    near = text[max(at - 15, 0) : at + 15]
    return (
        f"syntax error in the {what} at column {at + 1}: unexpected {found!r} in {near!r}{advice}"
    )


def _resolve(term: Term, domain: Domain, defined: Mapping[str, Term]) -> Term:
    """Give undeclared names their meaning as defined symbols or as constants."""
    meanings = {name: call(name) for name in CONSTANTS} | dict(defined)
    return substitute(term, {n: t for n, t in meanings.items() if n not in domain.kinds})


@cache
def read_term(text: str) -> Term:
    """A term or a condition of a record, where nothing is declared."""
    return _resolve(_parse(text, "term"), Domain(), {})


def read_relation(text: str, domain: Domain) -> tuple[Term, str, Term]:
    """The two sides of a claim, and the relation between them."""
    match _resolve(_parse(text, "claim", domain.named(Kind.FUNCTION)), domain, {}):
        case Call(relation, (left, right)) if relation in RELATIONS:
            return left, relation, right
        case Call("And"):
            raise InputError("a claim has one relation; state a chain as a derivation's steps")
    raise InputError(f"a claim needs two sides and one of {' '.join(RELATIONS)} between them")


def read_domain(text: str, outer: Domain, defined: Mapping[str, Term]) -> Domain:
    """Narrow `outer` by clauses such as "integer n, k; real x; 0 <= k <= n"."""
    domain, clauses = outer, list[Term | str]()
    for clause in filter(None, map(str.strip, re.split(r"[;\n]", text))):
        declared, conditions = _declared(clause, domain)
        domain, clauses = domain & declared, clauses + conditions

    def read(own: str) -> Term:
        return _resolve(_parse(own, "domain", domain.named(Kind.FUNCTION)), domain, defined)

    for own in clauses:
        if isinstance(own, Term):
            domain &= as_domain(own)
        elif found := re.fullmatch(rf"({_NAME})\s*->\s*\+?(.+)", own):
            domain &= Domain(growing=found[1], towards=read(found[2]))
        elif found := re.fullmatch(r"(symmetric|invertible|positive_definite)\s+(\w.*)", own):
            for matrix in read(f"[{found[2]}]").children:
                domain &= as_domain(call(found[1], matrix))
        else:
            domain &= as_domain(read(own))
    return domain


def _declared(clause: str, known: Domain) -> tuple[Domain, list[Term | str]]:
    """What a clause declares, and its conditions. Those that are text need every declaration."""
    word, _, rest = " ".join(clause.split()).partition(" ")
    if found := re.fullmatch(rf"formal\s+1\s*/\s*({_NAME})", clause):
        return Domain({found[1]: Kind.FORMAL_INVERSE}), []
    if found := re.fullmatch(rf"({_KINDS}) (\w.*)", f"{word} {rest}"):
        return Domain(dict.fromkeys(_names(found[2]), Kind(found[1]))), []
    if not re.match(_NAME, rest) or word in ("symmetric", "invertible", "positive_definite"):
        return Domain(), [clause]
    if word in _SIGNS:  # "positive a", "positive integer n"; or of a random variable, "positive X"
        kind = re.match(r"(integer|even|odd|real) ", rest)
        names = _names(rest[kind.end() :] if kind else rest)
        new = [n for n in names if kind or known.kinds.get(n) is not Kind.RANDOM]
        signs: list[Term | str] = [call(_SIGNS[word], Variable(name), 0) for name in names]
        return Domain(dict.fromkeys(new, Kind(kind[1] if kind else "real"))), signs
    if word == "independent":
        return Domain(), [call(word, *map(Variable, _names(rest)))]
    if word == "iid":
        return Domain(), [call(word, Variable(name)) for name in _names(rest)]
    if word == "matrix":
        listed = _parse(f"[{rest}]", "domain", frozenset(re.findall(_NAME, rest))).children
        if not all(isinstance(own, Apply) and len(own.args) == 2 for own in listed):
            raise InputError("a matrix is declared with its size, as in 'matrix A(m, n), v(n, 1)'")
        sized = [(own.unknown.name, own.args) for own in listed if isinstance(own, Apply)]
        shapes: list[Term | str] = [call("shape", Variable(name), *size) for name, size in sized]
        return Domain({name: Kind.MATRIX for name, _ in sized}), shapes
    if re.fullmatch(_NAME, word):
        raise InputError(
            f"cannot read {clause[:40]!r} in the domain: a declaration starts with integer, even, "
            "odd, real, positive, complex, formal, function, sequence, random or matrix, "
            "and clauses are separated by ';'"
        )
    return Domain(), [clause]


def as_domain(condition: Term) -> Domain:
    require_hypothesis(condition)
    parts = condition.children if isinstance(condition, Call) and condition.head == "And" else ()
    return Domain(conditions=parts or (condition,))


def _names(listed: str) -> list[str]:
    names = [name.strip() for name in listed.split(",")]
    for name in names:
        if not re.fullmatch(_NAME, name):
            raise InputError(
                f"cannot declare {name[:40]!r}: separate names by ',' and clauses by ';', "
                "as in 'integer n, k; n >= 0'"
            )
    return names
