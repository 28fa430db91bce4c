"""What a name means in a module's source. A name that could mean two things is refused."""

import ast
import importlib
import inspect


class UntranslatableError(Exception):
    """The source has something that the translator does not know."""


def installed_source(module: str) -> str:
    """The source of the module that this process runs."""
    try:
        return inspect.getsource(importlib.import_module(module))
    except OSError as error:
        raise UntranslatableError(f"{module}: its source is not installed") from error


def _binds(node: ast.AST, name: str) -> bool:
    """Whether `node` may give `name` a value, or change the value that it has."""
    match node:
        case ast.Name(id=bound, ctx=ast.Store() | ast.Del()):
            return bound == name
        case (
            ast.Subscript(ctx=ast.Store() | ast.Del()) | ast.Attribute(ctx=ast.Store() | ast.Del())
        ):
            return any(isinstance(n, ast.Name) and n.id == name for n in ast.walk(node.value))
        case ast.Attribute(value=ast.Name(id=owner), attr="update" | "pop" | "popitem" | "clear"):
            return owner == name
        case ast.alias(name=imported, asname=alias):
            return (alias or imported.partition(".")[0]) in (name, "*")
        case ast.Global(names=names):
            return name in names
        case ast.MatchMapping(rest=rest):
            return rest == name
    return getattr(node, "name", None) == name  # def, class, except ... as, and case patterns


def _in_module_scope(node: ast.AST) -> list[ast.AST]:
    """The nodes under `node`, but not the bindings that are local to a function or a class."""
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        reaching = ast.Global | ast.Subscript | ast.Attribute
        return [node, *(inner for inner in ast.walk(node) if isinstance(inner, reaching))]
    return [node, *(n for child in ast.iter_child_nodes(node) for n in _in_module_scope(child))]


class Module:
    """A parsed module."""

    def __init__(self, name: str, source: str) -> None:
        self.name = name
        self._statements = [(s, _in_module_scope(s)) for s in ast.parse(source).body]

    def refusal(self, node: ast.AST, what: str = "") -> UntranslatableError:
        what = what or f"`{ast.unparse(node).splitlines()[0]}`"
        line = getattr(node, "lineno", 1)
        return UntranslatableError(f"{self.name}, line {line}: cannot translate {what}")

    def _bindings(self, name: str) -> list[ast.stmt]:
        return [s for s, nodes in self._statements for node in nodes if _binds(node, name)]

    def _binding(self, name: str) -> ast.stmt:
        found = self._bindings(name)
        if not found:
            raise UntranslatableError(f"{self.name}: does not define {name}")
        if len(found) > 1:
            raise self.refusal(found[1], f"{name}, which is bound more than once")
        return found[0]

    def function(self, name: str) -> ast.FunctionDef:
        match node := self._binding(name):
            case ast.FunctionDef(decorator_list=[]) if node.name == name:
                return node
        raise self.refusal(node, f"{name}, which is not a plain function without decorators")

    def constant(self, name: str) -> ast.expr:
        match node := self._binding(name):
            case ast.Assign([ast.Name()], value) | ast.AnnAssign(
                ast.Name(), _, ast.expr() as value
            ):
                return value
        raise self.refusal(node)

    def require_builtin(self, name: str) -> None:
        for node in self._bindings(name):
            raise self.refusal(node, f"{name}, which is no longer the built-in function")

    def require_import(self, name: str, origin: str) -> None:
        match node := self._binding(name):
            case ast.ImportFrom(module, names, 0) if module == origin:
                if any(alias.name == name and not alias.asname for alias in names):
                    return
        raise self.refusal(node, f"{name}, which does not come from {origin}")

    def require_fields(self, name: str, fields: list[str]) -> None:
        """`name` must be a dataclass that only stores its arguments, as `fields`."""
        match node := self._binding(name):
            case ast.ClassDef(bases=[], keywords=[], decorator_list=[decorator], body=body):
                found = [ast.unparse(s.target) for s in body if isinstance(s, ast.AnnAssign)]
                special = any(getattr(s, "name", "").startswith("__") for s in body)
                plain = ast.unparse(decorator) == "dataclass(frozen=True)" and not special
                if plain and found == fields:
                    return
        raise self.refusal(node, f"{name}, which is not a plain record of {', '.join(fields)}")
