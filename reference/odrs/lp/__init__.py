"""Linear programs, solved exactly. Internal: the applications and the limits build on it."""
