"""The docs' examples run as written.

Each page runs in a scratch folder that holds `examples/`, in the order of its blocks:

- `console`: each `$ ` line runs in bash. The lines under it must match what it prints, where `...`
  matches anything; with no lines, the output is not compared. It exits 0, or as `# exit N` says.
  A block that needs Rscript, cc or node is skipped where that is not installed.
- `pycon`: doctest, with one namespace a page.
- any block whose first line is the comment `# file: NAME` is saved under that name.
"""

import doctest
import importlib
import io
import linecache
import os
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

import odrs
import odrs_checks
import odrs_specs
from odrs_checks.cli.main import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OTHER_LANGUAGES = re.compile(r"(?m)^\$ (?:.*?[\"'&] ?)?(Rscript|cc|node) ")
# No shell syntax, and FILE.py:FUNCTION only where a child process loads it.
PLAIN = re.compile(r'odrs [\w ,./=#-]*|odrs (check|law) [\w ,./=#:"-]*')
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_command(command):
    """The exit code and all that is printed. Most commands can skip their start-up."""
    if PLAIN.fullmatch(command):
        with redirect_stdout(io.StringIO()) as printed, redirect_stderr(printed):
            return run(shlex.split(command, comments=True)[1:]), printed.getvalue()
    done = subprocess.run(
        ["bash", "-c", command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=300,
    )
    return done.returncode, done.stdout


def run_console(block):
    for command, expected in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
        returned, printed = run_command(command)
        code = re.search(r"# exit (\d+)", command)
        assert returned == int(code[1] if code else 0), f"{command}\n{printed}"
        if expected.strip():
            matches = doctest.OutputChecker().check_output(expected, printed, FLAGS)
            assert matches, f"{command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.slow
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(odrs_specs.path("examples"), tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names, skipped = {"__name__": "__main__"}, set()
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.M | re.S):
        if saved := re.match(r"# file: (\S+)\n", block):
            Path(saved[1]).write_text(block)
        elif language == "console":
            if missing := {p for p in OTHER_LANGUAGES.findall(block) if not shutil.which(p)}:
                skipped |= missing
                continue
            run_console(block)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs
    if skipped:
        pytest.skip(f"all ran but the examples that need {', '.join(sorted(skipped))}")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"^```.*?^```|`[^`\n]*`", "", page.read_text(), flags=re.M | re.S)
    for target in re.findall(r"\]\((?!https?:)([^)#\s]+)", prose):
        assert (page.parent / target).exists(), target


@pytest.mark.slow
def test_docstring_examples_run():
    for package in (odrs, odrs_checks):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            linecache.clearcache()  # or doctest checks each cached file again for each docstring
            results = doctest.testmod(importlib.import_module(module.name), optionflags=FLAGS)
            assert not results.failed, module.name


@pytest.mark.parametrize("block", ["$ echo one\ntwo\n", "$ false\n", "$ true  # exit 1\n"])
def test_a_stale_example_is_caught(block):
    with pytest.raises(AssertionError):
        run_console(block)
