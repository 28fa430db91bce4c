"""Section 6: what no online rounding can reach."""
