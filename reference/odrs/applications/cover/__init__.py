"""Multi-stage hypergraph multi-cover (Theorem 5.15)."""
