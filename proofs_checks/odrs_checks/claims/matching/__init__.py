"""Section 3 and Appendix B: rounding matchings and b-matchings online."""
