use super::{TANDEM, analyze};
use crate::support::{Scratch, number, queuenet, root};
use approx::assert_relative_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use queuenet::input::network::NetworkFile;

#[test]
fn each_fault_has_its_line_its_caret_and_its_fix() {
    for name in ["keys", "laws", "routes", "syntax", "version"] {
        let path = root().join(format!("tests/suite/analyze_command/bad/{name}.toml"));
        let run = analyze(std::fs::read(path).unwrap(), &[]);
        assert_eq!((run.status, run.stdout.as_str()), (2, ""));
        insta::with_settings!({ snapshot_path => "bad", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, run.stderr);
        });
    }
}

#[test]
fn an_unstable_node_gets_a_caret_and_status_3() {
    analyze(TANDEM, &["--load", "1.3"]).fails(3, &["`db`", "net.toml:11:", "^", "servers = 2"]);
}

#[test]
fn rounded_routes_are_scaled_with_a_warning() {
    let routes = "nodes.web.routes={ web = 0.3334, db = 0.3334, log = 0.3334 }";
    let network = format!("{TANDEM}[nodes.log]\nservice = {{ type = \"exponential\", rate = 9 }}");
    let run = analyze(network, &["--set", routes, "--format", "json"]);
    assert_relative_eq!(number(&run.json(), "/nodes/web/throughput"), 3.0, max_relative = 1e-9);
    assert!(run.stderr.contains("warning: the routes of node `web` add up to 1.0002"));
}

#[test]
fn doubts_are_warnings_on_standard_error_and_in_the_json() {
    for (setting, words) in [
        ("nodes.web.routes.db=0", "no job reaches node `db`"),
        ("sources.users.routes.web=0.5", "never enter"),
        ("sources.users.schedule=[{ from = 0, factor = 0 }]", "ignores the schedule"),
    ] {
        let run = analyze(TANDEM, &["--set", setting, "--format", "json"]);
        assert!(run.json()["warnings"][0].as_str().unwrap().contains(words));
        assert!(run.stderr.contains(words));
    }
}

#[test]
fn sizes_past_the_limits_are_refused_with_status_3() {
    for setting in [
        "nodes.db.servers=1e18",
        "nodes.db.capacity=1000001",
        "nodes.db.service={ type = 'erlang', phases = 1000000000, mean = 0.1 }",
        "nodes.db.service.mean=1e-300",
    ] {
        analyze(TANDEM, &["--set", setting]).fails(3, &["limit", "help:"]);
    }
    let scratch = Scratch::new();
    std::fs::File::create(scratch.path("huge.toml")).unwrap().set_len(1 << 27).unwrap();
    scratch.run(&["analyze", "huge.toml"]).fails(3, &["16 MiB"]);
    analyze("[nodes.a]\n".repeat(100_001), &[]).fails(3, &["100001 nodes"]);
}

#[test]
fn missing_and_empty_files_and_wrong_options_are_explained() {
    queuenet(&["analyze", "absent.toml"]).fails(2, &["`absent.toml`", "no such file"]);
    analyze("", &[]).fails(2, &["net.toml", "no source", "no node"]);
    analyze(TANDEM, &["--distribution", "dbb"]).fails(2, &["did you mean `db`?"]);
    analyze(TANDEM, &["--percentile", "100"]).fails(2, &["percentile 100"]);
    analyze(TANDEM, &["--method", "two-moment", "--order", "4"]).fails(2, &["--order"]);
}

#[test]
fn slips_of_pasting_and_dotted_names_are_explained() {
    analyze(TANDEM.replace("routes =", "routes\u{a0}="), &[]).fails(2, &["no-break"]);
    analyze(format!("```toml{TANDEM}```"), &[]).fails(2, &["Markdown fence"]);
    analyze(TANDEM.replace("db", "db.v1"), &[]).fails(2, &["`[nodes.\"db.v1\"]`"]);
}

#[test]
fn a_quoted_line_is_short_and_cannot_steer_the_terminal() {
    let run = analyze(format!("a = [{} \u{1b}[2J]", "1, ".repeat(50_000)), &[]);
    run.fails(2, &["net.toml:1:", "\\u{1b}"]);
    assert!(run.stderr.len() < 1000 && !run.stderr.contains('\u{1b}'));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 2000, ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_file_gives_a_sound_network_or_faults_inside_it(
        at in any::<prop::sample::Index>(),
        cut in 0..6_usize,
        put in prop::sample::select(vec!["", "0", "-", "nan", "inf", "e99", "[", "]", "{}", "[]", "\"", "é", ".", ",", "\n"]),
    ) {
        let mut text = std::fs::read_to_string(root().join("networks/packet-path.toml")).unwrap();
        let at = at.index(text.len() - cut);
        text.replace_range(at..at + cut, put);
        match NetworkFile::parse(&*text).network() {
            Ok(network) => {
                let rates = network.sources().iter().map(|source| source.arrivals().rate());
                let means = network.nodes().iter().map(|node| node.service().mean());
                prop_assert!(rates.chain(means).all(|value| value > 0.0 && value.is_finite()));
            }
            Err(error) => {
                prop_assert!(!error.faults().is_empty());
                prop_assert!(error.faults().iter().flat_map(|fault| &fault.span).all(|span| span.end <= text.len()));
            }
        }
    }
}
