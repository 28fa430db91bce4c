"""Who bids for an arrival: the loop over bins in Algorithm 1, with Appendix B's extension."""

from collections.abc import Iterable, Mapping

from odrs.chance import Chance
from odrs.matching.bins import Bin


def bid(bins: Iterable[Bin], bids: Mapping[str, int], chance: Chance) -> frozenset[str]:
    """Draw the bidders, given how often each node has bid before (absent means never)."""
    bidders = []
    for members, sizes in bins:
        if sizes:
            drawn = chance.pick([*sizes, 1 - sum(sizes[1:], sizes[0])])
            if drawn < len(members):
                candidate = members[drawn]
                if bids.get(candidate.node, 0) == candidate.floor:
                    bidders.append(candidate.node)
        else:
            (alone,) = members
            if chance.coin(alone.bid_probability(bids.get(alone.node, 0))):
                bidders.append(alone.node)
    return frozenset(bidders)
