"""The arithmetic kernels and the default parameters, from their Python source to `Kernels.v`.

An `int` becomes a Z, a `Fraction` or an `N` a Q, and a `Scaling` the tuple of its fields. All that
is not listed here is refused. One difference remains: x/0 raises in Python, and is 0 in Coq.
"""

import ast
import re
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from odrs_checks.formal.bindings import Module, installed_source

KERNELS = {
    "odrs.levelset.online": ("odds", "probability"),
    "odrs.levelset.offline": ("step_branches",),
    "odrs.matching.scaling": ("scaled_degree", "matching_scaling", "b_matching_scaling"),
}
SCHEMES = "odrs.matching.schemes"
DEFAULTS = [(scheme, key) for scheme in ("matching", "b-matching") for key in ("eps", "delta")]

_HEADER = """(* Translated from the Python source. *)
From Coq Require Import Bool QArith Qminmax Qround.
Local Open Scope Q_scope.

Definition Qlt_bool (a b : Q) : bool := negb (Qle_bool b a).
"""
_RESERVED = re.compile(
    "_|at|by|cofix|end|exists2?|fix|forall|fun|let|match|mod|negb|then|using|where"
)
_ANNOTATIONS = {"int": "Z", "N": "Q", "Fraction": "Q"}
_CONSTANTS = {"ZERO": "0", "ONE": "1"}
_SCALING_FIELDS = ["eps", "delta", "start", "end"]
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
_COMPARISONS = {
    ast.Eq: "({eq} {a} {b})",
    ast.NotEq: "(negb ({eq} {a} {b}))",
    ast.Lt: "({lt} {a} {b})",
    ast.LtE: "({le} {a} {b})",
    ast.Gt: "({lt} {b} {a})",
    ast.GtE: "({le} {b} {a})",
}
_TESTS = {
    "Z": {"eq": "Z.eqb", "lt": "Z.ltb", "le": "Z.leb"},
    "Q": {"eq": "Qeq_bool", "lt": "Qlt_bool", "le": "Qle_bool"},
}

Type: TypeAlias = "str | tuple[Type, ...]"
Scope: TypeAlias = "dict[str, Type]"


class Term(NamedTuple):
    text: str
    type: Type
    literal: int | None = None


def _identifier(name: str) -> str:
    """A Python name in Coq. The prime keeps it apart from keywords, and from every other name."""
    plain = re.fullmatch("[a-z][a-z0-9_]*", name) and not _RESERVED.fullmatch(name)
    return name if plain else f"{name}'"


