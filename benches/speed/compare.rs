//! Reading a log and comparing with it. `benches/long_log.py` measures ten million rows.

use divan::Bencher;
use divan::counter::ItemsCount;
use queuenet::input::event_log;
use queuenet::output::event_log::{HEADER, Rows};
use queuenet::results::Measures;
use queuenet::simulation::{Length, Monitor, Options, Visit, simulate};
use queuenet::study::compare::Comparison;
use std::sync::Mutex;

struct Log(Rows, Mutex<Vec<u8>>);

impl Monitor for Log {
    fn watches_visits(&self) -> bool {
        true
    }

    fn visited(&self, visits: &[Visit]) {
        self.1.lock().unwrap().extend(self.0.render(visits));
    }
}

#[divan::bench(sample_count = 3, sample_size = 1)]
fn a_million_rows(bencher: Bencher) {
    let network = super::simulation::tandem(2);
    let mut options = Options::default();
    options.length = Length::Exactly(1_500_000);
    let log = Log(Rows::new(&network), Mutex::new(HEADER.into()));
    simulate(&network, &options, &log).unwrap();
    let bytes = log.1.into_inner().unwrap();
    bencher.counter(ItemsCount::new(1_000_000_u64)).bench_local(|| {
        let log = event_log::from_reader(&bytes[..], "the log", &network, &Default::default());
        Comparison::with_log(&[], &network, &Measures::default(), log.unwrap()).unwrap()
    });
}
