//! The keys that JMT's options become.

use super::model::{Model, closed_class, exponential, object, per_class, reneging, time, value};
use super::small;
use queuenet::input::network::NetworkFile;

#[track_caller]
fn assert_becomes(xml: &str, lines: &[&str]) {
    let file = NetworkFile::parse(xml);
    assert!(file.is_imported(), "{:?}", file.network().err());
    for line in lines {
        assert!(file.text().contains(line), "`{line}` is not in\n{}", file.text());
    }
}

#[test]
fn the_options_of_a_queue() {
    let retrials = per_class("ServiceStrategy", "retrialDistributions", &time(&exponential(3.0)));
    let retrial = small().replace(">drop<", ">retrial<").replace("<!--room-->", &retrials);
    assert_becomes(&retrial, &[r#"fallback = { "Q retrials" = 1 }"#, "routes = { Q = 1 }"]);
    for (old, new, line) in [
        ("\"Server\"", "\"PSServer\"", r#"discipline = "ps""#),
        ("TailStrategy", "HeadStrategy", r#"discipline = "lcfs""#),
        ("TailStrategy", "RandStrategy", r#"discipline = "random""#),
        (
            "<!--room-->",
            &reneging(&exponential(2.0)),
            r#"patience = { type = "exponential", rate = 2 }"#,
        ),
    ] {
        assert_becomes(&small().replace(old, new), &[line]);
    }
    let unlimited = NetworkFile::parse(small().replace(">drop<", ">waiting queue<"));
    assert!(unlimited.is_imported() && !unlimited.text().contains("capacity"));
}

fn pair() -> String {
    Model::source(&exponential(1.0), "Pick")
        .tunnel("Pick", "ServiceTunnel", &[("A", 0.0), ("B", 0.0), ("C", 0.0)])
        .queue("A", &exponential(2.0), [1, -1], &[("Sink", 0.0)])
        .queue("B", &exponential(2.0), [1, -1], &[("Sink", 0.0)])
        .queue("C", &exponential(2.0), [1, -1], &[("Sink", 0.0)])
        .xml()
}

#[test]
fn routing_strategies_become_balancers() {
    let random = object("NetStrategies.RoutingStrategies.RandomStrategy", "Random", "");
    let weight = |(to, weight)| {
        object("WeightEntry", "entry", &(value("stationName", to) + &value("weight", weight)))
    };
    let weights = [("A", 4), ("B", 2), ("C", 0)].map(weight).concat();
    for (class, inside, line) in [
        ("RoundRobinStrategy", String::new(), "rule = \"round_robin\"\nto = [\"A\", \"B\", \"C\"]"),
        ("WeightedRoundRobinStrategy", weights, r#"to = ["A", "A", "B"]"#),
        ("ShortestQueueLengthRoutingStrategy", String::new(), r#"rule = "shortest_queue""#),
        ("PowerOfKRoutingStrategy", value("k", 2), r#"rule = "two_choices""#),
    ] {
        let xml = pair().replace(&random, &object(class, "Strategy", &inside));
        assert_becomes(&xml, &["[balancers.Pick]", line]);
    }
}

#[test]
fn shares_that_are_all_zero_become_equal() {
    let xml = Model::source(&exponential(1.0), "Q")
        .queue("Q", &exponential(5.0), [1, -1], &[("Q", 0.125), ("Sink", 0.125)])
        .xml();
    assert_becomes(&xml.replace("0.125", "0"), &["routes = { Q = 0.5 }", "are all 0"]);
}

#[test]
fn a_region_takes_its_tightest_limit() {
    let region = r#"<blockingRegion name="Pool"><regionNode nodeName="A"/><regionNode nodeName="B"/>
        <globalConstraint maxJobs="9"/><globalMemoryConstraint maxMemory="13"/>
        <classSize jobClass="Jobs" size="3"/><dropRules jobClass="Jobs" dropThisClass="true"/>
        </blockingRegion></sim>"#;
    let table = "[regions.Pool]\nnodes = [\"A\", \"B\"]\ncapacity = 4\nwhen_full = \"drop\"";
    assert_becomes(&pair().replace("</sim>", region), &[table]);
}

#[test]
fn a_join_gives_its_fork_a_quorum_and_routes() {
    let xml = Model::source(&exponential(1.0), "Fork")
        .fork("Fork", 2, &["A", "B"])
        .delay("A", &exponential(1.0), &[("Join", 0.0)])
        .delay("B", &exponential(1.0), &[("Join", 0.0)])
        .join("Join", Some(3), "After")
        .delay("After", &exponential(1.0), &[("Sink", 0.0)])
        .xml();
    let table = "to = [\"A\", \"A\", \"B\", \"B\"]\nwait_for = 3\nroutes = { After = 1 }";
    assert_becomes(&xml, &[table]);
}

#[test]
fn closed_classes_that_switch_share_a_source_at_the_reference_station() {
    let classes = closed_class("Jobs", 2, "Think") + &closed_class("Other", 3, "Think");
    let xml = Model::default()
        .queue("Q", &exponential(2.0), [1, -1], &[("Switch", 0.0)])
        .switch("Switch", [[1.0, 3.0], [1.0, 0.0]], "Think")
        .delay("Think", &exponential(1.0), &[("Q", 0.0)])
        .with_classes(&classes);
    let lines = [
        "population = 5\nroutes = { Think = 1 }",
        "classes.Jobs.routes = { Think = { Other = 0.75 } }",
        "count a cycle each time that a job passes `Think` in class `Jobs`",
    ];
    assert_becomes(&xml, &lines);
}
