//! One node, from two moments of its arrivals and of its service.

use crate::network::open::OpenNode;

pub(super) struct GiGc<'a> {
    pub node: &'a OpenNode,
    /// The rate and the SCV of the arrivals.
    pub rate: f64,
    pub scv: f64,
    service_mean: f64,
    service_scv: f64,
}

impl<'a> GiGc<'a> {
    pub fn new(node: &'a OpenNode, rate: f64) -> Self {
        let (service_mean, service_scv) = (node.service.mean(), node.service.scv());
        Self { node, rate: rate.max(f64::MIN_POSITIVE), scv: 1.0, service_mean, service_scv }
    }

    fn servers(&self) -> f64 {
        self.node.server_count().map_or(f64::INFINITY, |count| count as f64)
    }

    pub fn utilization(&self, loss: f64) -> f64 {
        (self.rate * (1.0 - loss) * self.service_mean / self.servers()).min(1.0)
    }

    /// The slope and the constant that give the departures' SCV from the arrivals'.
    /// Losses count as a random split before the node.
    pub fn departure_scv(&self, loss: f64) -> (f64, f64) {
        let busy = self.utilization(loss).powi(2);
        let slope = (1.0 - busy) * (1.0 - loss);
        (slope, 1.0 - slope + busy * (self.service_scv.max(0.2) - 1.0) / self.servers().sqrt())
    }

    /// The share of arrivals that are lost, and the mean wait of the others.
    /// An overloaded node with unlimited room passes on what it can, as if it lost the rest.
    pub fn loss_and_wait(&self) -> (f64, f64) {
        let Some(servers) = self.node.server_count().or(self.node.capacity) else {
            return (0.0, 0.0);
        };
        let work = self.rate * self.service_mean;
        let (load, blocking) = (work / servers as f64, erlang_b(servers, work));
        let variability = ((self.scv + self.service_scv) / 2.0).max(1e-12);
        if let Some(capacity) = self.node.capacity {
            // As in the diffusion limit: M/M/c/K, with queue lengths in units of the variability.
            let places = (capacity - servers) as f64;
            let (loss, waiting) = finite_room(load, blocking, places / variability);
            return (loss, (waiting * variability).min(places) / (self.rate * (1.0 - loss)));
        }
        if load >= 1.0 {
            return (1.0 - 1.0 / load, f64::INFINITY);
        }
        let delay_probability = blocking / (1.0 - load * (1.0 - blocking));
        let markovian = delay_probability * self.service_mean / (servers as f64 * (1.0 - load));
        // Krämer and Langenbach-Belz's factor, for one server under smooth arrivals.
        let smoothness = if servers == 1 { (1.0 - self.scv).max(0.0) } else { 0.0 };
        let factor = (-(1.0 - load) * smoothness.powi(2) / (3.0 * load) / variability).exp();
        (0.0, markovian * variability * factor)
    }
}

/// The share of arrivals that `servers` servers without a queue lose, at this offered work.
fn erlang_b(servers: usize, work: f64) -> f64 {
    (1..=servers).fold(1.0, |loss, count| work * loss / (count as f64 + work * loss))
}

/// The loss and the mean number waiting in M/M/c with `places` waiting places, which need not be whole.
fn finite_room(load: f64, erlang_b: f64, places: f64) -> (f64, f64) {
    if places == 0.0 {
        return (erlang_b, 0.0);
    }
    // The chance that j jobs wait grows as exp(j x).
    let x = if load == 1.0 { 1e-100 } else { load.ln() };
    let span = places * x;
    let waiting_over_full = load * -(-span).exp_m1() / x.exp_m1();
    let loss = 1.0 / ((-span).exp() / erlang_b + waiting_over_full);
    let some_wait = 1.0 / (1.0 + x.exp_m1() / (erlang_b * load * span.exp_m1()));
    let mean_if_some = if span.abs().max(x.abs()) < 1e-4 {
        (places + 1.0) / 2.0 + (places * places - 1.0) * x / 12.0
    } else {
        places / -(-span).exp_m1() - 1.0 / x.exp_m1()
    };
    (loss, some_wait * mean_if_some)
}
