//! The product form and the Markov chain.

mod closed_forms;
mod high_precision;
mod limits;
mod random_models;

use queuenet::analysis::{Method, Options, analyze};
use queuenet::input::network::NetworkFile;
use queuenet::results::{Measures, Results};

/// A node that no job reaches, and whose `capacity` leaves the network to the Markov chain.
const NO_PRODUCT_FORM: &str =
    "\n[nodes.spare]\nservice = { type = \"exponential\", mean = 1 }\ncapacity = 1\n";

fn exponential(mean: f64) -> String {
    format!("{{ type = \"exponential\", mean = {mean:?} }}")
}

fn poisson(rate: f64) -> String {
    format!("arrivals = {{ type = \"poisson\", rate = {rate:?} }}")
}

#[track_caller]
fn solved(text: &str, measures: Measures, method: &str) -> Results {
    let mut options = Options::default();
    (options.method, options.measures) = (Method::Exact, measures);
    let results = analyze(&NetworkFile::parse(text).network().unwrap(), &options).unwrap();
    assert_eq!(results.method, method);
    results
}

/// The results of both methods.
fn solved_twice(text: &str, measures: &Measures) -> [Results; 2] {
    [
        solved(text, measures.clone(), "product-form"),
        solved(&(text.to_owned() + NO_PRODUCT_FORM), measures.clone(), "markov-chain"),
    ]
}

#[track_caller]
fn assert_close(found: impl Into<Option<f64>>, expected: f64) {
    approx::assert_relative_eq!(
        found.into().unwrap(),
        expected,
        epsilon = 0.0,
        max_relative = 1e-9
    );
}
