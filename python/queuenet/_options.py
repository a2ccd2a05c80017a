"""Keyword arguments. They have the names of the command's flags, and take what those take."""

from __future__ import annotations

import datetime
import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

from . import _native
from ._errors import QueuenetWarning
from ._results import Results

Path = str | os.PathLike[str]
Quantity = float | str | datetime.timedelta
"""A number in the model's unit, or one with its own: `"4ms"`, `"100/s"`, `"80%"`, `"08:30"`."""
Quantities = Quantity | Iterable[Quantity]
Names = str | Iterable[str]

# A flag that may be repeated takes a list, so its plural is as good as its name.
ALIASES = {
    "percentiles": "percentile",
    "distributions": "distribution",
    "methods": "method",
    "columns": "column",
    "role": "as",
}


class Common(TypedDict, total=False):
    set: Mapping[str, Any]
    load: Quantity
    threads: int


class Measures(Common, total=False):
    percentile: Quantities
    percentiles: Quantities
    wait_over: Quantity
    distribution: Names
    distributions: Names
    seed: int


class Analysis(Measures, total=False):
    method: str
    accuracy: Quantity
    order: int


class Simulation(Measures, total=False):
    precision: Quantity
    events: float
    no_controls: bool


class Log(TypedDict, total=False):
    column: Names | Mapping[str, str]
    where: Names | Mapping[str, Any]
    from_: Quantity
    to: Quantity
    time_unit: str
    log_unit: str
    layout: str
    ties: str
    decimal: str
    dates: str


class Comparison(Simulation, Log, total=False):
    method: Names
    accuracy: Quantity
    order: int
    trace: Path


class Fit(Log, total=False):
    order: int
    discrete: bool
    scale_factor: Quantity
    values: str
    time_column: str
    days: str
    threads: int


class Chain(TypedDict, total=False):
    at: Quantities
    accumulated: bool
    average: bool
    moments: int
    completion: Quantities
    epsilon: float
    relative: bool
    method: str
    regenerative_state: int
    start: int | str | Mapping[int, float]
    max_steps: int
    scale_factor: Quantity
    max_classes: int
    effort: float
    threads: int


def text(value: Any) -> str:
    """One value, as a flag takes it."""
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()}s"
    return str(os.fspath(value) if isinstance(value, os.PathLike) else value)


def texts(value: Any) -> list[str]:
    """The values of a flag that may be repeated."""
    if isinstance(value, Mapping):
        return [f"{key}={','.join(texts(item))}" for key, item in value.items()]
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [text(value)]
    return [text(item) for item in value]


def flags(options: Mapping[str, Any]) -> dict[str, list[str]]:
    """The options as the extension takes them. `None` and `False` stand for the default."""
    return {
        ALIASES.get(name, name.rstrip("_")): texts(value)
        for name, value in options.items()
        if value is not None and value is not False
    }


def results(answer: _native.Answer, depth: int = 3) -> Results:
    """Raises the answer's warnings at the user's line, which is `depth` frames up."""
    for doubt in answer.warnings:
        warnings.warn(QueuenetWarning(*doubt), stacklevel=depth)
    return Results(answer)
