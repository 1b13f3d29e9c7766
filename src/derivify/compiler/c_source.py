"""The Python of the bounded arithmetic, translated to C99, so that the two cannot differ.

It takes annotated functions of assignments, `if`, `while` and `for`. An array is one double, and
so is an `int`. What `runtime.c` defines is taken from there, and is not translated.
"""

import ast
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files
from textwrap import indent
from typing import NamedTuple

from derivify.compiler.source import needed

RESERVED = (
    "auto break case char const continue default do double else enum extern float for goto if "
    "inline int long main register restrict return short signed sizeof static struct switch "
    "typedef union unsigned void volatile while errno EDOM NAN INFINITY linux unix "
    "evaluated_in_turn"
).split()

_DOUBLE = "double"
_STRUCTS = ("Rounded", "Wide", "Whole", "RoundedTerm", "WideTerm")
_FIELDS = {"digits": "Whole"}  # and every other field is a double
_ARITHMETIC: dict[type, str] = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div"}
_SIGNS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"},
    **{ast.BitAnd: "&&", ast.BitOr: "||", ast.And: "&&", ast.Or: "||"},
    **{ast.USub: "-", ast.Not: "!", ast.Invert: "!"},
    **{ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="},
}
_CONSTANTS = {"inf": "INFINITY", "nan": "NAN", "pi": "pi"}
_LIBRARY = {
    **dict.fromkeys(("max", "maximum"), "larger"),
    **dict.fromkeys(("min", "minimum"), "smaller"),
    **dict.fromkeys(("float64", "any"), ""),
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{"abs": "fabs", "power": "pow", "gamma": "tgamma", "gammaln": "log_gamma"},
    **{"isfinite": "is_finite", "ldexp": "times_power_of_two"},
}


class _Code(NamedTuple):
    text: str
    kind: str = _DOUBLE


def identifier(name: str) -> str:
    """C keeps names that start with an underscore for itself."""
    return f"{name[1:]}_" if name.startswith("_") else name


@cache
def _runtime_definitions() -> dict[str, str]:
    blocks = files(__package__).joinpath("runtime.c").read_text().strip().split("\n\n")[1:]
    defined = re.compile(r"^static (?:const )?\w+ (\w+)|^typedef .*?(\w+)(?:\)\(.*\))?;$", re.M)
    return {"".join(names): block for block in blocks for names in defined.findall(block)}


def _kind(annotation: ast.expr | None) -> str:
    match annotation:
        case ast.Subscript(ast.Name("Sequence"), ast.Name(item)):
            return f"{item}List"
        case ast.Name(name) if name in _STRUCTS:
            return name
    return _DOUBLE


def _signature(function: ast.FunctionDef) -> str:
    parameters = ", ".join(f"{_kind(p.annotation)} {p.arg}" for p in function.args.args)
    return f"static {_kind(function.returns)} {identifier(function.name)}({parameters or 'void'})"


class Translator:
    """`library` holds the source of each name that a program may use."""

    def __init__(self, library: Mapping[str, str]) -> None:
        self._nodes = {name: ast.parse(text).body[0] for name, text in library.items()}
        self._library = {identifier(name): name for name in library}

    def translated(self, program: str) -> str:
        functions = [node for node in ast.parse(program).body if isinstance(node, ast.FunctionDef)]
        known = self._nodes | {function.name: function for function in functions}
        return "\n\n".join(_Body(function, known).text() for function in functions)

    def support(self, code: str) -> list[str]:
        """All that the code rests on: types and constants, prototypes, and then functions."""
        written = _runtime_definitions()
        translated = {
            own: text
            for own, name in self._library.items()
            if own not in written and (text := self._definition(self._nodes[name])) is not None
        }
        blocks = needed(written | translated, code)
        heads = (re.search(r"^static (?!const)[^{]*\)(?= \{)", block, re.M) for block in blocks)
        functions = {block: head[0] for block, head in zip(blocks, heads, strict=True) if head}
        prototypes = "\n".join(f"{head};" for head in functions.values())
        return [*(block for block in blocks if block not in functions), prototypes, *functions]

    def _definition(self, node: ast.stmt) -> str | None:
        """None for what only Python uses."""
        try:
            match node:
                case ast.FunctionDef():
                    return _Body(node, self._nodes).text()
                case ast.Assign([ast.Name(name)], value):
                    number = eval(ast.unparse(value), {})
                    if isinstance(number, tuple):
                        items = ", ".join(repr(float(item)) for item in number)
                        return f"static const double {identifier(name)}[] = {{{items}}};"
                    return f"static const double {identifier(name)} = {float(number)!r};"
        except (NotImplementedError, NameError, TypeError):
            pass
        return None


