#!/usr/bin/env python3
"""Write a long log in each line-based layout, and measure the time and memory of reading it.

`fit --order 1` is timed on a fifth of the rows and on all of them. The search for a law is then
short, so most of the time is reading.
"""

import argparse
import math
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path

# One day of rows is copied for each further day, with the marks `@…@` filled in.
BLOCK = 10_000
Row = Callable[[int, float, float], str]


def clock(time: float) -> str:
    return f"{int(time // 3600):02}:{int(time // 60 % 60):02}:{int(time % 60):02}"


def iso(time: float) -> str:
    return f"@DATE@T{clock(time)}.{int(time % 1 * 1000):03}Z"


def epoch(time: float, digits: int) -> str:
    return "@EPOCH@" + f"{time:0{6 + digits}.{digits}f}".replace(".", "")[: 5 + digits]


def span(job: int, time: float, took: float) -> str:
    return (
        f'{{"name":"get","kind":2,"startTimeUnixNano":"{epoch(time, 9)}",'
        f'"endTimeUnixNano":"{epoch(time + took, 9)}"}}'
    )


def access(time: float) -> str:
    return f'10.0.0.1 - - [@DAY@:{clock(time)} +0000] "GET /item HTTP/1.1" 200 512'


LAYOUTS: dict[str, tuple[str, Row]] = {
    "table": (
        "timestamp,path,status,service_ms",
        lambda j, t, d: f"{iso(t)},/item,200,{d * 1e3:.1f}",
    ),
    "nginx": ("", lambda j, t, d: f'{access(t)} "-" "curl/8.5" rt={d:.3f}'),
    "apache": ("", lambda j, t, d: f"{access(t)} {d * 1e6:.0f}"),
    "jmeter": (
        "timeStamp,elapsed,label,responseCode,responseMessage,success",
        lambda j, t, d: f"{epoch(t, 3)},{d * 1e3:.0f},item,200,OK,true",
    ),
    "k6": (
        "metric_name,timestamp,metric_value,method,status",
        lambda j, t, d: (
            f"{'http_reqs' if j % 2 else 'http_req_duration'},{epoch(t, 0)},{d * 1e3:.6f},GET,200"
        ),
    ),
    "k6-json": (
        "",
        lambda j, t, d: (
            f'{{"metric":"http_req_duration","type":"Point","data":{{"time":"{iso(t)}","value":{d * 1e3:.3f}}}}}'
        ),
    ),
    "opentelemetry": ("", span),
    "jaeger": (
        "",
        lambda j, t, d: (
            f'{{"operationName":"get","startTime":{epoch(t, 6)},"duration":{d * 1e6:.0f}}}'
        ),
    ),
    "slurm": (
        "JobID|Submit|Elapsed|State",
        lambda j, t, d: (
            f"{j // 2}{'.batch' * (j % 2)}|@DATE@T{clock(t)}|{clock(d * 1e4)}|COMPLETED"
        ),
    ),
    "ciw": (
        "id_number,node,arrival_date,service_start_date,exit_date,record_type",
        lambda j, t, d: f"{j},1,@N@{t:012.6f},@N@{t:012.6f},@N@{t + d:012.6f},service",
    ),
    "simmer": (
        "name,start_time,end_time,activity_time,finished,replication",
        lambda j, t, d: f"job{j},@N@{t:012.6f},@N@{t + d:012.6f},{d:.6f},TRUE,1",
    ),
    "counts": ("time,calls", lambda j, t, d: f"{epoch(10 * j, 0)},{math.ceil(d * 100)}"),
}


def write(path: Path, layout: str, rows: int) -> None:
    header, row = LAYOUTS[layout]
    draw = random.Random(1)
    times = sorted(draw.uniform(0, 86_000) for _ in range(BLOCK))
    block = "".join(row(j, t, draw.expovariate(10)) + "\n" for j, t in enumerate(times))
    with path.open("w") as file:
        file.write(header + "\n" if header else "")
        for copy in range(rows // BLOCK):
            day = date(2025, 3, 4) + timedelta(days=copy)
            marks = {
                "@DATE@": str(day),
                "@DAY@": f"{day:%d/%b/%Y}",
                "@EPOCH@": str(17_410 + copy),
                "@N@": str(copy),
            }
            text = block
            for mark, value in marks.items():
                text = text.replace(mark, value)
            file.write(text)


def measure(binary: str, path: Path) -> tuple[float, float]:
    """Seconds of CPU, and megabytes."""
    command = [binary, "fit", str(path), "--order", "1", "--days", "mean"]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="a release build of queuenet")
    parser.add_argument("layouts", nargs="*", default=list(LAYOUTS), help="all by default")
    parser.add_argument("--rows", type=int, default=5_000_000)
    args = parser.parse_args()
    print(f"{'layout':14}{'bytes a row':>12}{'a fifth':>18}{'all rows':>18}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log")
        for layout in args.layouts:
            cells = ""
            for rows in (args.rows // 5, args.rows):
                write(path, layout, rows)
                cells += "{:9.2f} s{:4.0f} MB".format(*measure(args.binary, path))
            print(f"{layout:14}{path.stat().st_size / args.rows:12.0f}{cells}", flush=True)


if __name__ == "__main__":
    main()
