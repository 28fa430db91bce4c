"""Stochastic matching: the instance, its LP, Algorithm 6 and their exact analysis."""
