use super::{file, network};
use queuenet::analysis::{Method, Options, analyze};
use queuenet::network::Feature;

const BASE: &str = "[sources.s]\narrivals = { type = \"poisson\", rate = 0.1 }\nroutes = { a = 1 }\n\
                    [nodes.b]\nservice = LAW\n[nodes.a]\nservice = LAW\n";

/// The base network with `more` lines, which go on in the table of node `a`.
fn with(more: &str) -> String {
    format!("{BASE}{}", more.replace("; ", "\n"))
}

#[test]
fn each_fault_names_its_cause_and_its_line() {
    let cases = [
        (
            "routes = { c = { x = 1 } }; [nodes.c]; classes.s.service = LAW",
            "no service for it",
            "c = { x = 1 }",
        ),
        (
            "classes.raed.service = LAW; routes = { b = { read = 1 } }",
            "did you mean `read`",
            "raed",
        ),
        ("routes = { f = 1 }; [forks.f]; to = [\"a\", \"b\"]", "can never join", "to = "),
        ("routes = { f = 1 }; [forks.f]; to = [\"b\"]; wait_for = 2", "can never join", "wait_for"),
        (
            "routes = { l = 1 }; [balancers.l]; rule = \"random\"; to = [\"a\"]",
            "no way out",
            "routes = { l",
        ),
        (
            "[balancers.l]; rule = \"shortest\"; to = [\"b\"]",
            "did you mean `shortest_queue`",
            "rule",
        ),
        ("[balancers.l]; rule = \"random\"; to = [\"l\"]", "list only nodes", "\"l\""),
        ("[forks.b]; to = [\"a\"]", "both called `b`", "b"),
        (
            "[regions.r]; nodes = [\"a\"]; capacity = 1; [regions.q]; nodes = [\"a\"]; capacity = 1",
            "one region at most",
            "nodes = ",
        ),
        ("[regions.r]; nodes = [\"a\"]; capacity = 0", "give 1 or more", "capacity"),
        ("speeds = [1, 0]", "a speed of 0", "speeds"),
        ("breakdowns = { up = LAW }", "`down` is missing", "breakdowns"),
        ("discipline = \"prority\"", "did you mean `priority`", "discipline"),
        (
            "capacity = 2; schedule = [{ from = 0, servers = 3 }]",
            "more than its `capacity`",
            "servers = 3",
        ),
        (
            "[sources.t]; population = 3; routes = { a = 0.5 }",
            "every job of a closed workload",
            "routes = { a = 0.5",
        ),
        (
            "[sources.t]; population = 3; arrivals = LAW; routes = { a = 1 }",
            "both `arrivals` and",
            "population",
        ),
        ("[sources.t]; population = 3; path = [\"a\", \"c\"]", "`c`, which is not a node", "\"c\""),
        (
            "[sources.t]; arrivals = LAW; batch = [0.5, 0.4]; routes = { a = 1 }",
            "add up to 0.9",
            "batch",
        ),
        ("routes = { s = 1 }", "no route leads to a source", "s = 1"),
        ("patience = { type = \"gamma\", p50 = 2, p99 = 1 }", "does not go with", "p99"),
        (
            "patience = { type = \"gamma\", mean = 1, cv = 2, scv = 2 }",
            "both `scv` and `cv`",
            "patience",
        ),
    ];
    for (more, words, place) in cases {
        let file = file(&with(more));
        let error = file.network().unwrap_err();
        let [fault] = error.faults() else { panic!("{more}: {error}") };
        assert!(fault.to_string().contains(words), "{more}: {fault}");
        assert!(file.text()[fault.span.clone().unwrap()].starts_with(place), "{more}: {fault:?}");
    }
}

#[test]
fn a_fork_may_fork_again_if_that_dies_out() {
    let again = |share| {
        file(&with(&format!("routes = {{ f = {share} }}; [forks.f]; to = [\"a\", \"a\"]")))
            .network()
    };
    assert!(again(0.49).is_ok());
    assert!(again(0.5).is_err());
}

#[test]
fn a_key_that_changes_nothing_gets_a_warning() {
    let cases = [
        ("routes = { b = 1 }; when_full = \"block\"", "no-effect"),
        ("routes = { b = 1 }; discipline = \"ps\"; patience = LAW", "no-effect"),
        ("routes = { b = { x = 1 } }; [classes.x]; priority = 1", "no-effect"),
        ("routes = { b = 1 }; [classes.x]", "unused-class"),
        ("routes = { b = 1 }; [forks.f]; to = [\"b\"]", "unreached-node"),
    ];
    for (more, code) in cases {
        let network = network(&with(more));
        assert_eq!(
            network.warnings().iter().map(|it| it.code()).collect::<Vec<_>>(),
            [code],
            "{more}"
        );
    }
}

#[test]
fn a_method_refuses_each_feature_that_it_was_not_taught() {
    let cases = [
        ("routes = { b = { x = 1 } }", Feature::Classes),
        ("[sources.t]; population = 2; routes = { b = 1 }", Feature::ClosedWorkload),
        ("[sources.t]; arrivals = LAW; path = [\"b\"]", Feature::Path),
        ("[sources.t]; arrivals = LAW; batch = 2; routes = { b = 1 }", Feature::Batches),
        ("discipline = \"ps\"", Feature::ProcessorSharing),
        ("discipline = \"lcfs\"", Feature::Lcfs),
        ("speeds = [1, 2]", Feature::Speeds),
        ("patience = LAW", Feature::Patience),
        ("breakdowns = { up = LAW, down = LAW }", Feature::Breakdowns),
        ("capacity = 2; when_full = \"block\"", Feature::Blocking),
        ("capacity = 2; fallback = { b = 1 }", Feature::Fallback),
        (
            "routes = { l = 1 }; [balancers.l]; rule = \"two_choices\"; to = [\"b\"]",
            Feature::TwoChoices,
        ),
        ("routes = { f = 1 }; [forks.f]; to = [\"b\"]", Feature::Fork),
        ("[regions.r]; nodes = [\"a\"]; capacity = 2", Feature::Region),
    ];
    let mut options = Options::default();
    options.method = Method::TwoMoment;
    for (more, feature) in cases {
        let error = analyze(&network(&with(more)), &options).unwrap_err();
        assert_eq!(error.code(), "unsupported", "{more}");
        assert!(error.to_string().contains(&format!("cannot take {feature}, at ")), "{error}");
    }
}
