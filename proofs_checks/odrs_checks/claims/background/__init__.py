"""Section 2: contention resolution, and the lemmas on negative association."""
