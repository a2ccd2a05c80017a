use super::{file, network};
use approx::assert_relative_eq;
use proptest::prelude::*;
use queuenet::input::network::NetworkFile;
use queuenet::results::Dimension;
use queuenet::units::TimeUnit;

fn queue(head: &str, rate: &str, service: &str) -> String {
    format!(
        "{head}\n[sources.users]\narrivals = {{ type = \"poisson\", rate = {rate} }}\n\
         routes = {{ api = \"100%\" }}\n[nodes.api]\nservice = {{ {service} }}\n"
    )
}

fn set(file: &NetworkFile, setting: &str) -> queuenet::Result<NetworkFile> {
    file.with(&setting.parse()?)
}

#[test]
fn numbers_are_in_the_unit_of_the_file() {
    let law = "type = \"constant\", mean = \"0.25s\"";
    let named = network(&queue("time_unit = \"ms\"", "\"1200/min\"", law));
    let implied = network(&queue("", "\"1200/min\"", law));
    let figures = |it: &queuenet::network::Network| {
        (it.time_unit(), it.sources()[0].arrivals().rate(), it.nodes()[0].service().mean())
    };
    assert_eq!(figures(&named), (Some(TimeUnit::Milliseconds), 0.02, 250.0));
    assert_eq!(figures(&implied), (Some(TimeUnit::Seconds), 20.0, 0.25));
    assert_eq!(network(&queue("", "2", "type = \"constant\", mean = 0.1")).time_unit(), None);
}

#[test]
fn a_bare_time_beside_a_unit_is_refused_at_its_place() {
    for service in
        ["type = \"constant\", mean = 4", "type = \"coxian\", rates = [4], continue = []"]
    {
        let file = file(&queue("", "\"20/s\"", service));
        let error = file.network().unwrap_err();
        assert!(error.to_string().contains("has no unit"), "{error}");
        assert!(file.text()[error.faults()[0].span.clone().unwrap()].ends_with('4'));
    }
    let swapped = file(&queue("", "\"20ms\"", "type = \"constant\", mean = \"1s\"")).network();
    assert!(swapped.unwrap_err().to_string().contains("a duration stands where a rate belongs"));
}

#[test]
fn every_way_to_give_a_spread_means_the_same() {
    for spread in ["scv = 0.25", "cv = 0.5", "cv = \"50%\"", "std_dev = \"2ms\""] {
        for family in ["gamma", "lognormal", "weibull", "moments", "pareto"] {
            let law = format!("type = \"{family}\", mean = \"4ms\", {spread}");
            let network = network(&queue("", "\"1/s\"", &law));
            assert_relative_eq!(network.nodes()[0].service().scv(), 0.25, max_relative = 1e-12);
        }
    }
}

#[test]
fn every_way_to_name_a_percentile_means_the_same() {
    // The 99.9th percentile of a lognormal time is 3.0902 deviations out.
    let far = 3.090_232_306_167_813f64.exp();
    for key in ["p99.9", "\"p99.9\"", "p99_9", "p999"] {
        let network =
            network(&queue("", "0.1", &format!("type = \"lognormal\", median = 1, {key} = {far}")));
        assert_relative_eq!(network.nodes()[0].service().mean(), 0.5f64.exp(), max_relative = 1e-8);
    }
}

#[test]
fn settings_take_units_and_short_paths() {
    let timed = file(&queue("", "\"20/s\"", "type = \"lognormal\", p50 = \"2ms\", p99 = \"9ms\""));
    let changed =
        set(&set(&timed, "api.service.mean=30ms").unwrap(), "users.arrivals.rate=5").unwrap();
    let network = set(&changed, "load=200%").unwrap().network().unwrap();
    assert_eq!(
        (network.time_unit(), network.sources()[0].arrivals().rate()),
        (Some(TimeUnit::Seconds), 10.0)
    );
    let input = changed.input(&"api.service.mean".parse().unwrap()).unwrap();
    assert_eq!((input.dimension, input.whole), (Dimension::Time, false));
    assert_relative_eq!(input.value.unwrap(), 0.03, max_relative = 1e-12);

    let bare = file(&queue("", "2", "type = \"constant\", mean = 0.1"));
    assert!(
        set(&bare, "api.service.mean=30ms").unwrap_err().to_string().contains("no unit of time")
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_load_is_the_same_in_every_unit(amount in 1u32..100_000, of_time in 0..7usize, of_rate in 0..7usize, of_file in 0..7usize) {
        let units = [("ns", 1e-9), ("us", 1e-6), ("ms", 1e-3), ("s", 1.0), ("min", 60.0), ("h", 3600.0), ("d", 86400.0)];
        let (time, rate) = (units[of_time], units[of_rate]);
        let head = format!("time_unit = \"{}\"", units[of_file].0);
        let law = format!("type = \"constant\", mean = \"{amount}{}\"", time.0);
        let network = network(&queue(&head, &format!("\"3/{}\"", rate.0), &law));
        let load = network.sources()[0].arrivals().rate() * network.nodes()[0].service().mean();
        assert_relative_eq!(load, 3.0 * f64::from(amount) * time.1 / rate.1, max_relative = 1e-12);
    }
}
