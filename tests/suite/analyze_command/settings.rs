use super::{TANDEM, analyze};
use crate::support::number;
use approx::assert_relative_eq;
use queuenet::input::network::NetworkFile;
use queuenet::network::Network;

fn network(text: &str, settings: &[&str]) -> Network {
    let apply = |file: NetworkFile, setting: &&str| file.with(&setting.parse().unwrap()).unwrap();
    settings.iter().fold(NetworkFile::parse(text), apply).network().unwrap()
}

#[test]
fn a_setting_gives_what_editing_the_file_gives() {
    let gamma = "{ type = 'gamma', mean = 0.3, scv = 2 }";
    for (setting, old, new) in [
        ("nodes.db.servers=3", "[nodes.db]", "[nodes.db]\nservers = 3"),
        ("nodes.\"db\".servers = infinite", "[nodes.db]", "[nodes.db]\nservers = 'infinite'"),
        ("nodes.*.capacity=9", "service =", "capacity = 9\nservice ="),
        ("nodes.db.routes.web=.1", "[nodes.db]", "[nodes.db]\nroutes = { web = 0.1 }"),
        ("nodes.web.service.mean=0.3", "rate = 4", "mean = 0.3"),
        ("nodes.db.service.rate=3", "mean = 0.4", "rate = 3"),
        (&format!("nodes.db.service={gamma}"), "{ type = \"exponential\", mean = 0.4 }", gamma),
    ] {
        assert_eq!(
            network(TANDEM, &[setting]),
            network(&TANDEM.replace(old, new), &[]),
            "{setting}"
        );
    }
}

#[test]
fn elements_of_lists_are_reached_by_index() {
    let bursty = TANDEM
        .replace("\"poisson\", rate = 2", "'mmpp', rates = [1, 2], switching = [[0, 1], [1, 0]]");
    let settings = ["sources.users.arrivals.rates[1]=9", "sources.users.arrivals.switching.1.0=3"];
    assert_relative_eq!(network(&bursty, &settings).sources()[0].arrivals().rate(), 3.0);
}

#[test]
fn an_input_says_its_value_and_whether_it_is_whole() {
    let file = NetworkFile::parse(TANDEM);
    let input = |path: &str| file.input(&path.parse().unwrap()).map(|i| (i.whole, i.value));
    assert_eq!(input("nodes.*.servers"), Ok((true, Some(1.0))));
    assert_eq!(input("nodes.db.capacity"), Ok((true, None)));
    assert_eq!(input("nodes.web.service.mean"), Ok((false, Some(0.25))));
    assert_eq!(input("nodes.db.routes.web"), Ok((false, Some(0.0))));
    assert_eq!(input("load"), Ok((false, Some(1.0))));
    assert!(input("nodes.db.servrs").unwrap_err().to_string().contains("`servers`"));
    assert!(input("nodes.db.service").is_err());
}

#[test]
fn settings_reach_the_results() {
    let json = analyze(
        TANDEM,
        &["--set", "nodes.web.service.mean=0.75", "--load", "0.5", "--format", "json"],
    )
    .json();
    assert_relative_eq!(number(&json, "/nodes/web/mean_queue_length"), 3.0, max_relative = 1e-9);
}

#[test]
fn a_wrong_setting_is_named() {
    for (setting, fix) in [
        ("nodes.dbb.servers=2", "did you mean `db`?"),
        ("node.db.servers=2", "did you mean `nodes`?"),
        ("nodes.db.servrs=2", "did you mean `servers`?"),
        ("nodes.db.servers=1.5", "whole number"),
        ("nodes.db.servers", "PATH=VALUE"),
        ("nodes.db.service.mean=-1", "above 0"),
        ("nodes.db.service.mean.x=1", "has no `x`"),
        ("load=0", "above 0"),
    ] {
        analyze(TANDEM, &["--set", setting]).fails(2, &[setting.split('=').next().unwrap(), fix]);
    }
}
