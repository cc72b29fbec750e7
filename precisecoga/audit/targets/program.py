"""A program in any language that speaks the line protocol of docs/other-languages.md."""

import contextlib
import os
import queue
import re
import shlex
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any

from precisecoga.audit.measures import SKIPPED, Claim, one_line, read_claim
from precisecoga.audit.targets.process import (
    DeclaredArgument,
    Ended,
    Silent,
    Unreadable,
    kill_group,
    skip_reason,
    started,
)
from precisecoga.basics.exact import quoted
from precisecoga.system.shell import command_line, piped

_LONGEST_LINE = 1 << 16
# A program that only holds its output back writes it at once when its input ends.
_FLUSH_SECONDS = 0.3
_LEAST_START_SECONDS = 5
# Its input ends when we do, however that happens.
_GUARD = """\
import contextlib, os, sys
sys.stdin.read()
with contextlib.suppress(OSError):
    os.killpg(int(sys.argv[1]), 9)
"""


class Program:
    """A program to audit or hunt in, which speaks the line protocol of the manual.

    Parameters
    ----------
    command : str, path or sequence of str
        Text is split into words as a shell would, but no shell runs.

    Raises
    ------
    ValueError
        If the command is empty.
    """

    def __init__(self, command: str | os.PathLike[str] | Sequence[str]) -> None:
        if isinstance(command, str):
            command = _windows_words(command) if sys.platform == "win32" else shlex.split(command)
        elif isinstance(command, os.PathLike):
            command = [os.path.abspath(command)]  # noqa: PTH100 (a link keeps its name)
        self.arguments = list(map(os.fspath, command))
        if not self.arguments:
            raise ValueError("the program's command is empty")

    def __str__(self) -> str:
        return command_line(self.arguments)

    def __repr__(self) -> str:
        return f"Program({self.arguments!r})"


