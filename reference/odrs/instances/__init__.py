"""Instances: their types, their validation, and the files that hold them."""
