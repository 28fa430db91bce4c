"""Reading a law: `{"n": 3, "law": [{"set": [0, 2], "p": "1/3"}, ...]}`."""

from odrs.errors import within
from odrs.instances.documents import fields, items, read_json, top_fields
from odrs.instances.text import Source, source_name
from odrs.law import Law


def law_from_json(document: object) -> Law:
    """A law from parsed JSON. What `odrs law --json` adds (`algorithm`, `x`) is passed over."""
    top = top_fields(document, ["n", "law"], ["algorithm", "x"])
    rows = []
    for k, entry in enumerate(items(top["law"], "law")):
        row = fields(entry, f"law[{k}]", ["set", "p"])
        rows.append((items(row["set"], f"law[{k}].set"), row["p"]))
    return Law(top["n"], rows)


def read_law(source: Source) -> Law:
    """Read a law from a JSON file, or from standard input for `-`."""
    with within(source_name(source)):
        return law_from_json(read_json(source))
