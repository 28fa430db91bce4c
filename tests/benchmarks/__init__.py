"""Benchmarks: `python -m tests.benchmarks [NAME...]`. They are measured, never asserted."""
