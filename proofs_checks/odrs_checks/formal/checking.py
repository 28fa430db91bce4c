"""From the sources to a verdict for each row. Nothing here `fails`: a proof that breaks, or a
model that no longer matches the code, refutes nothing."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from odrs.errors import InputError, quote
from odrs_checks.formal import audit, ties
from odrs_checks.formal.bindings import UntranslatableError
from odrs_checks.formal.build import SECONDS_A_FILE, build
from odrs_checks.formal.cache import Cache, Entry, default_folder
from odrs_checks.formal.compiler import Coq, NoCoqError, find_coq
from odrs_checks.formal.sources import declaring, shipped
from odrs_checks.formal.theorems import THEOREMS, Theorem
from odrs_checks.verdict import Verdict, holds, undecided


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
    try:
        coq = find_coq()
        job = _Job(coq, [by_id[key] for key in wanted], sources())
        cache = Cache(default_folder())
        built = build(coq, cache, job.sources, job.targets, progress, seconds)
        cache.prune()
    except (NoCoqError, UntranslatableError) as error:
        return dict.fromkeys(wanted, undecided(str(error)))
    except OSError as error:
        reason = f"the proofs cannot be built ({error}); ODRS_CACHE chooses the folder for them"
        return dict.fromkeys(wanted, undecided(reason))
    return {key: job.verdict(by_id[key], built) for key in wanted}


def _module(tie: ties.Tie) -> str:
    return "Tie_" + "".join(c if c.isascii() and c.isalnum() else "_" for c in tie.name)


class _Job:
    """The files to build for some rows: an audit of each theorem, and the cases of each tie."""

    def __init__(self, coq: Coq, theorems: Sequence[Theorem], sources: Mapping[str, str]) -> None:
        self._coq = coq
        self._cases: dict[str, list[ties.Case]] = {}
        self._problems: dict[str, str] = {}
        questions = {}
        for name in (theorem.name for theorem in theorems):
            if module := declaring(sources, f"{name}_holds"):
                questions[f"Audit_{name}"] = audit.question(name, module)
            else:
                self._problems[f"Audit_{name}"] = f"no Coq file proves {name}_holds"
        for module, tie in {_module(t): t for theorem in theorems for t in theorem.ties}.items():
            try:
                self._cases[module] = list(tie.cases())
            except Exception as error:  # the code under test may be broken in any way
                self._problems[module] = f"the Python raised {error!r}"
            else:
                questions[module] = ties.question(tie, self._cases[module])
        self.sources, self.targets = {**sources, **questions}, list(questions)

    def verdict(self, theorem: Theorem, built: Mapping[str, Entry | str]) -> Verdict:
        results = {**built, **self._problems}
        proof = results[f"Audit_{theorem.name}"]
        if isinstance(proof, str):
            return undecided(proof)
        axioms = audit.assumptions(proof.output)
        if extra := [axiom for axiom in axioms if axiom not in audit.ALLOWED]:
            return undecided(f"{theorem.name} rests on {', '.join(extra)}, which is not proved")
        tested = []
        for tie in theorem.ties:
            result, cases = results[_module(tie)], self._cases.get(_module(tie), [])
            problem = result if isinstance(result, str) else ties.disagreement(cases, result.output)
            if problem:
                return undecided(f"{theorem.name} is proved, but not tied ({tie.name}): {problem}")
            tested.append(f"{tie.name}, {len(cases):,} cases")
        trusts = [f"Coq {self._coq.version}", "the translator of the kernels"]
        if axioms:
            short = ", ".join(axiom.partition(".")[2] for axiom in axioms)
            trusts.append(f"the standard library's axioms {short}")
        trusts.append(f"that the model is the code, which is tested ({'; '.join(tested)})")
        reason = f"Coq accepts a proof of {theorem.name} in Statements.v"
        return holds("machine-checked", theorem.scope, reason, trusts)
