"""Open the report of every network in Chromium, and check how it is laid out.

    pip install playwright
    cargo build --release
    python3 benches/report/check.py [NET.toml ...]

Without arguments it takes every file in networks/, and some awkward networks of its own.
Screenshots go to target/report-check/. Chromium is found on PATH, or in $CHROMIUM.
"""

import argparse
import json
import os
import random
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from playwright.sync_api import Browser, Page, sync_playwright

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


@dataclass(frozen=True)
class View:
    name: str
    width: int
    scheme: Literal["light", "dark"] = "light"
    media: Literal["screen", "print"] = "screen"


VIEWS = [
    View("desktop", 1280),
    View("dark", 1280, scheme="dark"),
    View("phone", 375),
    View("print", 688, media="print"),
]


def network(routes: dict[str, dict[str, float]]) -> str:
    """A bursty source that feeds the first of these nodes."""

    def table(shares: dict[str, float]) -> str:
        return "{ " + ", ".join(f"{quoted(to)} = {share}" for to, share in shares.items()) + " }"

    def quoted(name: str) -> str:
        return json.dumps(name, ensure_ascii=False)

    lines = ["[sources.in]", 'arrivals = { type = "hyperexponential", mean = 1, scv = 3 }']
    lines.append(f"routes = {table({next(iter(routes)): 1})}")
    for index, (name, shares) in enumerate(routes.items()):
        service = f'{{ type = "exponential", mean = {0.15 + 0.05 * (index * 3 % 7):.2f} }}'
        lines += [f"[nodes.{quoted(name)}]", f"service = {service}", f"routes = {table(shares)}"]
    return "\n".join(lines) + "\n"


def services() -> str:
    """Thirty nodes in tiers, used by three classes, of which one is closed."""
    lines = ['time_unit = "ms"']
    for name, rate in [("browse", "90/s"), ("search", "40/s")]:
        lines += [f"[sources.{name}]", f'class = "{name}"', "routes = { gateway = 1 }"]
        lines.append(f'arrivals = {{ type = "poisson", rate = "{rate}" }}')
    lines += [
        "[sources.buyers]",
        'class = "checkout"',
        "population = 60",
        "routes = { gateway = 1 }",
    ]
    lines.append('think = { type = "exponential", mean = "2s" }')
    tiers = [["gateway"]] + [
        [f"{name}-{index}" for index in range(count)]
        for name, count in [("web", 6), ("service", 10), ("cache", 5), ("database", 8)]
    ]
    for depth, tier in enumerate(tiers):
        for index, name in enumerate(tier):
            mean = len(tier) * (1.5 + 0.5 * ((index * 3 + depth) % 7))
            lines += [f"[nodes.{name}]", 'discipline = "ps"']
            lines.append(f'service = {{ type = "exponential", mean = {mean} }}')
            lines.append(
                f'classes.search.service = {{ type = "exponential", mean = {1.2 * mean} }}'
            )
            for following in tiers[depth + 1 : depth + 2]:
                first = index * len(following) // len(tier)
                count = -(-len(following) // len(tier))
                chosen = [following[(first + step) % len(following)] for step in range(count)]
                shares = ", ".join(f"{to} = {0.9 / count:.4f}" for to in chosen)
                lines.append(f"routes = {{ {shares} }}")
    return "\n".join(lines) + "\n"


def awkward_networks() -> dict[str, str]:
    draw = random.Random(1)
    long = "a-very-long-name-that-someone-took-from-a-deployment-manifest"
    mesh = {
        f"n{i}": {f"n{min(i + draw.randint(2, 7), 49)}": 0.4, f"n{i + 1}": 0.45}
        | ({f"n{max(i - draw.randint(0, 9), 0)}": 0.1} if i % 5 == 4 else {})
        for i in range(49)
    }
    line = {f"stage{i}": {f"stage{i + 1}": 1.0} for i in range(49)}
    fan = {f"shard{i}": {"merge": 1.0} for i in range(48)}
    return {
        "names": network(
            {
                '<b>&"x"': {"=1+1": 0.5, "倉庫": 0.3, '<b>&"x"': 0.2},
                "=1+1": {long: 1},
                "倉庫": {long: 0.5, "=1+1": 0.25},
                long: {'<b>&"x"': 0.2, long: 0.1},
            }
        ),
        "services-30": services(),
        "mesh-50": network(mesh | {"n49": {}}),
        "ring-50": network(line | {"stage49": {"stage0": 0.2}}),
        "fan-50": network({"split": dict.fromkeys(fan, 0.02)} | fan | {"merge": {}}),
    }


def write_report(program: Path, source: Path, page: Path, *options: str) -> None:
    subprocess.run([str(program), "report", str(source), "-o", str(page), *options], check=True)


def open_page(browser: Browser, report: Path, view: View, faults: list[str]) -> Page:
    page = browser.new_page(viewport={"width": view.width, "height": 900})
    page.emulate_media(media=view.media, color_scheme=view.scheme)
    page.on("console", lambda message: faults.append(f"console: {message.text}"))
    page.on("pageerror", lambda error: faults.append(f"error: {error}"))
    page.on("request", lambda r: None if r.is_navigation_request() else faults.append(r.url))
    page.goto(report.as_uri())
    return page


def check(browser: Browser, report: Path) -> list[str]:
    found = []
    for view in VIEWS:
        faults: list[str] = []
        page = open_page(browser, report, view, faults)
        faults += page.evaluate((HERE / "faults.js").read_text(encoding="utf-8"))
        page.screenshot(path=report.with_name(f"{report.stem}-{view.name}.png"), full_page=True)
        page.close()
        found += [f"{view.name}: {fault}" for fault in faults]
    return found


def take_picture(browser: Browser, report: Path, picture: Path) -> None:
    """The top of the page, down to the end of the network."""
    page = open_page(browser, report, View("picture", 1128), [])
    height = page.evaluate("document.querySelector('#network').getBoundingClientRect().bottom")
    clip_height = float(height) + 32
    page.screenshot(
        path=picture, full_page=True, clip={"x": 0, "y": 0, "width": 1128, "height": clip_height}
    )


def main() -> int:
    parser = argparse.ArgumentParser(description="Check the report's layout in Chromium.")
    parser.add_argument("networks", nargs="*", type=Path)
    parser.add_argument("--program", type=Path, default=ROOT / "target/release/queuenet")
    parser.add_argument("--picture", type=Path, help="only save the top of the first report")
    args = parser.parse_args()
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if chromium is None:
        parser.error("there is no `chromium` on PATH; install it, or set CHROMIUM")
    folder = ROOT / "target/report-check"
    folder.mkdir(parents=True, exist_ok=True)
    ready = sorted((ROOT / "networks").glob("*.toml"))
    queueing = [path for path in ready if "[places]" not in path.read_text(encoding="utf-8")]
    sources: list[Path] = args.networks or queueing
    for name, text in ({} if args.networks else awkward_networks()).items():
        sources.append(folder / f"{name}.toml")
        sources[-1].write_text(text, encoding="utf-8")

    failed = 0
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        if args.picture:
            write_report(args.program, sources[0], folder / "picture.html")
            take_picture(browser, folder / "picture.html", args.picture)
            return 0
        for source in sources:
            report = folder / f"{source.stem}.html"
            write_report(args.program, source, report, "--simulate", "--events", "200000")
            faults = check(browser, report)
            print(f"{source.name}: {len(faults)} faults", *faults[:12], sep="\n  ")
            failed += bool(faults)
    print(f"{len(sources) - failed} of {len(sources)} reports pass; screenshots are in {folder}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
