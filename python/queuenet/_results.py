"""Answers, with the names of their JSON as attributes."""

from __future__ import annotations

import html
import io
import json
from collections.abc import Iterable, KeysView
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native

if TYPE_CHECKING:
    import pandas

# Under these keys stand the user's own names, so they are plain dicts.
BY_NAME = frozenset(
    [
        "nodes",
        "classes",
        "forks",
        "regions",
        "transitions",
        "settling",
        "values",
        "servers",
        "analysis",
    ]
)
FORMATS = ("json", "table", "csv", "html", "svg")


def _wrap(value: Any, key: str = "") -> Any:
    if isinstance(value, list):
        return [_wrap(item) for item in value]
    if not isinstance(value, dict):
        return value
    return {name: _wrap(item) for name, item in value.items()} if key in BY_NAME else Record(value)


class Record:
    """An object of the JSON. A key such as `response_time_p99.9` is read with `[]`."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields

    def __getitem__(self, key: str) -> Any:
        cache: dict[str, Any] = vars(self).setdefault("_wrapped", {})
        if key not in cache:
            cache[key] = _wrap(self._fields[key], key)
        return cache[key]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        for key in self._fields:
            if name in (key, key.replace(".", "_"), key + "_"):
                return self[key]
        raise AttributeError(f"there is no `{name}` here, but {', '.join(self._fields)}")

    def __contains__(self, key: object) -> bool:
        return key in self._fields

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *(key.replace(".", "_") for key in self._fields)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and self._fields == other._fields

    def __repr__(self) -> str:
        return f"Record({self._fields!r})"

    def keys(self) -> KeysView[str]:
        """The JSON's keys."""
        return self._fields.keys()

    def to_dict(self) -> dict[str, Any]:
        """The JSON, as a new dict."""
        copy: dict[str, Any] = json.loads(json.dumps(self._fields))
        return copy


class Results(Record):
    """What a command answers. It prints as the command's table."""

    def __init__(self, answer: _native.Answer | dict[str, str | None]) -> None:
        # Nothing is rendered until it is asked for, which keeps a loop of analyses quick.
        self._answer = answer

    def _render(self, format: str) -> str | None:
        answer = self._answer
        return answer[format] if isinstance(answer, dict) else answer.render(format)

    def _need(self, format: str) -> str:
        text = self._render(format)
        if text is None:
            raise TypeError(f"these results have no {format.upper()}")
        return text

    @cached_property
    def _fields(self) -> dict[str, Any]:  # type: ignore[override]
        fields: dict[str, Any] = json.loads(self.to_json())
        return fields

    def to_json(self) -> str:
        """What `--format json` prints."""
        return self._need("json")

    def to_csv(self) -> str:
        """What `--format csv` prints."""
        return self._need("csv")

    def to_svg(self) -> str:
        """What `--plot` draws, for a sweep and for results over time."""
        return self._need("svg")

    def to_pandas(self) -> pandas.DataFrame:
        """The rows and columns of the CSV. It needs pandas."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("`to_pandas` needs pandas: pip install pandas") from error
        names = {"node": str, "class": str}
        return pandas.read_csv(
            io.StringIO(self.to_csv()),
            dtype=names,
            keep_default_na=False,
            na_values=[""],
        )

    def __repr__(self) -> str:
        return self._need("table").rstrip("\n")

    def _repr_html_(self) -> str:
        return self._render("html") or f"<pre>{html.escape(repr(self))}</pre>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Results, ({format: self._render(format) for format in FORMATS},)
