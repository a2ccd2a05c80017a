//! JMT models, through `import` and straight into `analyze`.

mod answers;
mod laws;
mod model;
mod refusals;
mod translation;

use crate::support::{Run, Scratch, number};
use approx::assert_relative_eq;
use model::{Model, distribution, exponential, object, per_class, single, value};
use serde_json::Value;

fn import(xml: impl AsRef<[u8]>) -> Run {
    Scratch::with("m.jsimg", xml).run(&["import", "m.jsimg"])
}

/// The results, which must be the same for the model and for its import.
fn results(xml: &str) -> Value {
    let scratch = Scratch::with("m.jsimg", xml);
    scratch.run(&["import", "m.jsimg", "-o", "m.toml"]).ok();
    let [direct, imported] = ["m.jsimg", "m.toml"]
        .map(|file| scratch.run(&["analyze", file, "--format", "json"]).json());
    assert_eq!(direct, imported);
    direct
}

fn small() -> String {
    single(&exponential(9.0), &exponential(10.0), 11)
}

#[test]
fn a_size_counts_the_job_in_service() {
    let weights = (0..=11).map(|n| (f64::from(n), 0.9_f64.powi(n)));
    let expected =
        weights.clone().map(|(n, w)| n * w).sum::<f64>() / weights.map(|(_, w)| w).sum::<f64>();
    assert_relative_eq!(
        number(&results(&small()), "/nodes/Q/mean_queue_length"),
        expected,
        max_relative = 1e-9
    );
}

#[test]
fn only_as_many_servers_work_as_there_are_places() {
    let model = Model::source(&exponential(2.0), "Q");
    let json = results(&model.queue("Q", &exponential(1.0), [5, 2], &[("Sink", 0.0)]).xml());
    // Erlang's loss formula for two servers and a load of 2.
    assert_relative_eq!(number(&json, "/nodes/Q/loss_probability"), 0.4, max_relative = 1e-9);
}

#[test]
fn coxian_and_normal_service_give_pollaczek_and_khinchine() {
    let coxian =
        distribution("CoxianDistr", &[("lambda0", 4.0), ("lambda1", 0.5), ("phi0", 0.875)]);
    let normal = distribution("Normal", &[("mean", 3.2), ("standardDeviation", 0.6)]);
    for (rate, service, mean, square) in [(1.0, coxian, 0.5, 1.25), (0.2, normal, 3.2, 10.6)] {
        let response = mean + rate * square / (2.0 * (1.0 - rate * mean));
        let json = results(&single(&exponential(rate), &service, -1));
        assert_relative_eq!(
            number(&json, "/network/mean_response_time"),
            response,
            max_relative = 1e-4
        );
    }
}

