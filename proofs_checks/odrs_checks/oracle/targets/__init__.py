"""Who is run: a Python function, a command, or a file of samples."""
