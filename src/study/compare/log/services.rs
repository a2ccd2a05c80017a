//! A node's service times beside its laws.

use super::checks::{is_plausible, judge, mean, scv};
use super::evidence::shows_service;
use super::moments::Moments;
use crate::law::Distribution;
use crate::network::Checked;
use crate::simulation::{Draws, Places};
use crate::study::compare::{Input, InputCheck};

/// The most times in a log that is drawn from the model. A longer log is judged as leniently.
const MODEL_SERVICES: f64 = 100_000.0;

/// Checks the node's one law, or else each class's. `times` are those of each place.
pub(super) fn check(
    network: &Checked,
    places: &Places,
    node: usize,
    times: &[Moments],
) -> Vec<InputCheck> {
    let (name, visits) = (&network.nodes[node].name, &network.nodes[node].visits);
    let law = |visit: usize| &network.visits[visit].service;
    let Some(&first) = visits.first().filter(|_| shows_service(network, node)) else {
        return Vec::new();
    };
    if visits.iter().all(|&visit| law(visit) == law(first)) {
        return of_law(
            law(first),
            &times[node],
            [Input::ServiceMean(name.clone()), Input::ServiceScv(name.clone())],
        );
    }
    // A class on a path may visit several times, always with the same law.
    let mut by_class: Vec<_> =
        visits.iter().map(|&visit| (places.of_visit[visit], visit)).collect();
    by_class.sort_unstable();
    by_class.dedup_by_key(|(place, _)| *place);
    let of_class = |(place, visit): (usize, usize)| {
        let (node, class) =
            (name.clone(), network.classes[network.visits[visit].class].name.clone());
        let mean = Input::ClassServiceMean { node: node.clone(), class: class.clone() };
        of_law(law(visit), &times[place], [mean, Input::ClassServiceScv { node, class }])
    };
    by_class.into_iter().flat_map(of_class).collect()
}

fn of_law(law: &Distribution, times: &Moments, [of_mean, of_scv]: [Input; 2]) -> Vec<InputCheck> {
    let length = times.count().min(MODEL_SERVICES);
    let like_model =
        |statistic| move |value| is_plausible(value, Draws::of_time(law), length, statistic);
    let mut checks = Vec::new();
    if length >= 1.0 {
        checks.push(judge(of_mean, law.mean(), times.mean(), like_model(mean)));
    }
    if length >= 2.0 {
        checks.push(judge(of_scv, law.scv(), times.scv(), like_model(scv)));
    }
    checks
}
