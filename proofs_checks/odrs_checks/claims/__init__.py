"""The paper's claims: a ledger of what to expect, and the checks that compute each row."""

from odrs_checks.claims.ledger import ClaimResult, check_paper

__all__ = ["ClaimResult", "check_paper"]