#[test]
fn routers_and_loggers_fold_into_the_routes() {
    let xml = Model::source(&exponential(1.0), "Log")
        .tunnel("Log", "LogTunnel", &[("Pick", 0.0)])
        .tunnel("Pick", "ServiceTunnel", &[("Log", 0.5), ("A &amp; B", 0.2), ("Think", 0.3)])
        .queue("A &amp; B", &exponential(2.0), [3, 7], &[("Sink", 0.0), ("Pick", 0.0)])
        .delay("Think", &exponential(0.5), &[("Sink", 0.0)])
        .xml();
    insta::assert_snapshot!(import(xml).ok(), @r#"
    # Imported from the JMT model test
    # Folded into the routes: Log, Pick
    version = 1

    [sources."Source "]
    arrivals = { type = "exponential", rate = 1 }
    routes = { "A & B" = 0.4, Think = 0.6 }

    [nodes."A & B"]
    service = { type = "exponential", rate = 2 }
    servers = 3
    capacity = 7
    routes = { "A & B" = 0.2, Think = 0.3 }

    [nodes.Think]
    service = { type = "exponential", rate = 0.5 }
    servers = "infinite"
    "#);
}

#[test]
fn a_mesh_of_routers_folds_into_the_chances_of_its_exits() {
    // A random walk on a ring, which by symmetry ends at either queue as often.
    const ROUTERS: usize = 200;
    let mut model = Model::source(&exponential(1.0), "R0");
    for at in 0..ROUTERS {
        let names =
            [1, 7, ROUTERS - 1, ROUTERS - 7].map(|step| format!("R{}", (at + step) % ROUTERS));
        let mut links: Vec<_> = names.iter().map(|name| (name.as_str(), 0.0)).collect();
        links.extend((at == 30).then_some(("A", 0.0)));
        links.extend((at == ROUTERS - 30).then_some(("B", 0.0)));
        model = model.tunnel(&format!("R{at}"), "ServiceTunnel", &links);
    }
    for name in ["A", "B"] {
        model = model.queue(name, &exponential(1.0), [1, -1], &[("Sink", 0.0)]);
    }
    let json = results(&model.xml());
    assert_relative_eq!(number(&json, "/nodes/A/throughput"), 0.5, max_relative = 1e-12);
}

#[test]
fn spellings_and_harmless_options_change_nothing() {
    let expected = import(small()).stdout;
    let options = per_class("Integer", "classParallelism", &value("serverParallelism", 1))
        + &per_class(
            "NetStrategies.ImpatienceStrategies.Impatience",
            "Impatience",
            &value("Reneging", "null"),
        );
    for xml in [
        small().replace("jmt.engine.", ""),
        small().replace("<!--options-->", &object("Object", "advancedFeatures", &options)),
        small().replace("<!--options-->", &per_class("Integer", "numRequired", &value("n", 1))),
        small().replace("<!--options-->", &object("NoVacationStrategy", "vacationStrategy", "")),
        small().replace("RandomStrategy", "RoundRobinStrategy"),
        small().replace("TailStrategy", "TailStrategyPriority"),
        small().replace("<archive>", "").replace("</archive>", "").replace('\n', "\r\n"),
    ] {
        assert_eq!(import(xml).ok(), expected);
    }
    let latin: Vec<u8> = small().replace("\"Q\"", "\"Città\"").chars().map(|c| c as u8).collect();
    assert!(import(latin).ok().contains("[nodes.\"Città\"]"));
}

#[test]
fn what_is_left_out_gets_a_warning() {
    let xml = Model::source(&exponential(1.0), "Free")
        .queue(
            "Free",
            &distribution("DeterministicDistr", &[("t", 0.0)]),
            [1, -1],
            &[("Q", 0.0), ("Sink", 0.0)],
        )
        .queue("Q", &exponential(2.0), [1, -1], &[("Sink", 0.0)])
        .xml()
        .replace("</archive>", "<jmodel><parametric enabled=\"true\"/></jmodel></archive>");
    for command in ["import", "analyze"] {
        let run = Scratch::with("m.jsimg", &xml).run(&[command, "m.jsimg"]);
        run.fails(0, &["what-if", "`Free` has zero service time", "without any service"]);
    }
}

#[test]
fn an_output_file_replaces_neither_an_input_nor_anything_after_a_failure() {
    let scratch = Scratch::with("m.jsimg", small());
    scratch.run(&["import", "m.jsimg", "-o", "./m.jsimg"]).fails(2, &["is an input"]);
    scratch.run(&["import", "m.jsimg", "-o", "no/such.toml"]).fails(2, &["folder does not exist"]);
    scratch.write("old.toml", "kept");
    scratch.write("bad.jsimg", "<sim/>");
    scratch.run(&["import", "bad.jsimg", "-o", "old.toml"]).fails(2, &["no class"]);
    assert_eq!((scratch.read("m.jsimg"), scratch.read("old.toml")), (small(), "kept".into()));
}

#[cfg(unix)]
#[test]
fn an_output_goes_through_a_link_or_to_standard_output() {
    let scratch = Scratch::with("m.jsimg", small());
    std::os::unix::fs::symlink("real.toml", scratch.path("link.toml")).unwrap();
    scratch.run(&["import", "m.jsimg", "-o", "link.toml"]).ok();
    assert!(scratch.path("link.toml").is_symlink());
    assert_eq!(
        scratch.run(&["import", "m.jsimg", "-o", "/dev/stdout"]).ok(),
        scratch.read("real.toml")
    );
}
