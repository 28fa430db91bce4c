"""Users' text, made safe to show."""


def printable(text: object) -> str:
    """Escape control characters, so that text cannot move the cursor, forge a row or break XML."""
    text = str(text)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
