//! The reader of logs: files as people have them, other programs' layouts, and damaged input.

mod cases;
mod clocks;
mod fuzz;
mod layouts;
mod schedules;
mod spellings;
mod wide;

use queuenet::input::measurements::{self, Measurements, Options};

/// Options from words such as `role=service`.
fn options(words: &str) -> Options {
    let mut options = Options::default();
    for (key, text) in words.split_whitespace().map(|word| word.split_once('=').unwrap()) {
        options.set(key, text).unwrap();
    }
    options
}

fn read(text: &str, words: &str) -> queuenet::Result<Measurements> {
    measurements::read(text.as_bytes(), "the log", &options(words))
}

fn mean(measured: &Measurements) -> f64 {
    measured.durations().iter().sum::<f64>() / measured.durations().len() as f64
}

fn scv(measured: &Measurements) -> f64 {
    measured.service().scv()
}

fn warns(measured: &Measurements, word: &str) -> bool {
    measured.warnings().iter().any(|warning| warning.to_string().contains(word))
}
