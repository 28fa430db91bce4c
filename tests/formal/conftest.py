import os

import pytest


@pytest.fixture
def with_coq():
    """Tests that run Coq are asked for by name. Then a missing Coq fails them."""
    if not os.environ.get("ODRS_TEST_COQ"):
        pytest.skip("runs Coq: `make formal`, or set ODRS_TEST_COQ=1")
