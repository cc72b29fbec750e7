"""Commands that we print for the user to run."""

import re
import shlex
import sys
from collections.abc import Iterable

_PLAIN = re.compile(r"-{0,2}[A-Za-z][\w-]*|\w[\w.\\/:-]*", re.ASCII)
# cmd or PowerShell would expand these even between double quotes.
_EXPANDED = re.compile('[$`%!"\u201c-\u201e]|\\\\$')


def command_line(words: Iterable[str]) -> str:
    if sys.platform != "win32":
        return shlex.join(words)
    return " ".join(map(_for_windows, words))


def piped(line: str, command: str) -> str:
    """A command that gives a program one line of plain words."""
    if sys.platform != "win32":
        return f"echo {shlex.quote(line)} | {command}"
    return f"cmd /c echo {line} | {command}"  # PowerShell's own echo gives each word a line


def _for_windows(word: str) -> str:
    """Double quotes serve both cmd and PowerShell. Where they cannot, we follow PowerShell."""
    if _PLAIN.fullmatch(word):
        return word
    if _EXPANDED.search(word):
        return "'" + re.sub("(['\u2018-\u201b])", r"\1\1", word) + "'"
    return f'"{word}"'
