"""The shipped steps, run on symbolic numbers: laws as formulas, and proofs for every input."""

from odrs_checks.symbolic.law import SymbolicCell, symbolic_cell, symbolic_law

__all__ = ["SymbolicCell", "symbolic_cell", "symbolic_law"]
