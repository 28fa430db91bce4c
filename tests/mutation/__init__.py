"""Mutation testing: `python -m tests.mutation`. See docs/mutation.md."""
