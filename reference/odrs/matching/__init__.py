"""Rounding matchings online (Section 3 and Appendix B): the schemes, and their exact analysis."""
