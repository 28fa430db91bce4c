"""Compare what was learnt of a target with what a spec demands."""