class _Translator:
    """Translates the functions of one module. Each may call those before it."""

    def __init__(self, module: Module) -> None:
        self.module = module
        self.signatures: dict[str, tuple[list[Type], Type]] = {}
        self.locals: set[str] = set()

    def function(self, name: str) -> str:
        node = self.module.function(name)
        given = node.args
        if given.posonlyargs or given.kwonlyargs or given.vararg or given.kwarg or given.defaults:
            raise self.module.refusal(node, "a parameter that is not plain")
        scope: Scope = {}
        for argument in given.args:
            match argument.annotation:
                case ast.Name(id=annotation) if annotation in _ANNOTATIONS:
                    scope[argument.arg] = _ANNOTATIONS[annotation]
                case _:
                    raise self.module.refusal(argument, "a parameter that is not a number")
        names = [n for n in ast.walk(node) if isinstance(n, ast.Name)]
        self.locals = {*scope, *(n.id for n in names if not isinstance(n.ctx, ast.Load))}
        body = self.block(node, node.body[ast.get_docstring(node) is not None :], scope)
        self.signatures[name] = list(scope.values()), body.type
        parameters = " ".join(f"({_identifier(key)} : {kind})" for key, kind in scope.items())
        return f"Definition {name} {parameters} :=\n  {body.text}.\n"

    def block(self, owner: ast.AST, statements: list[ast.stmt], scope: Scope) -> Term:
        """What `statements` return. An `if` takes the statements after it into both branches."""
        match statements:
            case []:
                raise self.module.refusal(owner, "a path that returns nothing")
            case [ast.Return(value=ast.expr() as value), *_]:
                return self.term(value, scope)
            case [ast.If(test=test, body=body, orelse=orelse) as first, *rest]:
                yes, no = (self.block(first, [*part, *rest], scope) for part in (body, orelse))
                return self.choice(test, yes, no, scope, "\n  ")
            case [ast.Assign(targets=[target], value=value), *rest]:
                bound, inner = self.term(value, scope), dict(scope)
                pattern = self.pattern(target, bound.type, inner)
                after = self.block(owner, rest, inner)
                quote = "'" * isinstance(target, ast.Tuple)
                return Term(f"let {quote}{pattern} := {bound.text} in\n  {after.text}", after.type)
        raise self.module.refusal(statements[0])

    def pattern(self, target: ast.expr, kind: Type, scope: Scope) -> str:
        match target:
            case ast.Name(id=name):
                scope[name] = kind
                return _identifier(name)
            case ast.Tuple(elts=parts) if isinstance(kind, tuple) and len(kind) == len(parts):
                names = (self.pattern(*pair, scope) for pair in zip(parts, kind, strict=True))
                return f"({', '.join(names)})"
        raise self.module.refusal(target)

    def term(self, node: ast.expr, scope: Scope) -> Term:
        match node:
            case ast.Constant(value=int() as value) if not isinstance(value, bool):
                return Term(f"{value}%Z", "Z", value)
            case ast.Name(id=name) if name in scope:
                return Term(_identifier(name), scope[name])
            case ast.Name(id=name) if name in _CONSTANTS and name not in self.locals:
                self.module.require_import(name, "odrs.numbers")
                return Term(_CONSTANTS[name], "Q")
            case ast.Tuple(elts=[_, _, *_] as parts):
                return _tuple([self.term(part, scope) for part in parts])
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                kind, a, b = self.numbers(left, right, scope)
                if isinstance(op, ast.Div) and kind == "Z":
                    raise self.module.refusal(node, "a quotient of integers, which is a float")
                return Term(f"({a} {_OPERATORS[type(op)]} {b})%{kind}", kind)
            case ast.Compare(left=left, ops=ops, comparators=others) if all(
                type(op) in _COMPARISONS for op in ops
            ):
                links = []
                for relation, first, second in zip(ops, [left, *others], others, strict=False):
                    kind, a, b = self.numbers(first, second, scope)
                    links.append(_COMPARISONS[type(relation)].format(a=a, b=b, **_TESTS[kind]))
                return Term(f"({' && '.join(links)})" if links[1:] else links[0], "bool")
            case ast.BoolOp(op=connective, values=parts):
                sign = " && " if isinstance(connective, ast.And) else " || "
                return Term(f"({sign.join(self.typed(p, 'bool', scope) for p in parts)})", "bool")
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return Term(f"(negb {self.typed(operand, 'bool', scope)})", "bool")
            case ast.IfExp(test=test, body=body, orelse=orelse):
                chosen = self.choice(test, self.term(body, scope), self.term(orelse, scope), scope)
                return Term(f"({chosen.text})", chosen.type)
            case ast.Call(func=ast.Name(id=name), keywords=[]) if name not in self.locals:
                return self.call(name, node, scope)
        raise self.module.refusal(node)

    def call(self, name: str, node: ast.Call, scope: Scope) -> Term:
        if name in self.signatures and len(node.args) == len(self.signatures[name][0]):
            kinds, result = self.signatures[name]
            given = (self.typed(*pair, scope) for pair in zip(node.args, kinds, strict=True))
            return Term(f"({name} {' '.join(given)})", result)
        if name == "Scaling" and len(node.args) == len(_SCALING_FIELDS):
            self.module.require_fields(name, _SCALING_FIELDS)
            return _tuple([Term(self.typed(part, "Q", scope), "Q") for part in node.args])
        if name in ("divmod", "min", "max") and len(node.args) == 2:
            self.module.require_builtin(name)
            a, b = (self.typed(part, "Q", scope) for part in node.args)
            if name != "divmod":
                return Term(f"(Q{name} {a} {b})", "Q")
            floor = f"(Qfloor ({a} / {b}))"
            return Term(f"({floor}, {a} - inject_Z {floor} * {b})", ("Z", "Q"))
        raise self.module.refusal(node)

    def choice(self, test: ast.expr, yes: Term, no: Term, scope: Scope, gap: str = " ") -> Term:
        if yes.type != no.type:
            raise self.module.refusal(test, "a choice between values of different types")
        condition = self.typed(test, "bool", scope)
        return Term(f"if {condition} then {yes.text} else{gap}{no.text}", yes.type)

    def typed(self, node: ast.expr, kind: Type, scope: Scope) -> str:
        term = self.term(node, scope)
        if term.type != kind:
            raise self.module.refusal(node, f"a value of type {term.type} in place of {kind}")
        return term.text

    def numbers(self, left: ast.expr, right: ast.expr, scope: Scope) -> tuple[str, str, str]:
        """Two operands in their common type, which is Z only if both are integers."""
        a, b = self.term(left, scope), self.term(right, scope)
        if not {a.type, b.type} <= {"Z", "Q"}:
            raise self.module.refusal(left, "arithmetic on what is not a number")
        return ("Z", a.text, b.text) if a.type == b.type == "Z" else ("Q", _in_q(a), _in_q(b))


def _in_q(term: Term) -> str:
    if term.literal is not None:
        return str(term.literal)
    return term.text if term.type == "Q" else f"(inject_Z {term.text})"


def _tuple(parts: list[Term]) -> Term:
    return Term(f"({', '.join(p.text for p in parts)})", tuple(p.type for p in parts))


def _entry(module: Module, table: ast.expr, key: str) -> ast.expr:
    """`table[key]`, for a dict that is written out, or named at the top of the module."""
    match table:
        case ast.Name(id=name):
            return _entry(module, module.constant(name), key)
        case ast.Dict(keys=keys, values=values):
            names = [k.value for k in keys if isinstance(k, ast.Constant)]
            if len(names) == len(keys) and names.count(key) == 1:
                return values[names.index(key)]
    raise module.refusal(table, f"a table that does not plainly give {key}")


def _default(module: Module, scheme: str, key: str) -> str:
    module.require_import("Fraction", "fractions")
    node = _entry(module, _entry(module, module.constant("_DEFAULTS"), scheme), key)
    match node:
        case ast.Call(ast.Name("Fraction"), [ast.Constant(str() as text)], []) if re.fullmatch(
            r"[0-9]+(\.[0-9]+)?", text
        ):
            value = Fraction(text)
        case ast.Call(
            ast.Name("Fraction"), [ast.Constant(int() as a), ast.Constant(int() as b)], []
        ) if b:
            value = Fraction(a, b)
        case _:
            raise module.refusal(node)
    name = f"{scheme.replace('-', '_')}_{key}"
    return f"Definition {name} : Q := {value.numerator} # {value.denominator}.\n"


def kernels(source: Callable[[str], str] = installed_source) -> str:
    """The text of `Kernels.v`, given each module's `source`. Raises `UntranslatableError`."""
    parts = [_HEADER]
    for name, functions in KERNELS.items():
        translator = _Translator(Module(name, source(name)))
        parts += map(translator.function, functions)
    schemes = Module(SCHEMES, source(SCHEMES))
    return "\n".join([*parts, "".join(_default(schemes, *pair) for pair in DEFAULTS)])
