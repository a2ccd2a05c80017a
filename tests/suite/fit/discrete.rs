//! Discrete phase-type fits, beside the least distances that another optimiser found.

use crate::support::{Scratch, number};
use approx::assert_relative_eq;
use queuenet::fit::{DiscreteFit, Options, Role, fit_discrete};
use statrs::distribution::{ContinuousCDF, LogNormal};

fn quantiles(count: u32, quantile: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..count).map(|rank| quantile((f64::from(rank) + 0.5) / f64::from(count))).collect()
}

/// Of mean 1.
fn lognormal(scv: f64) -> Vec<f64> {
    let variance = scv.ln_1p();
    let law = LogNormal::new(-variance / 2.0, variance.sqrt()).unwrap();
    quantiles(100_000, |share| law.inverse_cdf(share))
}

fn fit(times: &[f64], order: usize, scale_factor: Option<f64>) -> DiscreteFit {
    let mut options = Options::default();
    (options.role, options.order, options.scale_factor) =
        (Role::Service, Some(order), scale_factor);
    fit_discrete(times, &options).unwrap()
}

#[test]
fn the_least_distances_are_reached() {
    let (narrow, wide) = (lognormal(0.0408), lognormal(24.53));
    let uniform = |least: f64| quantiles(100_000, |share| least + share);
    for (times, order, step, least, continuous) in [
        (&narrow, 4, 0.2, 5.91e-3, 3.48e-2),
        (&narrow, 10, 0.06, 4.42e-4, 7.33e-3),
        (&uniform(0.0), 10, 0.03, 3.67e-4, 4.76e-4),
        (&uniform(1.0), 10, 0.08, 2.19e-3, 1.08e-2),
        (&wide, 4, 0.02, 1.70e-4, 3.1e-5),
    ] {
        let (given, searched) = (fit(times, order, Some(step)), fit(times, order, None));
        let found =
            [given.distance(), searched.distance(), searched.continuous_distance().unwrap()];
        println!("{found:?} at {}", searched.scale_factor());
        for (found, least) in found.into_iter().zip([least, least, continuous]) {
            assert!(found < 1.05 * least, "order {order}, step {step}: {found} for {least}");
        }
    }
}

#[test]
fn a_fixed_time_is_met_exactly() {
    let fitted = fit(&[3.0; 200], 4, None);
    assert!(fitted.distance() < 1e-6 && fitted.distribution().scv() < 1e-3, "{fitted:?}");
}

#[test]
fn the_printed_law_has_the_printed_distance_and_pastes_in() {
    let times: String = quantiles(2000, |share| 10.0 + 10.0 * share)
        .iter()
        .map(|time| format!("{time}\n"))
        .collect();
    let scratch = Scratch::with("times.txt", times);
    let options = [
        "fit",
        "times.txt",
        "--as",
        "service",
        "--discrete",
        "--order",
        "5",
        "--scale-factor",
        "2.5",
    ];
    let printed = scratch.run(&[&options[..], &["--format", "json"]].concat()).json();
    let law = &printed["law"]["service"];
    let mut state: Vec<f64> = serde_json::from_value(law["alpha"].clone()).unwrap();
    let matrix: Vec<Vec<f64>> = serde_json::from_value(law["matrix"].clone()).unwrap();
    // The midpoint rule, against the uniform law on [10, 20] itself.
    let mut distance = 0.0;
    for step in 0..200 {
        let miss = |part: f64| {
            state.iter().sum::<f64>() - (2.0 - 0.25 * (f64::from(step) + part)).clamp(0.0, 1.0)
        };
        distance += quantiles(100, |part| miss(part).powi(2)).iter().sum::<f64>() * 0.025;
        state = (0..5).map(|to| (0..5).map(|from| state[from] * matrix[from][to]).sum()).collect();
    }
    assert_relative_eq!(number(&printed, "/distance"), distance, max_relative = 1e-3);

    let source = "[sources.s]\narrivals = { type = 'poisson', rate = 0.01 }\nroutes = { q = 1 }";
    scratch.write("net.toml", format!("{source}\n[nodes.q]\n{}", scratch.run(&options).ok()));
    let results = scratch.run(&["analyze", "net.toml", "--format", "json"]).json();
    assert_relative_eq!(number(&results, "/nodes/q/utilization"), 0.15, max_relative = 0.02);
    scratch.run(&["fit", "times.txt", "--discrete"]).fails(2, &["--as service"]);
}
