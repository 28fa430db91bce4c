"""One module a command: it defines `command`, and may define `SETTINGS` for its parser."""
