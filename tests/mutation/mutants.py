"""The mutants of a module: mutmut's operators, and four more that suit a checker."""

import ast
import inspect
from collections import Counter
from pathlib import Path
from types import FunctionType
from typing import NamedTuple

import libcst as cst
from libcst import matchers as m
from mutmut.mutation.mutators import mutation_operators

# These change the text of a message, or put None where the next line crashes on it.
LEFT_OUT = ("string.wrap", "string.lower", "string.upper", "argument.removal", "assignment")
OPPOSITES = {"min": "max", "max": "min", "any": "all", "all": "any"}
STORE = m.Assign([m.AssignTarget(m.Attribute() | m.Subscript())])


def drop_statement(node):
    if m.matches(node, m.Expr(m.Call()) | m.Raise() | m.AugAssign() | STORE):
        yield cst.Pass()


def drop_operand(node):
    return node.left, node.right


def loosen_equality(node):
    return cst.LessThanEqual(), cst.GreaterThanEqual()


def swap_builtin(node):
    if isinstance(node.func, cst.Name) and node.func.value in OPPOSITES:
        yield node.with_changes(func=cst.Name(OPPOSITES[node.func.value]))


OPERATORS = [
    *((kind, operator) for kind, name, operator in mutation_operators if name not in LEFT_OUT),
    (cst.BaseSmallStatement, drop_statement),
    (cst.BooleanOperation, drop_operand),
    (cst.Equal, loosen_equality),
    (cst.Call, swap_builtin),
]


class Mutant(NamedTuple):
    place: str  # file:function
    change: str  # the line as mutated, so that edits elsewhere keep the name
    function: FunctionType
    source: str

    @property
    def name(self):
        return f"{self.place}: {self.change}"

    def install(self):
        """Change the function in place, so that every reference to it sees the change."""
        names = dict(self.function.__globals__)
        exec(self.source, names)  # noqa: S102
        for part in ("__code__", "__defaults__", "__kwdefaults__"):
            setattr(self.function, part, getattr(names[self.function.__name__], part))


def functions(module):
    """Each function, method and property: its place, itself, and its source, undecorated."""
    path = Path(module.__file__)
    for top in ast.parse(path.read_text(encoding="utf-8")).body:
        in_class = isinstance(top, ast.ClassDef)
        owner, prefix = (getattr(module, top.name), f"{top.name}.") if in_class else (module, "")
        for node in top.body if in_class else [top]:
            if isinstance(node, ast.FunctionDef):
                found, node.decorator_list = getattr(owner, node.name), []
                function = inspect.unwrap(getattr(found, "fget", getattr(found, "func", found)))
                yield f"{path.name}:{prefix}{node.name}", function, ast.unparse(node)


def statement_of(mutant, source):
    """The statement of the function's `source` that the mutant changes."""
    pairs = zip(source.splitlines(), mutant.source.splitlines(), strict=True)
    changed = next(n for n, (before, after) in enumerate(pairs, 1) if before != after)
    nodes = list(ast.walk(ast.parse(source).body[0]))
    return next((n for n in nodes if isinstance(n, ast.stmt) and n.lineno == changed), nodes[0])


def _walk(node):
    if not isinstance(node, cst.Annotation):
        yield node
        for child in node.children:
            yield from _walk(child)


def mutants(place, function, source):
    tree, sources, names = cst.parse_module(source), {source}, Counter()
    for node in _walk(tree):
        for new in (n for kind, make in OPERATORS if isinstance(node, kind) for n in make(node)):
            mutated = ast.unparse(ast.parse(tree.deep_replace(node, new).code))
            if mutated not in sources:
                sources.add(mutated)
                lines = zip(source.splitlines(), mutated.splitlines(), strict=True)
                before, after = next((a.strip(), b.strip()) for a, b in lines if a != b)
                change = f"(dropped) {before}" if after == "pass" else after
                names[change] += 1
                suffix = f"  #{names[change]}" * (names[change] > 1)
                yield Mutant(place, change + suffix, function, mutated)
