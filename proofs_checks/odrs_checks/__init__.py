"""What judges laws, implementations and the paper.

The public interface is each subpackage's `__all__`, with `odrs_checks.verdict` and
`odrs_checks.ratio`. This file imports nothing, so that the re-checker loads alone.
"""
