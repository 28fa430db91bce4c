"""The algorithms of *Online Dependent Rounding Schemes for Bipartite Matchings*, exactly.

The names listed here and in `odrs.applications` are the public interface. Other modules are
internal. What judges laws, implementations and the paper is in `odrs_checks`.
"""

from odrs.chance import Chance, Sampler, outcomes
from odrs.errors import InputError, TooLargeError
from odrs.instances.law_file import read_law
from odrs.instances.matching import Arrival, MatchingInstance
from odrs.instances.reading import read_level_set, read_matching
from odrs.law import Law
from odrs.levelset.algorithms import LevelSetRounder, round_level_set
from odrs.levelset.fast_law import level_set_law
from odrs.levelset.pairs import level_set_pairs
from odrs.matching.analysis import edge_probabilities
from odrs.matching.contention import ContentionResolution
from odrs.matching.enumeration import matching_law
from odrs.matching.rounding import MatchingRounder, round_matching
from odrs.matching.schemes import Scheme
from odrs.numbers import format_rational, rational

__all__ = [
    "Arrival",
    "Chance",
    "ContentionResolution",
    "InputError",
    "Law",
    "LevelSetRounder",
    "MatchingInstance",
    "MatchingRounder",
    "Sampler",
    "Scheme",
    "TooLargeError",
    "edge_probabilities",
    "format_rational",
    "level_set_law",
    "level_set_pairs",
    "matching_law",
    "outcomes",
    "rational",
    "read_law",
    "read_level_set",
    "read_matching",
    "round_level_set",
    "round_matching",
]