class ProgramProcess:
    hang_advice = ""

    notes: Sequence[str] = ()
    functions: Sequence[str] = ()

    def __init__(self, command: list[str], name: str, start_seconds: float) -> None:
        self._command, self._name = command, name
        self._start_seconds = max(start_seconds, _LEAST_START_SECONDS)
        self._process: subprocess.Popen[bytes] | None = None
        self._guard: subprocess.Popen[bytes] | None = None
        self._has_answered = False

    def start(self) -> list[DeclaredArgument]:
        try:
            self._process = process = started(
                self._command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
        except OSError as error:
            raise ValueError(f"cannot start {self._command[0]}: {error.strerror}") from None
        self._guard = _guard(process.pid)
        # Threads, so that a program that neither reads nor writes cannot block us. None is the end.
        self._requests = queue.SimpleQueue[bytes | None]()
        self._replies = queue.SimpleQueue[str | None]()
        for work, *given in (
            (_write, process.stdin, self._requests),
            (self._read, process.stdout, self._replies),
        ):
            threading.Thread(target=work, args=given, daemon=True).start()
        try:
            line = self._reply(self._start_seconds)
            self._refuse_a_banner(line)
            self._parameters = self._declared(line)
        except Ended:
            status = self.stop(1)
            raise ValueError(
                f"{self._name} ended with status {status} before it named its parameters"
            ) from None
        except Silent:
            raise ValueError(
                f"{self._name} did not name its parameters within {self._start_seconds:g} s; "
                "it must print that line and flush it. If it is slow to start, raise --timeout"
            ) from None
        return self._parameters

    def ask(self, arguments: Mapping[str, Any], timeout: float) -> Claim:
        with contextlib.suppress(queue.Empty):
            if (stray := self._replies.get_nowait()) is None:
                raise Ended
            raise ValueError(
                f"{self._name} printed the extra line {quoted(stray)}; answer each call with one "
                "line, and print anything else to standard error"
            )
        line = " ".join(self._words(arguments))
        start = time.perf_counter()
        self._requests.put(line.encode() + b"\n")
        reply = self._reply(timeout)
        self._has_answered = True
        return self._claim(reply)._replace(seconds=time.perf_counter() - start)

    def spelled(self, arguments: Mapping[str, Any]) -> str:
        return piped(" ".join(self._words(arguments)), self._name)

    def stop(self, grace: float = 0) -> int | None:
        process, self._process = self._process, None
        if process is None:
            return None
        self._requests.put(None)
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(grace)
        kill_group(process.pid)
        process.kill()
        if self._guard:
            with self._guard:
                self._guard.kill()
        return process.wait()

    def _refuse_a_banner(self, line: str) -> None:
        """A first line without a point's name, which another follows unasked."""
        if {"x", "t"}.isdisjoint(line.split()):
            with contextlib.suppress(queue.Empty):
                if self._replies.get(timeout=_FLUSH_SECONDS) is not None:
                    raise ValueError(
                        f"{self._name} printed {quoted(line)} before it named its parameters; "
                        "print anything else to standard error"
                    )

    def _declared(self, line: str) -> list[DeclaredArgument]:
        return [DeclaredArgument(name, True) for name in line.split()]

    def _words(self, arguments: Mapping[str, Any]) -> Iterator[str]:
        for parameter in self._parameters:
            yield from _spelled(arguments[parameter.name])

    def _lines(self, output: IO[bytes]) -> Iterator[str]:
        process = self._process
        while line := output.readline(_LONGEST_LINE):
            is_cut_off = not line.endswith(b"\n") and len(line) < _LONGEST_LINE
            if is_cut_off and process and process.wait():
                return  # it crashed halfway through a number
            yield line.decode(errors="replace").strip()

    def _read(self, output: IO[bytes], replies: "queue.SimpleQueue[str | None]") -> None:
        with output:
            for line in self._lines(output):
                replies.put(line)
                if replies.qsize() > 100:
                    break  # it talks without being asked, which the next call will say
        replies.put(None)

    def _reply(self, timeout: float) -> str:
        try:
            line = self._replies.get(timeout=timeout)
        except queue.Empty:
            self._refuse_held_output()
            raise Silent from None
        if line is None:
            raise Ended
        return line

    def _refuse_held_output(self) -> None:
        if not self._has_answered:
            self._requests.put(None)
            with contextlib.suppress(queue.Empty):
                if self._replies.get(timeout=_FLUSH_SECONDS):
                    raise ValueError(
                        f"{self._name} wrote its line only when its input was closed; "
                        "flush standard output after each line"
                    )

    def _claim(self, reply: str) -> Claim:
        word, _, rest = one_line(reply).partition(" ")
        if word == "skip":
            return Claim("", SKIPPED, skip_reason("it declined", rest))
        if word == "error":
            return Claim("", "exception", f"error: {rest}", flag="an exception")
        if re.fullmatch(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?", word):
            raise ValueError(
                f"{self._name} answered {quoted(word)}, with a decimal comma; "
                "print numbers in the C locale, with a point"
            )
        with contextlib.suppress(ValueError):
            if word:
                return read_claim(reply.split()[0])._replace(flag=rest)
        message = (
            f"{self._name} answered {quoted(reply)}, which is not a number, skip or error; "
            "print anything else to standard error"
        )
        # If the answer follows, this line was only a remark in the wrong place.
        with contextlib.suppress(queue.Empty):
            if self._replies.get(timeout=_FLUSH_SECONDS) is not None:
                raise ValueError(message)
        raise Unreadable(message, quoted(reply))


def _spelled(value: Any) -> Iterator[str]:
    """A matrix is a list of lists, and what a row does not have is an empty list."""
    if isinstance(value, list):
        yield str(len(value))
        for entry in value:
            yield from _spelled(entry)
    elif isinstance(value, float):
        yield f"{value:.17g}"
    else:
        yield str(int(value or 0)) if isinstance(value, bool | None) else str(value)


def _write(stream: IO[bytes], requests: "queue.SimpleQueue[bytes | None]") -> None:
    with contextlib.suppress(OSError), stream:
        while (line := requests.get()) is not None:
            stream.write(line)
            stream.flush()


def _guard(group: int) -> "subprocess.Popen[bytes] | None":
    """A process that ends a hung program even if we are killed outright."""
    if sys.platform == "win32":  # its job does that
        return None
    command = [sys.executable, "-I", "-S", "-c", _GUARD, str(group)]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True
    )


def _windows_words(command: str) -> list[str]:
    """By the rules of Microsoft's C runtime: a backslash is special only before a quote."""
    words: list[str] = []
    is_quoted, is_between = False, True
    for backslashes, character in re.findall(r"(\\*)(.|$)", command, re.S):
        is_separator = not character or (character.isspace() and not is_quoted)
        if is_between and (backslashes or not is_separator):
            words.append("")
        if character == '"':
            pairs, is_escaped = divmod(len(backslashes), 2)
            words[-1] += "\\" * pairs + '"' * is_escaped
            is_quoted ^= not is_escaped
        elif backslashes or not is_separator:
            words[-1] += backslashes if is_separator else backslashes + character
        is_between = is_separator
    return words
