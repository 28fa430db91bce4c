"""Find the command, and turn every refusal into a message and an exit code."""

import importlib
import pkgutil
from collections.abc import Sequence
from typing import Annotated

import typer

from odrs.errors import InputError, TooLargeError
from odrs_checks.cli import commands
from odrs_checks.cli.output import emit_json, note
from odrs_checks.cli.writing import guarded

BAD_INPUT, UNDECIDED = 2, 3


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"odrs {version('odrs')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Exact laws, checks and proofs for online dependent rounding.

    Exit codes: 0 holds, 1 fails, 2 bad input or usage, 3 undecided or too large.
    """


def build_app(wanted: str = "") -> typer.Typer:
    """The application with the `wanted` command alone, or with all if there is no such command."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in [wanted] if wanted in names else names:
        module = importlib.import_module(f"{commands.__name__}.{name}")
        app.command(name, context_settings=getattr(module, "SETTINGS", None))(
            guarded(module.command)
        )
    return app


def run(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit code."""
    try:
        app = build_app(arguments[0] if arguments else "")
        typer.main.get_command(app).main(list(arguments), prog_name="odrs")
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):  # typer would exit 1, which means "fails"
            raise stop.__context__ from None
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except InputError as error:
        note(f"error: {error}")
        return BAD_INPUT
    except (TooLargeError, MemoryError) as error:
        reason = str(error) or "out of memory"
        note(f"undecided: {reason}")
        if "--json" in arguments:
            emit_json({"verdict": "undecided", "reason": reason})
        return UNDECIDED
    return 0
