"""The manual's Python examples run, and its schema fits the files."""

import json
import re
import shutil
from pathlib import Path

import jsonschema
import matplotlib
import pytest

ROOT = Path(__file__).parents[2]
PAGES = [
    page
    for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
    if "```python" in page.read_text(encoding="utf-8")
]


@pytest.mark.filterwarnings("ignore::queuenet.QueuenetWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    matplotlib.use("agg")
    for folder in ["networks", "examples"]:
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
        exec(compile(block, page, "exec"), names)  # noqa: S102
    assert "qn" in names


def test_the_schema_takes_every_network_and_no_slip():
    tomllib = pytest.importorskip("tomllib")
    schema = json.loads((ROOT / "docs/reference/network.schema.json").read_text(encoding="utf-8"))
    validator = jsonschema.Draft7Validator(schema)
    for path in [*ROOT.glob("networks/*.toml"), *ROOT.glob("benches/networks/**/*.toml")]:
        text = path.read_text(encoding="utf-8")
        if "[places]" not in text:
            validator.validate(tomllib.loads(text))
            assert not validator.is_valid(tomllib.loads(text.replace("service =", "servise =")))
