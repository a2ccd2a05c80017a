use super::TANDEM;
use approx::assert_relative_eq;
use queuenet::input::network::NetworkFile;
use queuenet::law::{Arrivals, Distribution};
use queuenet::network::{Network, Node, Source};

/// Laws, each with its mean and SCV worked out by hand.
const LAWS: [(&str, f64, f64); 18] = [
    ("type = 'exponential', rate = 4", 0.25, 1.0),
    ("type = 'erlang', phases = 4, mean = 2", 2.0, 0.25),
    ("type = 'hyperexponential', mean = 2, scv = 1e6", 2.0, 1e6),
    ("type = 'hyperexponential', probabilities = [0.5, 0.5], rates = [1, 0.25]", 2.5, 1.72),
    ("type = 'coxian', rates = [4, 0.5], continue = [0.125]", 0.5, 4.0),
    ("type = 'Phase-Type', alpha = [1, 0], generator = [[-2, 2], [0, -2]]", 1.0, 0.5),
    ("type = 'moments', mean = 1, scv = 2, third_moment = 20", 1.0, 2.0),
    ("type = 'deterministic', mean = 3", 3.0, 0.0),
    ("type = 'uniform', min = 0, max = 2", 1.0, 1.0 / 3.0),
    ("type = 'lognormal', mean = 2, scv = 3", 2.0, 3.0),
    ("type = 'gamma', mean = 2, scv = 3", 2.0, 3.0),
    ("type = 'weibull', mean = 2, scv = 3", 2.0, 3.0),
    ("type = 'normal', mean = 10, std_dev = 1", 10.0, 0.01),
    ("type = 'pareto', shape = 3, scale = 2", 3.0, 1.0 / 3.0),
    ("type = 'pareto', mean = 2, scv = 3", 2.0, 3.0),
    // An interrupted Poisson process has SCV 1 + 2 λ a / (a + b)², where a ends the on phase.
    ("type = 'mmpp', rates = [4, 0], switching = [[-7, 1], [1, 7]]", 0.5, 3.0),
    ("type = 'map', d0 = [[-5, 1], [1, -1]], d1 = [[4, 0], [0, 0]], rate = 10", 0.1, 3.0),
    // The first phase is left for good.
    ("type = 'mmpp', rates = [9, 2], switching = [[0, 1], [0, 0]]", 0.5, 1.0),
];

fn arrivals(law: &str, settings: &[&str]) -> Arrivals {
    let mut file = NetworkFile::parse(TANDEM.replace("type = \"poisson\", rate = 2", law));
    for setting in settings {
        file = file.with(&setting.parse().unwrap()).unwrap();
    }
    file.network().unwrap().sources()[0].arrivals().clone()
}

#[test]
fn each_law_has_its_mean_and_scv() {
    for (law, mean, scv) in LAWS {
        let arrivals = arrivals(law, &[]);
        assert_relative_eq!(1.0 / arrivals.rate(), mean, max_relative = 1e-9);
        assert_relative_eq!(arrivals.scv(), scv, max_relative = 1e-9);
    }
}

#[test]
fn any_law_takes_a_mean_a_rate_or_a_load_and_keeps_its_shape() {
    let (mean_5, rate_8) = ("sources.users.arrivals.mean=5", "sources.users.arrivals.rate=8");
    // A normal law's `mean` is a key beside its `std_dev`, so setting it does change the shape.
    for (law, mean, scv) in LAWS.into_iter().filter(|(law, ..)| !law.contains("'normal'")) {
        let cases = [
            (vec![rate_8, mean_5], 0.2),
            (vec![mean_5, rate_8], 8.0),
            (vec!["load=3"], 3.0 / mean),
            (vec!["load=3", rate_8], 24.0),
        ];
        for (settings, rate) in cases {
            let arrivals = arrivals(law, &settings);
            assert_relative_eq!(arrivals.rate(), rate, max_relative = 1e-9);
            assert_relative_eq!(arrivals.scv(), scv, max_relative = 1e-9);
        }
    }
}

#[test]
fn the_builder_checks_what_a_file_cannot_get_wrong() {
    assert!(Distribution::phase_type(&[1.0, 0.0], &[vec![-1.0], vec![]]).is_err());
    assert!(Arrivals::map(&[], &[]).is_err());
    let node = Node::new("a", Distribution::exponential(1.0).unwrap());
    let source = Source::new("s", Arrivals::poisson(0.5).unwrap()).route("a", f64::NAN);
    let error =
        Network::builder().source(source).node(node.clone()).node(node).build().unwrap_err();
    assert_eq!(error.faults().len(), 2);
    assert!(error.to_string().contains("two nodes are called `a`"));
}
