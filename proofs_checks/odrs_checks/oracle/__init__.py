"""Judge someone else's implementation. Hypothesis strategies are in `oracle.strategies`."""

from odrs_checks.oracle.check import assert_conforms, check_conformance
from odrs_checks.oracle.report import ConformanceReport
from odrs_checks.oracle.suite.vectors import conformance_vectors

__all__ = ["ConformanceReport", "assert_conforms", "check_conformance", "conformance_vectors"]
