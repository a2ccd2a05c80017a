"""Errors, warnings, pickles, threads and signals."""

import multiprocessing
import pickle
import signal
import threading
from pathlib import Path

import pytest
import queuenet as qn

TANDEM = "networks/dual-tandem.toml"


def test_an_error_names_its_place_and_its_fix():
    with pytest.raises(qn.NoAnswer) as caught:
        qn.load(TANDEM).analyze(load=3)
    error = pickle.loads(pickle.dumps(caught.value))
    fault = error.faults[0]
    assert (error.code, fault.path, fault.file) == ("unstable", ["nodes", "q2", "service"], TANDEM)
    assert "erlang" in Path(TANDEM).read_text().splitlines()[fault.line - 1]
    assert "servers = 2" in str(error)


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda net: net.set("q3.servers", 2), "q3"),
        (lambda net: net.set("q1.servers", 0), "0 servers"),
        (lambda net: net.analyze(acuracy=0.1), "no option `acuracy`"),
        (lambda net: net.analyze(method="exakt"), "choose from"),
        (lambda net: net.analyze(seed=-1), "`seed` cannot be"),
        (lambda net: net.chain(label="x", at=1), "needs a Petri net"),
        (lambda _: qn.Network({"nodes": {"a": {}}}), "nodes.a"),
        (lambda _: qn.fit([1.0, -2.0, 3.0], role="service"), ""),
    ],
)
def test_bad_input_is_a_value_error(ask, words):
    with pytest.raises(qn.InvalidInput, match=words or None):
        ask(qn.load(TANDEM))


def test_a_warning_has_its_code_and_points_at_the_caller():
    with pytest.warns(qn.QueuenetWarning) as caught:
        qn.load("networks/peak-hour.toml").analyze(method="two-moment")
    assert (caught[0].message.code, caught[0].filename) == ("schedule-ignored", __file__)


def analyse(net):
    return net.analyze(method="two-moment")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_networks_and_results_travel_to_a_forked_process_and_back():
    net = qn.load(TANDEM).set("q2.servers", 2)
    here = analyse(net)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        there = pool.apply_async(analyse, [net]).get(timeout=60)
    assert there == here and repr(there) == repr(here)
    assert there.nodes["q2"].utilization == pytest.approx(0.2)


def test_endless_work_lets_other_threads_run_and_stops_on_ctrl_c():
    net = qn.load(TANDEM)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        net.simulate(events=1e15)
    assert analyse(net).method == "two-moment"
