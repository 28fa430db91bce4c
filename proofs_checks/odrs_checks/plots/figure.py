"""Making and saving a figure, with no window and no global state. matplotlib loads only here."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from odrs.errors import InputError
from odrs.instances.text import replacing
from odrs_checks.extras import require

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#555555"
_FORMATS = (".png", ".svg", ".pdf")


def new_figure(width: float, height: float) -> "Figure":
    figure: Figure = require("matplotlib.figure", "plot").Figure(
        figsize=(width, height), dpi=130, layout="constrained"
    )
    return figure


def check_destination(path: Path | None) -> Path | None:
    """Refuse now what would stop a picture only after the work."""
    if path is not None:
        if path.suffix.lower() not in _FORMATS:
            raise InputError(f"--plot {path}: the name must end in one of {', '.join(_FORMATS)}")
        if not path.parent.is_dir():
            raise InputError(f"--plot {path}: there is no folder {path.parent}")
        require("matplotlib", "plot")
    return path


def save(figure: "Figure", path: Path) -> None:
    with replacing(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script the font lacks
        figure.savefig(file, format=path.suffix[1:].lower())
