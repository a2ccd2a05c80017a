from collections.abc import Mapping
from typing import Any, final

__all__ = [
    "MAX_FILE_BYTES",
    "STARTER",
    "VERSION",
    "Answer",
    "Model",
    "chain",
    "chain_file",
    "fit",
    "main",
    "to_toml",
]

VERSION: str
MAX_FILE_BYTES: int
STARTER: str

@final
class Answer:
    @property
    def warnings(self) -> list[tuple[str, str, str | None]]: ...
    def render(self, format: str) -> str | None: ...

@final
class Model:
    def __new__(
        cls, source: bytes, folder: str, name: str | None, settings: list[str]
    ) -> Model: ...
    @property
    def text(self) -> str: ...
    @property
    def summary(self) -> str: ...
    def parts(self) -> tuple[bytes, str, str | None, list[str]]: ...
    def set(self, settings: list[tuple[str, Any]]) -> Model: ...
    def ask(self, command: str, flags: dict[str, list[str]]) -> Answer: ...
    def drawing(self) -> str: ...

def to_toml(description: Mapping[str, Any]) -> str: ...
def fit(data: str | list[float], flags: dict[str, list[str]]) -> Answer: ...
def chain_file(path: str, flags: dict[str, list[str]]) -> Answer: ...
def chain(
    states: int,
    transitions: list[tuple[int, int, float]],
    labels: dict[str, list[int]],
    reward: list[float] | None,
    flags: dict[str, list[str]],
) -> Answer: ...
def main(arguments: list[str]) -> int: ...