class _Body:
    """One function. A variable takes the type of what is first assigned to it."""

    def __init__(self, function: ast.FunctionDef, library: Mapping[str, ast.stmt]) -> None:
        self._function, self._library = function, library
        self._kinds = {p.arg: _kind(p.annotation) for p in function.args.args}

    def text(self) -> str:
        function, parameters = self._function, set(self._kinds)
        about = ast.get_docstring(function)
        body = self._block(function.body[bool(about) :])
        used = {node.id for node in ast.walk(function) if isinstance(node, ast.Name)}
        opening = [f"    (void){p.arg};" for p in function.args.args if p.arg not in used]
        for kind in dict.fromkeys(self._kinds.values()):
            names = [n for n, own in self._kinds.items() if own == kind and n not in parameters]
            opening += [f"    {kind} {', '.join(names)};"] * bool(names)
        remark = [f"/* {about.replace('*/', '* /').replace('/*', '/ *')} */"] if about else []
        return "\n".join([*remark, f"{_signature(function)} {{", *opening, body, "}"])

    def _block(self, statements: Sequence[ast.stmt]) -> str:
        lines = [line for statement in statements for line in self._statement(statement)]
        return indent("\n".join(lines), "    ")

    def _statement(self, node: ast.stmt) -> Iterator[str]:
        match node:
            case ast.Return(ast.expr() as value):
                yield f"return {self._of(value).text};"
            case ast.Break():
                yield "break;"
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value):
                assert value is not None
                yield self._assignment(name, self._of(value))
            case ast.AugAssign(ast.Name(name) as target, operator, value):
                yield self._assignment(name, self._of(ast.BinOp(target, operator, value)))
            case ast.If(test, body, otherwise):
                yield from (f"if ({self._of(test).text}) {{", self._block(body))
                yield from ("} else {", self._block(otherwise), "}") if otherwise else "}"
            case ast.While(test, body):
                yield from (f"while ({self._of(test).text}) {{", self._block(body), "}")
            case ast.For(ast.Name(name), ast.Call(ast.Name("range"), [stop]), body):
                self._kinds[j := name.replace("_", "turn")] = self._kinds["stop"] = _DOUBLE
                yield f"for ({j} = 0, stop = {self._of(stop).text}; {j} < stop; {j}++) {{"
                yield from (self._block(body), "}")
            case ast.For(ast.Name(name), ast.Name(items), body):
                item = _Code(f"{items}.item[place]", self._kinds[items].removesuffix("List"))
                yield f"for (int place = 0; place < {items}.count; place++) {{"
                yield from (f"    {self._assignment(name, item)}", self._block(body), "}")
            case _:
                raise NotImplementedError(ast.unparse(node))

    def _assignment(self, name: str, code: _Code) -> str:
        self._kinds.setdefault(name, code.kind)
        return f"{name} = {code.text};"

    def _operand(self, node: ast.expr) -> _Code:
        code = self._of(node)
        compound = isinstance(node, ast.BinOp | ast.BoolOp | ast.Compare | ast.UnaryOp)
        return _Code(f"({code.text})") if compound and code.kind == _DOUBLE else code

    def _of(self, node: ast.expr) -> _Code:
        match node:
            case ast.Constant(int() | float() as number):
                return _Code(repr(float(number)))
            case ast.Name(name):
                return _Code(identifier(name), self._kinds.get(name, _DOUBLE))
            case ast.Attribute(ast.Name("math"), name) if name in _CONSTANTS:
                return _Code(_CONSTANTS[name])
            case ast.Attribute(owner, field):
                return _Code(f"{self._operand(owner).text}.{field}", _FIELDS.get(field, _DOUBLE))
            case ast.Subscript(ast.Name(name), ast.Constant(int(place))) if name in self._kinds:
                return _Code(f"{name}.item[{place}]", self._kinds[name].removesuffix("List"))
            case ast.Subscript(ast.Name(name), ast.Name(place)):
                return _Code(f"{identifier(name)}[(int){place}]")
            case ast.List(items):
                kind = _kind(self._function.returns)
                texts = ", ".join(self._of(item).text for item in items)
                array = f"(const {kind}[]){{{texts}}}" if items else "0"
                return _Code(f"({kind}List){{{len(items)}, {array}}}", f"{kind}List")
            case ast.IfExp(test, a, b) | ast.Call(ast.Attribute(_, "where"), [test, a, b]):
                condition, first, second = map(self._operand, (test, a, b))
                return _Code(f"({condition.text} ? {first.text} : {second.text})", first.kind)
            case ast.UnaryOp(operator, operand):
                text, kind = self._operand(operand)
                if kind != _DOUBLE:
                    return _Code(f"{kind.lower()}_neg({text})", kind)
                return _Code(_SIGNS[type(operator)] + text)
            case ast.BoolOp(operator, values):
                sign = f" {_SIGNS[type(operator)]} "
                return _Code(sign.join(self._operand(value).text for value in values))
            case ast.BinOp(left, ast.Pow(), right):
                return _Code(f"pow({self._of(left).text}, {self._of(right).text})")
            case ast.BinOp(left, operator, right):
                return self._binary(operator, left, right)
            case ast.Compare(left, operators, others):
                links = zip(operators, [left, *others], others, strict=False)
                return _Code(" && ".join(self._binary(*link).text for link in links))
            case ast.Call(ast.Name("len"), [ast.Name(name)]):
                return _Code(f"{name}.count")
            case ast.Call(ast.Name(name) | ast.Attribute(ast.Name(), name) as callee, args, []):
                texts = ", ".join(self._of(arg).text for arg in args)
                return self._call(name, isinstance(callee, ast.Name), texts)
        raise NotImplementedError(ast.unparse(node))

    def _call(self, name: str, is_plain: bool, args: str) -> _Code:
        if name in _STRUCTS:
            return _Code(f"({name}){{{args}}}", name)
        if is_plain and name in self._kinds:
            return _Code(f"{name}({args})", self._kinds[name].removesuffix("Term"))
        if is_plain and isinstance(function := self._library.get(name), ast.FunctionDef):
            return _Code(f"{identifier(name)}({args})", _kind(function.returns))
        return _Code(f"{_LIBRARY.get(name, name)}({args})")

    def _binary(self, operator: ast.AST, left: ast.expr, right: ast.expr) -> _Code:
        if type(operator) not in _SIGNS:
            raise NotImplementedError(ast.dump(operator))
        a, b, sign = self._operand(left), self._operand(right), _SIGNS[type(operator)]
        if a.kind == _DOUBLE:
            return _Code(f"{a.text} {sign} {b.text}")
        prefix = a.kind.lower()
        other = b.text if b.kind == a.kind else f"{prefix}_of({b.text}{', 0' * (prefix == 'wide')})"
        if isinstance(operator, ast.cmpop):
            order = (
                f"whole_sign({a.text})" if b.text == "0.0" else f"whole_order({a.text}, {other})"
            )
            return _Code(f"{order} {sign} 0")
        return _Code(f"{prefix}_{_ARITHMETIC[type(operator)]}({a.text}, {other})", a.kind)
