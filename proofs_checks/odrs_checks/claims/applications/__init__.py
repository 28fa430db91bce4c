"""Section 5 and Appendix A: colouring, fairness, stochastic matching and cover."""
