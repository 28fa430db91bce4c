"""How long a plan will take, from its sets of bidders and the length of its numbers.

The constants are seconds on the machine of the benchmarks, fitted to their float instances.
"""

from collections.abc import Iterable, Sequence

from odrs.instances.matching import Arrival
from odrs.matching.history import table_size
from odrs.matching.planning import Offer, needs_flow
from odrs.matching.schemes import Scheme, bids_independently
from odrs.slow import SLOW_SECONDS, Notice, duration, warn_if_slow

_COUNTED = 500  # of longer histories, only some are searched for shared bins
_SLOW_ARRIVAL = 0.03
_SECONDS_AN_EDGE = 4e-5


class Forecast:
    """Follows the offers as `History` does, but only counts. It tells `notice` of slow work."""

    def __init__(self, scheme: Scheme, digits: int | None, notice: Notice, *, flows: bool) -> None:
        self._scheme, self._digits, self._notice, self._flows = scheme, digits, notice, flows
        self._past: dict[str, set[int]] = {}  # the bins that a node has shared
        self._passed: dict[str, int] = {}  # and the integers that it has passed
        self._bins = self._offers = self._most_sets = self._most_bits = 0
        self._tied, self._seconds, self._told = 0.0, 0.0, False

    def announce_copies(self, arrivals: Iterable[Arrival]) -> None:
        """Under `split`, the plan itself may be slow to make."""
        edges = sum(
            a.capacity * len(a.x) for a in arrivals if a.capacity > 1 and self._scheme.split
        )
        why, instead = f"the unit copies have {edges:,} edges", "To go faster: drop --split"
        if edges:
            warn_if_slow(self._notice, _SECONDS_AN_EDGE * edges, why, instead)

    def announce(self, plan: Iterable[Sequence[Offer]]) -> None:
        """Give the time of a whole plan, if it is long."""
        seconds = sum(self.seconds(offer) for offers in plan for offer in offers)
        if self._most_sets or self._most_bits:  # else nothing would be faster
            warn_if_slow(self._notice, seconds, self._why(), self._instead())
        self._told = True

    def watch(self, offers: Sequence[Offer]) -> None:
        """Speak when a stream, whose end is unknown, has become slow."""
        if self._told:
            return
        seconds = sum(map(self.seconds, offers))
        self._seconds += seconds
        if seconds >= _SLOW_ARRIVAL and self._seconds >= SLOW_SECONDS / 4:
            self._told = True
            self._past.clear()
            self._notice(
                f"an arrival now takes {duration(seconds)}, at a rough estimate, and later ones "
                f"may take longer: {self._why()}. {self._instead()}."
            )

    def _why(self) -> str:
        sets = [f"up to {self._most_sets:,} sets of bidders"] * bool(self._most_sets)
        digits = float(f"{0.3 * self._most_bits:.2g}")
        numbers = [f"numbers of up to {digits:,.0f} digits"] * bool(digits)
        return f"an arrival has {' and '.join(sets + numbers)}"

    def _instead(self) -> str:
        fixed = ["--digits 12 keeps the numbers short"] * (
            self._most_bits > 300 or not self._most_sets
        )
        table = ["--scheme uniform needs no sets of bidders"] * bool(self._most_sets)
        return f"To go faster: {'; '.join(fixed + table)}"

    def seconds(self, offer: Offer) -> float:
        """The time of the next offer."""
        degree, tabled = len(offer.x), self._flows and needs_flow(self._scheme, offer)
        width = max(x.denominator for x in offer.x.values()).bit_length()
        seconds, ties, passed, bits = _SECONDS_AN_EDGE * degree, 0, 0, width * degree
        if not bids_independently(self._scheme):
            ties, passed = self._history(offer)
            bits += int((width + 12) * (ties + 3 * passed))
        elif not tabled:
            if self._flows or self._scheme.name != "uniform" or offer.capacity == 1:
                return seconds
            if self._digits:
                return seconds + 3e-7 * degree**2
            self._most_bits = max(self._most_bits, bits)
            return seconds + degree**2 * bits * 7e-10 + degree * bits**2 * 2e-12
        sets, bins = min(table_size(offer.bins), 10**30), len(offer.bins)
        self._most_sets = max(self._most_sets, sets)
        if self._digits:
            return seconds + sets * bins * 4e-6 + ties * (5e-6 + min(sets, 300) * 2e-7)
        self._most_bits = max(self._most_bits, bits)
        flow = self._flows or offer.capacity > 1 or degree > sets.bit_length() + 3
        each = bins * (6e-6 if flow else 6e-7) + bits * (bins * 8e-10 + passed * 5e-11)
        return seconds + sets * each + ties * 3e-5 + bits**2 * 1e-12

    def _history(self, offer: Offer) -> tuple[int, int]:
        """How often its nodes met those of its other bins, and how many integers they passed."""
        pasts = [[self._past.get(m.node, set()) for m in members] for members, _ in offer.bins]
        events = sum(len(past) for own in pasts for past in own) * (len(pasts) > 1)
        passed = sum(self._passed.get(node, 0) for node in offer.x) * (len(pasts) > 1)
        self._offers += 1
        if events and self._offers % (1 + events // _COUNTED) == 0:
            seen: set[int] = set()
            shared: set[int] = set()
            for own in (set[int]().union(*each) for each in pasts):
                shared |= seen & own
                seen |= own
            self._tied = sum(len(past & shared) for own in pasts for past in own) / events
        for members, sizes in offer.bins:
            self._bins += 1
            if sizes:
                for member in members:
                    self._past.setdefault(member.node, set()).add(self._bins)
            elif not self._digits and (members[0].s + members[0].x).denominator > 1:
                self._passed[members[0].node] = self._passed.get(members[0].node, 0) + 1
            else:
                self._past.pop(members[0].node, None)
                self._passed.pop(members[0].node, None)
        return round(self._tied * events), passed
