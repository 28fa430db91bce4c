"""What `odrs law --python` prints."""

from collections.abc import Sequence
from fractions import Fraction

from odrs import InputError
from odrs.numbers import format_decimal
from odrs_checks.cli.output import emit_json, note, number_cells, print_table
from odrs_checks.cli.writing import save_plot
from odrs_checks.oracle.instances import instance_from
from odrs_checks.oracle.model import MAX_BRANCHES, Returns
from odrs_checks.oracle.questions import question_from
from odrs_checks.oracle.their_law import TheirLaw, their_law
from odrs_checks.plots.laws import plot_law, plot_pairs
from odrs_checks.printable import printable
from odrs_checks.verdict import EXIT_CODES


def print_their_law(
    function: str,
    x: Sequence[Fraction | str] | str,
    returns: Returns,
    exact: bool,
    max_size: int | None,
    pairs: bool,
    plot: str | None,
    json: bool,
) -> int:
    """The exit code: that of `fails` if calls crash, and of `undecided` if there is no law."""
    size = max_size or MAX_BRANCHES
    question = question_from("unbiased", counts=True, returns=returns, exact=exact, max_size=size)
    instance = instance_from(x, question, note)
    assert isinstance(instance, tuple)
    found = their_law(function, question, instance)
    for text in found.notes:
        note(text)
    if found.learnt.evidence is None:
        note(f"no law was learnt: {found.learnt.reason}")
        if json:
            emit_json(found.to_json())
        return EXIT_CODES["undecided"]
    if (pairs or plot) and found.repeats:
        raise InputError("it repeats an index, and --pairs and --plot are for laws of sets")
    if plot and found.answers:
        law = found.of_sets()
        figure = plot_pairs(law.pairs()) if pairs else plot_law(law)
        figure.suptitle(f"evidence: {found.learnt.evidence}")
        save_plot(plot, lambda: figure)
    matrix = found.of_sets().pairs() if pairs and found.answers else None
    if json:
        emit_json(found.to_json() | ({"pairs": matrix} if matrix else {}))
    else:
        _print(found, matrix)
    return EXIT_CODES["fails" if sum(found.problems.values()) > question.slack else "holds"]


def _print(found: TheirLaw, matrix: Sequence[Sequence[Fraction]] | None) -> None:
    """Fractions are shown only when they are exact."""
    exact = found.learnt.evidence == "exact"
    headings = ["probability", "decimal"] if exact else ["probability"]

    def cells(p: Fraction) -> tuple[str, ...]:
        return number_cells(p) if exact else (format_decimal(p),)

    if matrix:
        n = len(matrix)
        pairs = ((i, j, *cells(matrix[i][j])) for i in range(n) for j in range(i, n))
        print_table(["i", "j", "Pr[i and j]", *headings[1:]], pairs)
    else:
        sets = (("{" + ", ".join(map(str, o)) + "}", *cells(p)) for o, p in found.answers.items())
        print_table(["set", *headings], sets)
    for problem, p in found.problems.items():
        print(printable(f"with probability {format_decimal(p)}, {problem.text}"))
    print(printable(f"evidence: {found.how}"))
