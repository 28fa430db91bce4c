"""Data that ships with odrs: the claims ledger, JSON Schemas, vectors and examples."""

from pathlib import Path

__all__ = ["path"]


def path(*parts: str) -> Path:
    """Locate a shipped file, such as ``path("examples", "ads.json")``."""
    return Path(__file__).parent.joinpath(*parts)
