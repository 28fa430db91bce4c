"""Follow every branch, with draws that stay lazy."""
