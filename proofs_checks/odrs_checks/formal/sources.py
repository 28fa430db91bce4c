"""The Coq files as text: what each requires, and which lemma a place in it belongs to."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from importlib import resources

from odrs_checks.formal.translate import kernels

_DECLARATION = re.compile(
    rb"\b(?:Lemma|Theorem|Corollary|Fact|Example|Instance|Definition|Fixpoint)\s+([\w']+)"
)
_REQUIRE = re.compile(
    r"(?:\bFrom\s+(\S+)\s+)?\bRequire\s+(?:Import\s|Export\s)?(.*?)\.\s", re.DOTALL
)


def written() -> dict[str, str]:
    """The files that ship, by module name."""
    files = (resources.files(__package__) / "coq").iterdir()
    return {f.name[:-2]: f.read_text(encoding="utf-8") for f in files if f.name.endswith(".v")}


def shipped() -> dict[str, str]:
    """Those, and the kernels as the Python now has them."""
    return {**written(), "Kernels": kernels()}


@lru_cache(maxsize=256)
def code(text: str) -> str:
    """`text` with each byte of its comments blanked, so that positions stay as they are."""
    depth, parts = 0, []
    for part in re.split(r"(\(\*|\*\))", text):
        depth += part == "(*"
        parts.append(re.sub(rb"[^\n]", b" ", part.encode()).decode() if depth else part)
        depth -= part == "*)" and depth > 0
    return "".join(parts)


def digest(text: str) -> str:
    """Names what a file says, whatever its comments and layout."""
    return hashlib.sha256(" ".join(code(text).split()).encode()).hexdigest()[:32]


def requires(text: str) -> list[str]:
    """The modules of ours that a file names. Coq is shown no others, so a miss here is an error."""
    names = [
        f"{root}.{name}" if root else name
        for root, listed in _REQUIRE.findall(code(text))
        for name in listed.split()
    ]
    return [name.removeprefix("Odrs.") for name in names if name.startswith("Odrs.")]


def closure(sources: Mapping[str, str], names: Iterable[str]) -> list[str]:
    """`names` and all that they require, each after what it requires."""
    seen: set[str] = set()
    ordered: list[str] = []

    def visit(name: str) -> None:
        if name in sources and name not in seen:
            seen.add(name)
            for required in requires(sources[name]):
                visit(required)
            ordered.append(name)

    for name in names:
        visit(name)
    return ordered


def declaring(sources: Mapping[str, str], lemma: str) -> str | None:
    """The module that declares `lemma`."""
    for name, text in sorted(sources.items()):
        if lemma in text and lemma.encode() in _DECLARATION.findall(code(text).encode()):
            return name
    return None


def lemma_at(text: str, offset: int) -> str:
    """The last declaration that starts no later than the first word from byte `offset` on."""
    blanked = code(text).encode()
    word = len(blanked) - len(blanked[offset:].lstrip())
    names = [found[1] for found in _DECLARATION.finditer(blanked) if found.start() <= word]
    return names[-1].decode() if names else ""
