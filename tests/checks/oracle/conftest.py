import pytest

from odrs_checks.oracle.suite import stages


@pytest.fixture
def only(monkeypatch):
    """`only(*words)` cuts the suite down to the instances whose ids have one of the words.

    With no words it keeps the small permanent vectors. The corners run only with `corners=True`.
    """
    chosen = stages.chosen

    def keep(*words, corners=False):
        def wanted(vector):
            small = vector.since and not vector.large
            return any(word in vector.id for word in words) if words else small

        monkeypatch.setattr(
            stages, "chosen", lambda pool, *rest: chosen(filter(wanted, pool), *rest)
        )
        if not corners:
            monkeypatch.setattr(stages, "corner_cases", lambda *_: [])

    return keep
