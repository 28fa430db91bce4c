"""Online edge colouring of bipartite multigraphs, and its equivalence with rounding."""
