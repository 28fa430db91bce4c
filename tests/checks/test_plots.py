import json
import sys
from fractions import Fraction as F

import pytest

import odrs_specs
from odrs import Law, MatchingInstance, Scheme, level_set_law
from odrs_checks.plots import plot_families, plot_law, plot_parameters, plot_ratio
from odrs_checks.ratio import check_ratio

MAGIC = {".png": b"\x89PNG", ".svg": b"<?xml", ".pdf": b"%PDF"}


@pytest.mark.slow
def test_a_law_and_its_covariances():
    bars, matrix, _ = plot_law(level_set_law(["1/2"] * 3, "threshold")).axes
    assert [bar.get_width() for bar in bars.patches] == [0.5, 0.5]
    assert matrix.images[0].get_array()[0].tolist() == [None, -0.25, 0.25]


@pytest.mark.parametrize("law", [Law(0, {(): 1}), Law(2, {(0,): 1})])
def test_a_law_without_chance_is_drawn(law):
    assert [bar.get_width() for bar in plot_law(law).axes[0].patches] == [1]


def test_edges_against_the_guarantee():
    report = check_ratio(MatchingInstance([{"a": "1/2", "b": "1/2"}, {"a": "1/2"}]), "warmup")
    edges, worst, guarantee = plot_ratio(report).axes[0].lines
    assert list(edges.get_ydata()) == [0.75, 0.75, 1]
    assert list(worst.get_ydata()) == [0.75]
    assert guarantee.get_ydata()[0] == float(report.guarantee)


def test_the_region_marks_our_parameters_and_the_printed_ones():
    figure = plot_parameters(Scheme("b-matching", eps=F(1, 10), delta=F(1, 100)))
    points = [tuple(line.get_xydata()[0]) for line in figure.axes[0].lines]
    assert points == [(0.0339, 0.0414), (0.0347, 0.0425), (0.1, 0.01)]


def test_the_families_fall_towards_their_limits():
    for axes in plot_families().axes:
        ratios, limit = (list(line.get_ydata()) for line in axes.lines)
        assert ratios == sorted(ratios, reverse=True)
        assert 0 < ratios[-1] - limit[0] < (ratios[0] - limit[0]) / 5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "suffix"),
    [
        (["law", "1/2", "1/2"], ".png"),
        (["law", "1/2", "1/2", "--pairs"], ".pdf"),
        (["dependence", odrs_specs.path("examples", "laws", "spanning-trees.json")], ".svg"),
        (["constants"], ".svg"),
        (["limit", "--family", "pairs"], ".svg"),
    ],
)
def test_commands_draw_beside_their_output(odrs, tmp_path, arguments, suffix):
    path = tmp_path / f"picture{suffix}"
    assert odrs(*arguments, "--plot", path, "--json").json == odrs(*arguments, "--json").json
    assert path.read_bytes().startswith(MAGIC[suffix])


def test_names_are_not_read_as_mathematics(odrs, tmp_path):
    instance, picture = tmp_path / "x.jsonl", tmp_path / "x.svg"
    instance.write_text(json.dumps({"id": r"$\bad{$", "x": {"<b>": 1}}))
    assert odrs("ratio", instance, "--plot", picture).code == 0
    assert "<b>" not in picture.read_text()


@pytest.mark.parametrize("name", ["law.txt", "missing/law.png"])
def test_a_bad_destination_is_refused_first(odrs, tmp_path, name):
    done = odrs("law", "1/2", "--plot", tmp_path / name)
    assert (done.code, done.out, list(tmp_path.iterdir())) == (2, "", [])


def test_a_missing_extra_says_what_to_install(odrs, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    done = odrs("law", "1/2", "--plot", tmp_path / "law.png")
    assert done.code == 2 and '".[plot]"' in done.err
