"""Reading a law: `{"n": 3, "law": [{"set": [0, 2], "p": "1/3"}, ...]}`."""

from collections.abc import Mapping
from typing import Any

from odrs.errors import InputError, quote, within
from odrs.instances.documents import fields, items, read_json, top_fields
from odrs.instances.text import Source, source_name
from odrs.law import Law


def law_fields(document: object) -> Mapping[str, Any]:
    """A law file's keys. What `odrs law --json` adds is passed over, if the law is exact."""
    added = ["algorithm", "x", "evidence", "distance", "missable", "reason", "problems"]
    top = top_fields(document, ["n", "law"], added)
    if (evidence := top.get("evidence", "exact")) != "exact":
        raise InputError(f"the law is not exact: its evidence is {quote(evidence)}")
    if top.get("problems"):
        raise InputError("the law is that of a function that sometimes gives no answer")
    return top


def law_from_json(document: object) -> Law:
    """A law from parsed JSON."""
    top = law_fields(document)
    rows = []
    for k, entry in enumerate(items(top["law"], "law")):
        row = fields(entry, f"law[{k}]", ["set", "p"])
        rows.append((items(row["set"], f"law[{k}].set"), row["p"]))
    return Law(top["n"], rows)


def read_law(source: Source) -> Law:
    """Read a law from a JSON file, or from standard input for `-`."""
    with within(source_name(source)):
        return law_from_json(read_json(source))
