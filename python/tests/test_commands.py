"""Each counterpart gives what its command gives."""

import datetime
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import queuenet as qn
import scipy.sparse

pytestmark = pytest.mark.filterwarnings("ignore::queuenet.QueuenetWarning")

NETWORKS = sorted((Path(__file__).parents[2] / "networks").glob("*.[tj]*"))
TANDEM = "networks/dual-tandem.toml"
LOG = "examples/request-log/requests.csv"


@pytest.mark.parametrize("path", NETWORKS, ids=lambda path: path.name)
def test_analysis_of_every_ready_network(path, command):
    assert qn.load(path).analyze(accuracy="5%").to_dict() == command(
        "analyze", path, "--accuracy", "5%"
    )


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (
            lambda net: net.analyze(percentiles=[99.9], wait_over=2, distribution="q1", load=0.9),
            "analyze --percentile 99.9 --wait-over 2 --distribution q1 --load 0.9",
        ),
        (
            lambda net: net.set("q2.servers", 2).simulate(events=1e5, seed=3, no_controls=True),
            "simulate --set q2.servers=2 --events 1e5 --seed 3 --no-controls",
        ),
        (
            lambda net: net.simulate(at=[1, 2], start={"q1": 3}, precision=0.1),
            "simulate --at 1,2 --start q1=3 --precision 0.1",
        ),
        (
            lambda net: net.compare(method=["two-moment", "busy-period"], events=1e5),
            "compare --method two-moment --method busy-period --events 1e5",
        ),
        (
            lambda net: net.sweep({"load": np.array([0.8, 1.0])}, method="two-moment"),
            "sweep --vary load=0.8,1 --method two-moment",
        ),
        (
            lambda net: net.size("q2.servers", "q2.utilization<=15%", method="two-moment"),
            "size --vary q2.servers --until q2.utilization<=15% --method two-moment",
        ),
        (lambda net: net.transient([0.5], start={"q1": 2}), "transient --at 0.5 --start q1=2"),
    ],
)
def test_options_have_the_names_of_the_flags(ask, words, command):
    name, *flags = words.split()
    assert ask(qn.load(TANDEM)).to_dict() == command(name, TANDEM, *flags)


def test_a_dict_gives_the_textbook_queue():
    net = qn.Network(
        {
            "sources": {
                "in": {"arrivals": {"type": "poisson", "rate": "8/s"}, "routes": {"a.b": 1}}
            },
            "nodes": {
                "a.b": {
                    "service": {
                        "type": "exponential",
                        "mean": datetime.timedelta(milliseconds=100),
                    },
                    "servers": np.int64(1),
                    "capacity": None,
                }
            },
        }
    )
    results = net.analyze(percentiles=[99.9])
    node = results.nodes["a.b"]
    assert node.mean_queue_length == pytest.approx(4)
    assert (
        node.response_time_p99_9 == node["response_time_p99.9"] == pytest.approx(math.log(1000) / 2)
    )
    assert results.to_pandas()["mean_queue_length"][0] == pytest.approx(4)


def test_measurements_come_from_a_file_an_array_or_a_column(command):
    of_file = qn.fit(LOG, role="service", column="service_ms", order=2, time_unit="s")
    flags = ["--as", "service", "--column", "service_ms", "--order", "2", "--time-unit", "s"]
    assert of_file.to_dict() == command("fit", LOG, *flags)

    milliseconds = pd.read_csv(LOG)["service_ms"]
    for data in [list(milliseconds / 1000), pd.to_timedelta(milliseconds, unit="ms")]:
        law = qn.fit(data, role="service", order=2).law
        source = {"population": 1, "routes": {"a": 1}}
        net = qn.Network({"time_unit": "s", "sources": {"s": source}, "nodes": {"a": law}})
        mean = net.analyze(method="simulation").network.mean_response_time
        assert mean == pytest.approx(milliseconds.mean() / 1000, rel=0.03)


def test_a_chain_from_a_matrix_has_its_closed_form():
    rates = [[-2.0, 2.0], [3.0, -3.0]]
    down = 0.4 * (1 - math.exp(-5 * 0.3))
    for matrix in [rates, np.array(rates), scipy.sparse.csr_array(rates)]:
        points = qn.chain(matrix, label=[1], at=[0.3, math.inf]).points
        assert [point.value for point in points] == pytest.approx([down, 0.4])
    assert qn.chain(rates, reward=[0, 10], at=0.3).points[0].value == pytest.approx(10 * down)


def test_a_chain_from_a_file(command):
    path = "examples/database/database.tra"
    assert qn.chain(path, label="down", at=1).to_dict() == command(
        "chain", path, "--label", "down", "--at", "1"
    )


def test_documents(tmp_path):
    net = qn.loads(qn.init())
    page = net.report(tmp_path / "shop.html", title="<Shop>", method="two-moment")
    assert "&lt;Shop&gt;" in page and (tmp_path / "shop.html").read_text(encoding="utf-8") == page
    assert net.graph().startswith("digraph") and "<svg" in net._repr_svg_()
    assert "<table" in net.analyze()._repr_html_()
    assert "[nodes." in qn.import_jmt("networks/print-shop.jsimg")


def test_a_log_replaces_only_a_log(tmp_path):
    net, log = qn.load(TANDEM), tmp_path / "log.csv"
    for _ in range(2):
        net.simulate(events=2e4, trace=log)
    assert net.compare(trace=log, method="two-moment").reference == "log"
    log.write_text("my measurements")
    with pytest.raises(qn.InvalidInput, match="force=True"):
        net.simulate(events=2e4, trace=log)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["my measurements"]
