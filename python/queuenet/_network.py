"""A model, and the questions that can be put to it."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import Error
from ._options import (
    Analysis,
    Chain,
    Comparison,
    Names,
    Path,
    Quantities,
    Quantity,
    Simulation,
    flags,
    results,
)
from ._results import Results

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Network:
    """A network of queues, or a Petri net. It is valid once made, and never changes.

    `description` is shaped like the file. Files that it names are relative to `folder`.
    """

    def __init__(self, description: Mapping[str, Any], folder: Path = ".") -> None:
        text = _native.to_toml(description)
        self._model = _native.Model(text.encode(), os.path.abspath(folder), None, [])

    @classmethod
    def _of(cls, model: _native.Model) -> Network:
        network = cls.__new__(cls)
        network._model = model
        return network

    def set(self, path: str | Mapping[str, Any], value: Any = None) -> Network:
        """A copy with an input changed, as in `set("db.servers", 4)`, or several from a dict."""
        settings = [(path, value)] if isinstance(path, str) else list(path.items())
        return self._of(self._model.set(settings))

    def _ask(self, command: str, options: Mapping[str, Any], **more: Any) -> Results:
        network = self
        if "set" in options or "load" in options:
            options = dict(options)
            network = network.set(options.pop("set", None) or {})
            load = options.pop("load", None)
            network = network if load is None else network.set("load", load)
        return results(network._model.ask(command, flags({**options, **more})), depth=4)

    def analyze(self, **options: Unpack[Analysis]) -> Results:
        """The steady state, by the best method that applies."""
        return self._ask("analyze", options)

    def simulate(
        self,
        *,
        at: Quantities | None = None,
        start: Mapping[str, int] | None = None,
        trace: Path | None = None,
        force: bool = False,
        **options: Unpack[Simulation],
    ) -> Results:
        """The steady state by simulation, or with `at`, the figures at those times.

        `trace` names a file for the event log.
        """
        return self._ask("simulate", options, at=at, start=start, trace=trace, force=force)

    def compare(
        self, *, tolerance: Quantity | None = None, **options: Unpack[Comparison]
    ) -> Results:
        """The analysis beside a simulation, or beside the log `trace`.

        Each figure that misses `tolerance` gives a warning with the code `tolerance-missed`.
        """
        return self._ask("compare", options, tolerance=tolerance)

    def sweep(
        self,
        vary: Names | Mapping[str, Quantities],
        *,
        steps: int | Iterable[int] | None = None,
        show: Names | None = None,
        **options: Unpack[Analysis],
    ) -> Results:
        """Results over one or two inputs: `{"load": [0.8, 1.2]}` or `"load=0.5..1.5"`."""
        return self._ask("sweep", options, vary=vary, steps=steps, show=show)

    def size(
        self, vary: str, until: Names, *, seek: str | None = None, **options: Unpack[Analysis]
    ) -> Results:
        """The value of the input `vary` that just meets targets such as `"p99<=250ms"`.

        A model with a schedule gets `steps`. If no value will do, `met` is false.
        """
        return self._ask("size", options, vary=vary, until=until, seek=seek)

    def transient(
        self, at: Quantities, *, start: Mapping[str, int] | None = None, **options: Unpack[Analysis]
    ) -> Results:
        """The figures at the times `at`, from the jobs `start` and under the schedules."""
        return self._ask("transient", options, at=at, start=start)

    def chain(
        self,
        *,
        label: str | None = None,
        reach: str | None = None,
        reward: Names | None = None,
        **options: Unpack[Chain],
    ) -> Results:
        """A Petri net's probability of a `label`, or of having reached one, or its `reward`."""
        return self._ask("chain", options, label=label, reach=reach, reward=reward)

    def report(
        self,
        output: Path | None = None,
        *,
        title: str | None = None,
        simulate: bool = False,
        **options: Unpack[Comparison],
    ) -> str:
        """One self-contained HTML page, which is also written to `output`."""
        name = self._model.parts()[2] or "network"
        title = title or os.path.splitext(os.path.basename(name))[0]
        page = self._ask("report", options, title=title, simulate=simulate)._need("html")
        if output is not None:
            _save(page, output, inputs=[name, options.get("trace", "")])
        return page

    def graph(self, format: str = "dot", **options: Unpack[Analysis]) -> str:
        """The drawing with its loads, as `"dot"` or `"svg"`."""
        return self._ask("graph", options, format=format)._need("table")

    def to_toml(self) -> str:
        """The text of the file, without what `set` has changed."""
        return self._model.text

    def __repr__(self) -> str:
        return f"<queuenet.Network {self._model.summary}>"

    def _repr_svg_(self) -> str | None:
        try:
            return self._model.drawing()
        except Error:
            return None

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, self._model.parts()


def _save(text: str, path: Path, inputs: Iterable[Path]) -> None:
    """Writes beside `path` and then renames, so that a failure loses nothing."""
    if os.path.realpath(path) in map(os.path.realpath, inputs):
        raise ValueError(f"`{path}` is an input, and would be overwritten")
    with tempfile.TemporaryDirectory(dir=os.path.dirname(os.path.realpath(path))) as folder:
        with open(os.path.join(folder, "new"), "w", encoding="utf-8") as file:
            file.write(text)
        os.replace(file.name, os.path.realpath(path))


def _rebuild(source: bytes, folder: str, name: str | None, settings: list[str]) -> Network:
    return Network._of(_native.Model(source, folder, name, settings))


def load(path: Path) -> Network:
    """Reads a network file, a Petri net or a JMT model."""
    with open(path, "rb") as file:
        source = file.read(_native.MAX_FILE_BYTES + 1)
    return _rebuild(source, os.path.dirname(os.path.abspath(path)), os.fspath(path), [])


def loads(text: str, folder: Path = ".") -> Network:
    """The same from its text. Files that it names are relative to `folder`."""
    return _rebuild(text.encode(), os.path.abspath(folder), "<text>", [])
