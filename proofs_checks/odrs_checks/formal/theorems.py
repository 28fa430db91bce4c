"""The rows that Coq checks. `coq/Statements.v` has the exact statement of each."""

import re
from typing import NamedTuple

from odrs_checks.formal.ties import Tie
from odrs_checks.formal.ties_contention import CONTENTION
from odrs_checks.formal.ties_levels import KERNELS, LEVEL_SETS
from odrs_checks.formal.ties_matching import BIDDERS, BINS
from odrs_checks.formal.ties_stochastic import STOCHASTIC


class Theorem(NamedTuple):
    """A row. It holds when Coq accepts the proof and the Python agrees with the model on `ties`."""

    id: str
    statement: str
    scope: str
    ties: tuple[Tie, ...]

    @property
    def name(self) -> str:
        """`thm_3_9` for `thm-3.9/formal`. Coq has `thm_3_9_holds` and `thm_3_9_example`."""
        return re.sub("[-.]", "_", self.id.removesuffix("/formal"))


_EVERY_VECTOR = "every n and every rational x in [0, 1]^n"
_EVERY_ARRIVAL = "every arrival of every rational instance, under each scheme's default scaling"
_EVERY_RULE = "every contention rule that meets Lemma 2.1 (one exists)"
_BIDS = (KERNELS, BINS, BIDDERS)

# The `sources.digest` of the Statements.v that the words below describe.
STATEMENTS_DIGEST = "1980e8ce87c114e97bf31a4aeaec2f08"

THEOREMS = (
    Theorem(
        "P1/formal",
        "Algorithms 3 and 5 take each element with probability exactly x.",
        _EVERY_VECTOR,
        (KERNELS, LEVEL_SETS),
    ),
    Theorem(
        "P2/formal",
        "Under Algorithms 3 and 5, each prefix's count is the floor or the ceiling of its sum.",
        _EVERY_VECTOR,
        (KERNELS, LEVEL_SETS),
    ),
    Theorem(
        "thm-4.4/formal",
        "Algorithms 3 and 5 have the same output law.",
        _EVERY_VECTOR,
        (KERNELS, LEVEL_SETS),
    ),
    Theorem(
        "thm-4.5/formal",
        "Algorithm 5 has exact marginals, rounded prefix counts and a strongly Rayleigh law.",
        _EVERY_VECTOR,
        (KERNELS, LEVEL_SETS),
    ),
    Theorem(
        "lem-2.1/formal",
        "Some rule keeps at most one bidder, and each element with probability exactly α·v.",
        "every rational law of the bidders, and every rational v ≥ 0 other than 0",
        (CONTENTION,),
    ),
    Theorem(
        "lem-3.4/formal",
        "Some node of S bids with probability at least 1 - ∏(1 - x̂(B ∩ S)), over the bins B.",
        f"every set S at {_EVERY_ARRIVAL}, with any capacities (Lemma B.5)",
        _BIDS,
    ),
    Theorem(
        "lem-3.1/formal",
        "The warm-up outputs a b-matching, and gives each edge at least (1 - 1/e)·x.",
        f"every rational fractional b-matching with online capacities 1, and {_EVERY_RULE}",
        (*_BIDS, CONTENTION),
    ),
    Theorem(
        "thm-3.9/formal",
        "Algorithm 2 outputs a matching, and gives each edge at least 0.652·x.",
        f"every rational fractional matching, and {_EVERY_RULE}",
        (*_BIDS, CONTENTION),
    ),
    Theorem(
        "thm-B.3/formal",
        "At our default (ε, δ), the b-matching scheme outputs a b-matching, and gives each edge "
        "at least 0.646·x.",
        f"every rational fractional b-matching with online capacities 1, and {_EVERY_RULE}",
        (*_BIDS, CONTENTION),
    ),
    Theorem(
        "thm-5.14/formal",
        "Algorithm 6 outputs a matching whose expected weight is at least 0.652 of the LP's value.",
        "every rational instance, with any number of types, and every feasible point of its LP",
        (KERNELS, STOCHASTIC),
    ),
    Theorem(
        "history-recurrence/formal",
        "The recurrence for Pr[all of A are behind] is exact, and gives the law of the bidders.",
        _EVERY_ARRIVAL,
        _BIDS,
    ),
)
