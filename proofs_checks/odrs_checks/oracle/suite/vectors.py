"""The permanent vectors as data, for a test suite that does not depend on odrs."""

import json
from typing import Any

from odrs import MatchingInstance
from odrs.numbers import ZERO
from odrs_checks.oracle.model import RATIO, Matrix, Question, instance_json
from odrs_checks.oracle.questions import question_from
from odrs_checks.oracle.specs import rules_for
from odrs_checks.oracle.specs.rounding import between
from odrs_checks.oracle.suite.permanent import VECTORS, VERSION
from odrs_checks.oracle.suite.vector import Family, Vector
from odrs_checks.verdict import jsonable

_MAX_LISTED = 10_000


def _expected(vector: Vector) -> dict[str, Any]:
    instance = vector.instance
    if isinstance(instance, MatchingInstance):
        demands = rules_for(Question("matching"), instance).demands()
        edges = [
            {"online": t, "offline": i, "least": demand.p}
            for (t, i), demand in zip(instance.edges, demands, strict=True)
        ]
        return {"ratio": RATIO, "edges": edges}
    if isinstance(instance, Matrix):
        lines = {"rows": instance.rows, "columns": tuple(zip(*instance.rows, strict=True))}
        return {kind: [between(sum(line, ZERO)) for line in lines[kind]] for kind in lines}
    counts = vector.family == "counts"
    questions = {spec: Question(spec, counts=counts) for spec in ("pivotal", "systematic")}
    if not counts and not vector.needs:
        questions |= {like: question_from("law", like=like) for like in ("successive", "sampford")}
    return {
        name: [
            {"indices": outcome, "p": p}
            for outcome, p in rules_for(question, instance).listed_law(_MAX_LISTED)
        ]
        for name, question in questions.items()
    }


def conformance_vectors(family: Family | None = None) -> dict[str, Any]:
    """The vectors as JSON data, each with its exact laws or the bounds that it must meet."""
    rows = [
        {
            "id": vector.id,
            "family": vector.family,
            "aims_at": vector.aims_at,
            "needs": vector.needs,
            "instance": instance_json(vector.instance),
            "expected": jsonable(_expected(vector)),
        }
        for vector in VECTORS
        if family in (None, vector.family)
    ]
    return {"format": 1, "version": VERSION, "vectors": rows}


def as_text(document: dict[str, Any]) -> str:
    """The vectors' file: one vector a line, so that a new one is one line of a diff."""
    head = json.dumps({key: value for key, value in document.items() if key != "vectors"})
    rows = ",\n".join(map(json.dumps, document["vectors"]))
    return f'{head[:-1]}, "vectors": [\n{rows}\n]}}\n'
