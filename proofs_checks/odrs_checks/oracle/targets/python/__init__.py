"""Follow unmodified Python code. All but `target` runs in a child process, which it patches."""
