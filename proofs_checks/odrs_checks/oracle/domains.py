"""The instances for which a target is meant, when that is not all of them."""

from collections.abc import Iterable

from odrs_checks.oracle.model import Domain, Instance, values_of

MEANINGS: dict[Domain, str] = {"equal": "all x equal", "interior": "no x of 0 or 1"}


def outside(instance: Instance, domains: Iterable[Domain]) -> Domain | None:
    """The first of the domains that does not have the instance."""
    values = values_of(instance)
    for domain in domains:
        if len(set(values)) > 1 if domain == "equal" else (0 in values or 1 in values):
            return domain
    return None
