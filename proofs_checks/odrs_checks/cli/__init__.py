"""The `odrs` command. Each module in `commands/` is one thin command, named after the file."""
