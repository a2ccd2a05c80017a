"""The commands that need no network."""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._network import load
from ._options import Chain, Fit, Names, Path, flags, results
from ._results import Results

if TYPE_CHECKING:
    from typing_extensions import Unpack


def fit(data: Path | Iterable[Any], role: str = "arrivals", **options: Unpack[Fit]) -> Results:
    """A law of `"arrivals"` or of `"service"`. Its `law` goes into a network's dict.

    `data` is a log's path, or any sequence, array or column of numbers, of `datetime`s or of
    `timedelta`s. Those two are taken in seconds, unless `time_unit` names another unit.
    """
    given: dict[str, Any] = {**options, "role": role}
    if isinstance(data, (str, os.PathLike)):
        return results(_native.fit(os.fspath(data), flags(given)))
    numbers, kind = _numbers(data)
    if kind:
        given = {"values": kind, **given, "log_unit": "s"}
    return results(_native.fit(numbers, flags(given)))


def _numbers(data: Any) -> tuple[list[float], str | None]:
    """The values, and for those that carry a unit, which kind of seconds they have become."""
    kind = getattr(getattr(data, "dtype", None), "kind", None)
    if kind in ("M", "m"):
        import numpy

        ticks = numpy.asarray(data, dtype=f"{kind}8[ns]")
        # Seconds since 1970 have too few digits for nanoseconds.
        since = ticks - ticks[~numpy.isnat(ticks)][:1] if kind == "M" else ticks
        seconds: list[float] = (since / numpy.timedelta64(1, "s")).tolist()
        return seconds, "timestamps" if kind == "M" else "durations"
    values = data.tolist() if hasattr(data, "tolist") else list(data)
    if values and isinstance(values[0], datetime.datetime):
        return [(value - values[0]).total_seconds() for value in values], "timestamps"
    if values and isinstance(values[0], datetime.timedelta):
        return [value.total_seconds() for value in values], "durations"
    return values, None


def chain(
    model: Any,
    *,
    label: str | Iterable[int] | None = None,
    reach: str | Iterable[int] | None = None,
    reward: Names | Path | Iterable[float] | None = None,
    labels: Path | Mapping[str, Iterable[int]] | None = None,
    **options: Unpack[Chain],
) -> Results:
    """Measures over time of a Markov chain, or of a Petri net.

    `model` is a path, or a square matrix of rates: scipy's sparse ones, an array, or a list of
    rows. Its diagonal is ignored. With a matrix, `label` and `reach` are lists of states or names
    from the dict `labels`, and `reward` has a rate for each state.
    """
    given: dict[str, Any] = {**options, "label": label, "reach": reach}
    if isinstance(model, (str, os.PathLike)):
        given["reward"] = reward
        if os.fspath(model).lower().endswith((".toml", ".jsimg", ".jsimw")):
            return results(load(model)._model.ask("chain", flags(given)))
        return results(_native.chain_file(os.fspath(model), flags({**given, "labels": labels})))
    if labels is not None and not isinstance(labels, Mapping):
        raise TypeError("with a matrix, `labels` is a dict of names and lists of states")
    named = {name: list(states) for name, states in (labels or {}).items()}
    for key in ("label", "reach"):
        if given[key] is not None and not isinstance(given[key], str):
            named["the states"], given[key] = list(given[key]), "the states"
    rates: Any = reward
    rates = None if rates is None else list(rates)
    states, transitions = _transitions(model)
    if rates is not None and len(rates) != states:
        raise ValueError(f"`reward` has {len(rates)} rates, and the chain has {states} states")
    return results(_native.chain(states, transitions, named, rates, flags(given)))


def _transitions(matrix: Any) -> tuple[int, list[tuple[int, int, float]]]:
    """The number of states, and each rate with its two states."""
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo()
        rows, columns = sparse.shape[0], {sparse.shape[1]}
        entries = list(zip(sparse.row.tolist(), sparse.col.tolist(), sparse.data.tolist()))
    else:
        dense = matrix.tolist() if hasattr(matrix, "tolist") else matrix
        rows, columns = len(dense), {len(row) for row in dense}
        entries = [(i, j, rate) for i, row in enumerate(dense) for j, rate in enumerate(row)]
    if columns != {rows}:
        raise ValueError("a matrix of rates is square, with a row and a column for each state")
    return rows, [(i, j, rate) for i, j, rate in entries if i != j and rate != 0]


def init() -> str:
    """The text of a commented network file to start from."""
    return _native.STARTER


def import_jmt(path: Path) -> str:
    """The text of a network file for a model that JMT saved."""
    return load(path)._ask("import", {})._need("table")
