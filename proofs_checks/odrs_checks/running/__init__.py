"""Other people's code: load it, run it in a child process, and describe what went wrong."""
