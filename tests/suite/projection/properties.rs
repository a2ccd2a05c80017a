//! What must hold for any network.

use super::{analysed, estimate, network, p99};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use queuenet::analysis::analyze;
use queuenet::results::Measures;

/// Between the logarithms of the tails at which a wait is sampled.
const STEP: f64 = 0.08;

/// A line of nodes, each of which may skip the next, and whose last may send jobs back one node.
#[derive(Debug, Clone)]
struct Model {
    /// Each node's law, mean, servers, spare places and share of jobs that skip.
    nodes: Vec<(usize, f64, usize, Option<usize>, f64)>,
    back: f64,
}

fn models() -> impl Strategy<Value = Model> {
    let node = (0..4usize, 0.2..0.6, 1..3usize, prop::option::weighted(0.3, 1..8usize), 0.0..0.5);
    (prop::collection::vec(node, 2..5), prop_oneof![Just(0.0), 0.1..0.3])
        .prop_map(|(nodes, back)| Model { nodes, back })
}

impl Model {
    fn routes(&self, from: usize) -> Vec<(usize, f64)> {
        match (self.nodes.len() - from, self.nodes[from].4) {
            (1, _) => vec![(from - 1, self.back)],
            (2, _) => vec![(from + 1, 1.0)],
            (_, skip) => vec![(from + 1, 1.0 - skip), (from + 2, skip)],
        }
    }

    /// The source's table, and then the nodes'. `unit` multiplies every time.
    fn tables(&self, unit: f64) -> Vec<String> {
        let mut tables = vec![format!(
            "[sources.in]\narrivals = {{ type = 'hyperexponential', mean = {unit}, scv = 4 }}\nroutes = {{ 0 = 1 }}\n"
        )];
        for (index, &(law, mean, servers, spare, _)) in self.nodes.iter().enumerate() {
            let law = [
                "'exponential'",
                "'erlang', phases = 2",
                "'hyperexponential', scv = 3",
                "'gamma', scv = 0.7",
            ][law];
            let routes: Vec<String> =
                self.routes(index).iter().map(|(to, share)| format!("{to} = {share}")).collect();
            let capacity =
                spare.map_or(String::new(), |spare| format!("capacity = {}", servers + spare));
            tables.push(format!(
                "[nodes.{index}]\nservice = {{ type = {law}, mean = {} }}\nservers = {servers}\n{capacity}\nroutes = {{ {} }}\n",
                mean * unit * servers as f64,
                routes.join(", ")
            ));
        }
        tables
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn flows_balance(model in models()) {
        let results = analysed(&model.tables(1.0).concat());
        let mut offered = vec![0.0; model.nodes.len()];
        offered[0] = 1.0;
        for (from, node) in results.nodes.iter().enumerate() {
            model.routes(from).into_iter().for_each(|(to, share)| offered[to] += node.throughput * share);
        }
        for (node, offered) in results.nodes.iter().zip(offered) {
            prop_assert!((offered * (1.0 - node.loss_probability) / node.throughput - 1.0).abs() < 1e-9);
            prop_assert!(node.response_time_percentiles.is_sorted_by(|a, b| a.time < b.time));
        }
        prop_assert!((results.network.throughput + results.network.loss_probability - 1.0).abs() < 1e-9);
    }

    /// The mean figures are derived from each other by Little's law, but the two whole laws are not.
    #[test]
    fn the_laws_of_the_queue_and_of_the_wait_agree_by_littles_law(model in models()) {
        // The percentile with the tail e⁻ᵘ weighs e⁻ᵘ du in the mean.
        let tails: Vec<f64> = (0..150).map(|step| (-(f64::from(step) + 0.5) * STEP).exp()).collect();
        let mut options = super::options();
        options.measures = Measures::means_only().distribution("1");
        for tail in &tails {
            options.measures = options.measures.percentile(100.0 * (1.0 - tail)).unwrap();
        }
        let results = analyze(&network(&model.tables(1.0).concat()), &options).unwrap();
        let (node, (_, mean, servers, ..)) = (&results.nodes[1], model.nodes[1]);
        let waits = node.waiting_time_percentiles.iter().zip(&tails);
        let wait: f64 = waits.map(|(percentile, tail)| percentile.time.unwrap() * tail * STEP).sum();
        let length: f64 = node.distribution.as_ref().unwrap().tail.iter().sum();
        let by_the_wait = node.throughput * (wait + mean * servers as f64);
        prop_assert!((by_the_wait / length - 1.0).abs() < 0.005, "{by_the_wait} for {length}");
    }

    #[test]
    fn the_unit_of_time_and_the_order_of_nodes_change_nothing(model in models()) {
        let plain = analysed(&model.tables(1.0).concat());
        let reversed: String = model.tables(3600.0).into_iter().rev().collect();
        let changed = analysed(&reversed);
        for node in &plain.nodes {
            let other = changed.node(&node.name).unwrap();
            prop_assert!((other.mean_queue_length / node.mean_queue_length - 1.0).abs() < 1e-6);
            prop_assert!((estimate(other.trust) - estimate(node.trust)).abs() < 1e-6);
        }
        let [plain, changed] = [plain, changed].map(|results| p99(&results.network.response_time_percentiles));
        prop_assert!((changed / (3600.0 * plain) - 1.0).abs() < 1e-6);
    }

    #[test]
    fn the_number_of_threads_changes_no_digit(model in models()) {
        let network = network(&model.tables(1.0).concat());
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| analyze(&network, &super::options()).unwrap())
        });
        prop_assert_eq!(one, three);
    }
}
