"""Making and saving a figure, with no window and no global state. matplotlib loads only here."""

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from odrs.errors import InputError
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


def picture_format(path: str) -> str:
    """The format that a name asks for, which is SVG for `-`. Refuses what cannot be drawn."""
    suffix = ".svg" if path == "-" else Path(path).suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(f"the name must end in one of {', '.join(_FORMATS)}")
    require("matplotlib", "plot")
    return suffix[1:]


def rendered(figure: "Figure", form: str) -> bytes:
    with io.BytesIO() as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script the font lacks
        figure.savefig(file, format=form)
        return file.getvalue()
