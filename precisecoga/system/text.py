"""Users' text on a terminal."""


def printable(text: str) -> str:
    """The text with control characters spelled out, so that it cannot steer a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


class ErrorInLines(ValueError):
    """Each argument is one line of the message. No other error may break a line."""

    def __str__(self) -> str:
        return "\n".join(map(printable, self.args))
