//! Damaged input: no reader may panic on it.
//!
//! Each round changes a sound file in a few places, by a seed of its own. `FUZZ_ROUNDS=100000` makes
//! a long run; a failure shows the round and the input.

use super::{layouts, options, schedules};
use crate::simulation::network;
use crate::support::{Scratch, root};
use queuenet::input::chain::ChainFile;
use queuenet::input::network::NetworkFile;
use queuenet::input::{event_log, measurements};
use queuenet::results::Measures;
use queuenet::study::compare::Comparison;
use queuenet::units::{Quantity, TimeUnit};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::panic::{AssertUnwindSafe, catch_unwind};

const MARKS: [&str; 28] = [
    "\n", "\r", "\t", " ", ",", ";", "|", "\"", "\\", "{", "}", "[", "]", ":", "=", "-", "+", ".",
    "/", "#", "<", ">", "T", "e", "é", "\u{202f}", "\u{feff}", "\0",
];
const NUMBERS: [&str; 14] = [
    "",
    "0",
    "-1",
    "1",
    "24",
    "99",
    "0.5",
    "1e308",
    "1e-320",
    "NaN",
    "inf",
    "4294967296",
    "9223372036854775807",
    "99999999999999999999999",
];

fn mutate(bytes: &mut Vec<u8>, random: &mut Xoshiro256PlusPlus) {
    let at = random.random_range(0..=bytes.len());
    let end = (at + random.random_range(0..40)).min(bytes.len());
    let digit = (at..bytes.len()).find(|&at| bytes[at].is_ascii_digit()).unwrap_or(at);
    let digits =
        digit..(digit..bytes.len()).find(|&at| !bytes[at].is_ascii_digit()).unwrap_or(bytes.len());
    let mark = MARKS.choose(random).unwrap().as_bytes();
    let (place, new) = match random.random_range(0..10) {
        0 => (at..end, Vec::new()),
        1 => (at..at, bytes[at..end].repeat(random.random_range(1..30))),
        2 => (at..bytes.len(), Vec::new()),
        3 => (at..end.min(at + 1), vec![random.random()]),
        4 => (at..end.min(at + 1), mark.to_vec()),
        5 => (at..at, mark.to_vec()),
        _ => (digits, NUMBERS.choose(random).unwrap().as_bytes().to_vec()),
    };
    bytes.splice(place, new);
}

/// Gives `read` damaged copies of the `seeds`, each with its round. It says if it took the input.
fn fuzz(seeds: &[impl AsRef<[u8]>], usual_rounds: u64, read: impl Fn(&[u8], usize) -> bool) {
    let rounds =
        std::env::var("FUZZ_ROUNDS").map_or(usual_rounds, |rounds| rounds.parse().unwrap());
    let (mut taken, mut failures) = (0, Vec::new());
    for round in 0..rounds {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(round);
        let mut bytes = seeds.choose(&mut random).unwrap().as_ref().to_vec();
        (0..random.random_range(1..4)).for_each(|_| mutate(&mut bytes, &mut random));
        match catch_unwind(AssertUnwindSafe(|| read(&bytes, round as usize))) {
            Ok(is_taken) => taken += u64::from(is_taken),
            Err(_) => {
                failures.push((bytes.len(), round, String::from_utf8_lossy(&bytes).into_owned()))
            }
        }
    }
    assert!(
        failures.is_empty(),
        "{} panics; the shortest: {:?}",
        failures.len(),
        failures.iter().min()
    );
    assert!(taken > 0 && taken < rounds, "the damage should leave some inputs sound, and not all");
}

fn files(paths: &[&str]) -> Vec<Vec<u8>> {
    paths.iter().map(|path| std::fs::read(root().join(path)).unwrap()).collect()
}

fn logs() -> Vec<String> {
    let mut logs: Vec<String> = layouts::logs().into_iter().map(|(_, log)| log).collect();
    let mut paths: Vec<_> = std::fs::read_dir(root().join("tests/fixtures/logs"))
        .unwrap()
        .map(|it| it.unwrap().path())
        .collect();
    paths.sort();
    for path in paths.iter().filter(|path| {
        path.extension().is_some_and(|it| it != "toml" && it != "prom" && it != "json")
    }) {
        logs.push(std::fs::read_to_string(path).unwrap().split_inclusive('\n').take(14).collect());
    }
    logs.extend([layouts::SCRAPE, schedules::CALLS].map(String::from));
    logs
}

