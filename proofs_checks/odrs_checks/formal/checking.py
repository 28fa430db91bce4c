"""From the sources to a verdict for each row. Nothing here `fails`: a proof that breaks, or a
model that no longer matches the code, refutes nothing."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from odrs.errors import InputError, quote
from odrs_checks.formal import audit, ties
from odrs_checks.formal.bindings import UntranslatableError
from odrs_checks.formal.build import SECONDS_A_FILE, Build
from odrs_checks.formal.cache import Cache, Entry, default_folder
from odrs_checks.formal.compiler import NoCoqError, find_coq
from odrs_checks.formal.sources import closure, declaring, digest, shipped
from odrs_checks.formal.theorems import STATEMENTS_DIGEST, THEOREMS, Theorem
from odrs_checks.verdict import Verdict, all_of, holds, undecided


def rows() -> tuple[Theorem, ...]:
    """Each row, with its `id` and `statement`. This needs no Coq."""
    return THEOREMS


def check(
    ids: Iterable[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
    *,
    sources: Callable[[], Mapping[str, str]] = shipped,
    seconds: float = SECONDS_A_FILE,
) -> dict[str, Verdict]:
    """The verdicts of these rows, or of all. `progress` gets the files done, of how many."""
    by_id = {theorem.id: theorem for theorem in THEOREMS}
    wanted = list(by_id if ids is None else ids)
    if unknown := [typed for typed in wanted if typed not in by_id]:
        raise InputError(f"no machine-checked row has the id {quote(unknown[0])}")
    theorems = [by_id[key] for key in dict.fromkeys(wanted)]
    try:
        coq, texts, cache = find_coq(), sources(), Cache(default_folder())
        total = _files(theorems, texts)
        build = Build(coq, cache, texts, seconds, lambda done: progress and progress(done, total))
        proofs = _proofs(build, theorems)
        tested = _tested(build, {tie.name: tie for t in theorems if proofs[t.id] for tie in t.ties})
        cache.prune()
    except (NoCoqError, UntranslatableError) as error:
        return dict.fromkeys(wanted, undecided(str(error)))
    except OSError as error:
        reason = f"the proofs cannot be built ({error}); ODRS_CACHE chooses the folder for them"
        return dict.fromkeys(wanted, undecided(reason))
    return {
        t.id: all_of([proofs[t.id], _tied(t, tested)]) if proofs[t.id] else proofs[t.id]
        for t in theorems
    }


def _files(theorems: Sequence[Theorem], sources: Mapping[str, str]) -> int:
    """How many files these rows need: the written ones, an audit each, and the ties."""
    used = {tie.name: tie for theorem in theorems for tie in theorem.ties}
    roots = [declaring(sources, f"{theorem.name}_holds") or "" for theorem in theorems]
    roots += [name for tie in used.values() for name in tie.imports]
    return len(closure(sources, ["Statements", *roots])) + len(theorems) + len(used)


def _proofs(build: Build, theorems: Sequence[Theorem]) -> dict[str, Verdict]:
    """What Coq says of each theorem about the model."""
    modules = {t.name: declaring(build.sources, f"{t.name}_holds") for t in theorems}
    built = build.ask({f"Audit_{n}": audit.question(n, m) for n, m in modules.items() if m})

    def verdict(theorem: Theorem) -> Verdict:
        name = theorem.name
        proof = built.get(f"Audit_{name}", f"no Coq file proves {name}_holds")
        if not isinstance(proof, Entry):
            return undecided(proof)
        axioms = audit.assumptions(proof.output)
        if extra := [axiom for axiom in axioms if axiom not in audit.ALLOWED]:
            return undecided(f"{name} rests on {', '.join(extra)}, which is not proved")
        if (found := digest(build.sources["Statements"])) != STATEMENTS_DIGEST:
            return undecided(
                "Statements.v is not the text that the rows' words describe; once they agree "
                f"again, set STATEMENTS_DIGEST in formal/theorems.py to {found}"
            )
        trusts = [f"Coq {build.coq.version}", "the translator of the kernels"]
        if axioms:
            short = ", ".join(axiom.partition(".")[2] for axiom in axioms)
            trusts.append(f"the standard library's axioms {short}")
        reason = f"Coq accepts a proof of {name} in Statements.v"
        return holds("machine-checked", theorem.scope, reason, trusts)

    return {theorem.id: verdict(theorem) for theorem in theorems}


def _tested(build: Build, used: Mapping[str, ties.Tie]) -> dict[str, int | str]:
    """For each tie: the number of its cases when all agree, or else what went wrong."""
    found: dict[str, int | str] = {}
    cases = {}
    for name, tie in used.items():
        try:
            cases[tie.module] = name, list(tie.cases())
        except Exception as error:  # the code under test may be broken in any way
            found[name] = f"the Python raised {error!r}"
    built = build.ask({key: ties.question(used[name], cs) for key, (name, cs) in cases.items()})
    for module, (name, asked) in cases.items():
        answer = built[module]
        problem = ties.disagreement(asked, answer.output) if isinstance(answer, Entry) else answer
        found[name] = problem or len(asked)
    return found


def _tied(theorem: Theorem, tested: Mapping[str, int | str]) -> Verdict:
    for tie in theorem.ties:
        if isinstance(problem := tested[tie.name], str):
            return undecided(f"{theorem.name} is proved, but not tied ({tie.name}): {problem}")
    counts = "; ".join(f"{tie.name}, {tested[tie.name]} cases" for tie in theorem.ties)
    trust = f"that the model is the code, which is tested ({counts})"
    return holds("machine-checked", theorem.scope, trusts=[trust])
