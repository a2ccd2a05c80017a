"""Exceptions and warnings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

# The most faults that an exception's text lists.
SHOWN = 20


class Fault(NamedTuple):
    """One thing that is wrong, with its place and its fix."""

    message: str
    help: str | None
    path: list[str]
    """The keys that lead to the place, such as `["nodes", "db", "service"]`."""
    file: str | None
    line: int | None

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else ".".join(self.path)
        text = f"{place}: {self.message}" if place else self.message
        return f"{text}\n  help: {self.help}" if self.help else text


class Error(Exception):
    """Why there is no result."""

    code: str
    """`invalid`, `unstable`, `unsupported`, `limit` or `no-convergence`."""
    faults: list[Fault]

    def __init__(self, code: str, faults: Sequence[tuple[Any, ...]]) -> None:
        super().__init__(code, faults)
        self.code = code
        self.faults = [Fault(*fault) for fault in faults]

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:SHOWN]]
        if len(self.faults) > SHOWN:
            lines.append(f"… and {len(self.faults) - SHOWN} more")
        return "\n".join(lines)


class InvalidInput(Error, ValueError):
    """The model, a file or an option is wrong. The command exits with 2."""


class NoAnswer(Error):
    """The model is unstable, past a limit, or not for this method. The command exits with 3."""


class QueuenetWarning(UserWarning):
    """A reason to doubt a figure."""

    code: str
    """The kind of warning. Unlike the text, it stays the same in every release."""
    node: str | None

    def __init__(self, message: str, code: str = "", node: str | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.node = node