const OPTIONS: [&str; 7] = [
    "",
    "role=service",
    "from=09:00 to=11:00",
    "role=service from=2s",
    "ties=spread time_unit=ms",
    "days=mean",
    "values=timestamps log_unit=d",
];

#[test]
fn measurements_survive() {
    fuzz(&logs(), 2000, |bytes, round| {
        let read = measurements::read(bytes, "the log", &options(OPTIONS[round % OPTIONS.len()]));
        read.is_ok_and(|it| {
            assert!(it.durations().iter().all(|time| time.is_finite() && *time >= 0.0));
            true
        })
    });
}

#[test]
fn event_logs_survive() {
    let network = network(
        "[sources.in]\narrivals = { type = 'deterministic', mean = 5 }\nroutes = { web = 1 }\n\
         [nodes.web]\nservice = { type = 'exponential', mean = 1 }",
    );
    let measures = Measures::default().distribution("web");
    fuzz(&logs(), 1000, |bytes, round| {
        let log = event_log::from_reader(
            bytes,
            "the log",
            &network,
            &options(OPTIONS[round % OPTIONS.len()]),
        );
        log.and_then(|log| Comparison::with_log(&[], &network, &measures, log)).is_ok()
    });
}

#[test]
fn times_and_units_survive() {
    let seeds = ["4ms", "1h 30min", "1200/min", "45 per 30min", "80%", "08:30:15.5", "-1.5e3us"];
    fuzz(&seeds, 5000, |bytes, _| {
        let Ok(quantity) = String::from_utf8_lossy(bytes).parse::<Quantity>() else { return false };
        let unit = Some(TimeUnit::Minutes);
        [quantity.time(unit), quantity.instant(unit), quantity.rate(unit), quantity.share()]
            .iter()
            .any(Result::is_ok)
    });
}

#[test]
fn network_files_survive() {
    let seeds = files(&[
        "networks/call-centre.toml",
        "networks/checkout.toml",
        "networks/peak-hour.toml",
        "networks/retries.toml",
    ]);
    fuzz(&seeds, 500, |bytes, _| {
        NetworkFile::from_reader(bytes).and_then(|file| file.network()).is_ok()
    });
}

#[test]
fn jmt_files_survive() {
    fuzz(&files(&["networks/print-shop.jsimg"]), 500, |bytes, _| {
        NetworkFile::from_reader(bytes).and_then(|file| file.network()).is_ok()
    });
}

#[test]
fn chain_files_survive() {
    // The transitions, the labels and the rewards of one chain, between `%`s.
    let seeds = [
        "3 3\n0 1 0.5 go\n1 2 2\n2 0 1e-3\n%0=\"init\" 1=\"down\"\n0: 0\n2: 1\n%3 2\n0 1\n1 0.5\n",
        "3 3\n- 1 -\n0 1 0.5\n1 2 2\n2 0 1\n%0=\"init\" 1=\"down\"\n2: 1\n%3 1\n0 1 4\n",
        "ctmc\n0 1 0.5\n1 2 2\n2 0 1\n%#DECLARATION\ninit down\n#END\n0 init\n2 down\n%0 1\n1 0.5\n",
    ];
    fuzz(&seeds, 500, |bytes, round| {
        // New files, since some file systems flush one that is written over.
        let scratch = Scratch::new();
        let names =
            ["chain.tra", "chain.lab", ["chain.srew", "chain.trew", "chain.rew"][round % 3]];
        names
            .iter()
            .zip(bytes.split(|&byte| byte == b'%'))
            .for_each(|(name, part)| scratch.write(name, part));
        let read = ChainFile::read(scratch.path(names[0]));
        read.and_then(|file| file.states("down").and(file.rewards(scratch.path(names[2])))).is_ok()
    });
}
