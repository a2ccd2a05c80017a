//! What imported models of each kind give, against closed forms.

use super::model::{
    Model, closed_class, distribution, distribution_of, exponential, object, section, single, value,
};
use super::results;
use crate::support::{Scratch, number};
use approx::assert_relative_eq;
use queuenet::input::network::NetworkFile;

#[test]
fn a_closed_cycle_includes_its_reference_station() {
    let xml = Model::default()
        .delay("Think", &exponential(0.5), &[("Q", 0.0)])
        .queue("Q", &exponential(1.0), [1, -1], &[("Think", 0.0), ("Sink", 0.0)])
        .with_classes(&closed_class("Jobs", 2, "Think"));
    // The weights of 0, 1 and 2 jobs at the queue are 2, 2 and 1.
    let json = results(&xml);
    assert_relative_eq!(number(&json, "/network/throughput"), 0.6, max_relative = 1e-9);
    assert_relative_eq!(
        number(&json, "/network/mean_response_time"),
        2.0 / 0.6,
        max_relative = 1e-9
    );
    assert_relative_eq!(number(&json, "/nodes/Think/mean_queue_length"), 1.2, max_relative = 1e-9);
}

#[test]
fn a_replayer_reads_every_value_of_a_line() {
    let replayer = distribution_of("Replayer", &value("fileName", "gaps.txt"));
    let scratch = Scratch::with("m.jsimg", single(&replayer, &exponential(9.0), -1));
    scratch.write("gaps.txt", "1 3 5\n2 4\n");
    let network = NetworkFile::read(scratch.path("m.jsimg")).unwrap().network().unwrap();
    assert_relative_eq!(network.sources()[0].arrivals().rate(), 1.0 / 3.0, max_relative = 1e-9);
}

fn jmva_station(tag: &str, name: &str, times: &str, visits: f64) -> String {
    format!(
        r#"<{tag} name="{name}"><servicetimes><servicetime customerclass="C">{times}</servicetime>
        </servicetimes><visits><visit customerclass="C">{visits}</visit></visits></{tag}>"#
    )
}

#[test]
fn a_jmva_model_keeps_its_visits_and_its_product_form() {
    let stations = jmva_station("delaystation", "Think", "2", 1.0)
        + &jmva_station("listation", "Cpu", "0.4", 2.5)
        + &jmva_station("ldstation", "Disk", "2;1", 0.5);
    let json = results(&format!(
        r#"<model><parameters><classes><closedclass name="C" population="2"/></classes>
        <stations>{stations}</stations></parameters></model>"#
    ));
    // The demands are 2, 1 and 1, and the disk is twice as fast with two jobs.
    let (one_job, two_jobs) = (4.0, 2.0 + 1.0 + 0.5 + 2.0 + 2.0 + 1.0);
    let throughput = one_job / two_jobs;
    for (pointer, expected) in [
        ("/network/throughput", throughput),
        ("/nodes/Cpu/throughput", 2.5 * throughput),
        ("/nodes/Disk/mean_queue_length", (2.0 * 0.5 + 2.0 + 1.0) / two_jobs),
    ] {
        assert_relative_eq!(number(&json, pointer), expected, max_relative = 1e-9);
    }
}

/// A transition that moves one token, with `servers` clocks.
fn transition(from: &str, to: &str, servers: i32, law: &str) -> String {
    let list = |name, entry: &str| object("Object", name, entry);
    let arc = |place| {
        let counts = list("entries", &format!("<refClass>Jobs</refClass>{}", value("entry", 1)));
        list("matrix", &list("vector", &(value("stationName", place) + &counts)))
    };
    let timing = list("numbersOfServers", &value("servers", servers))
        + &list("timingStrategies", &object("ServiceTimeStrategy", "time", law));
    section("Enabling", &list("enablingConditions", &arc(from)))
        + &section("Timing", &timing)
        + &section("Firing", &list("firingOutcomes", &arc(to)))
}

fn repair_shop(failures: &str) -> String {
    let place = ["Storage", "ServiceTunnel", "Linkage"].map(|class| section(class, "")).concat();
    Model::default()
        .station("Up", &place, &["Fail"])
        .station("Fail", &transition("Up", "Down", -1, failures), &["Down"])
        .station("Down", &place, &["Mend"])
        .station("Mend", &transition("Down", "Up", 1, &exponential(1.0)), &["Up"])
        .with_classes(&closed_class("Jobs", 2, "Up"))
}

#[test]
fn a_transition_runs_a_clock_for_each_token() {
    let json = results(&repair_shop(&exponential(0.5)));
    assert_relative_eq!(number(&json, "/nodes/Up/mean_queue_length"), 1.2, max_relative = 1e-6);
    let constant = distribution("DeterministicDistr", &[("t", 2.0)]);
    super::import(repair_shop(&constant)).fails(2, &["`Fail`", "several clocks"]);
}
