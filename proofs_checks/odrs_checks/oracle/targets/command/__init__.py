"""A program in any language, which speaks the JSON-lines protocol."""
