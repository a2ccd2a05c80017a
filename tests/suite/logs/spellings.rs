//! Random times, written in every form by another library and read back.

use super::read;
use jiff::{SignedDuration, Timestamp, tz::Offset};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

/// Forms with milliseconds, and forms in whole seconds. `|` stands for the table's separator.
const FINE: [&str; 11] = [
    "%Y-%m-%dT%H:%M:%S%.3f%:z",
    "%Y-%m-%d %H:%M:%S%.6f",
    "%Y%m%dT%H%M%S%.3f%z",
    "%Y/%m/%d %H:%M:%S%.3f",
    "%d.%m.%Y %H:%M:%S,%3f",
    "%b %-d, %Y @ %H:%M:%S%.3f",
    "%Y-%m-%d|%H:%M:%S%.3f",
    "%Y%m%d|%-H:%M:%S%.3f",
    "%s%.3f",
    "%s%3f",
    "%s%9f",
];
const WHOLE: [&str; 13] = [
    "%d/%b/%Y:%H:%M:%S %z",
    "%a, %d %b %Y %H:%M:%S %z",
    "%a %b %e %H:%M:%S %Y",
    "%A, %d-%b-%y %H:%M:%S",
    "%B %-d, %Y %-I:%M:%S %p",
    "%m/%d/%Y %I:%M:%S %p",
    "%-m/%-d/%Y|%-I:%M:%S|%p",
    "%d/%m/%Y %H:%M:%S",
    "%d-%m-%Y %H:%M:%S",
    "%y/%m/%d %H:%M:%S",
    "%d/%m/%y %H:%M:%S",
    "%y-%m-%d %H:%M:%S",
    "%s",
];

fn check<S: Strategy>(values: S, test: impl Fn(S::Value) -> Result<(), TestCaseError>) {
    let config = Config { cases: 40, failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
        .run(&values, test)
        .unwrap();
}

fn is_close(read: &[f64], millis: &[i64]) -> bool {
    read.len() == millis.len()
        && read.iter().zip(millis).all(|(read, &ms)| (read - ms as f64 / 1e3).abs() < 1e-6)
}

#[test]
fn timestamps_read_back_in_every_form() {
    // Gaps of up to six hours pass midnights, and with them the ends of months and years.
    let logs = (
        1_100_000_000i64..2_500_000_000,
        -48..=56,
        prop::collection::vec(1000i64..21_600_000, 3..30),
    );
    check(logs, |(start, quarters, gaps)| {
        let zone = Offset::from_seconds(quarters * 900).unwrap().to_time_zone();
        for (form, tick) in
            FINE.map(|form| (form, 1)).into_iter().chain(WHOLE.map(|form| (form, 1000)))
        {
            let gaps: Vec<i64> = gaps.iter().map(|gap| gap / tick * tick).collect();
            let mut now = start * 1000;
            let mut log = ["time\n", "date\ttime\n", "date\ttime\thalf\n"]
                [form.matches('|').count()]
            .to_owned();
            for gap in [0].iter().chain(&gaps) {
                now += gap;
                let time = jiff::ZonedDateTime::new(
                    Timestamp::from_millisecond(now).unwrap(),
                    zone.clone(),
                );
                log += &format!("{}\n", time.strftime(form)).replace('|', "\t");
            }
            let measured =
                read(&log, "").map_err(|error| TestCaseError::fail(format!("{form}: {error}")))?;
            prop_assert!(
                is_close(measured.durations(), &gaps),
                "{form}: {log}{:?}",
                measured.durations()
            );
        }
        Ok(())
    });
}

#[test]
fn durations_read_back_in_every_form() {
    let clock = |ms: i64| {
        format!(
            "{:02}:{:02}:{:02}.{:03}",
            ms / 3_600_000 % 24,
            ms / 60_000 % 60,
            ms / 1000 % 60,
            ms % 1000
        )
    };
    let forms: [(&str, &dyn Fn(i64) -> String); 13] = [
        ("took", &|ms| format!("{}", ms as f64 / 1e3)),
        ("took", &|ms| format!("{:e}", ms as f64 / 1e3)),
        ("took", &|ms| format!("{},{:03}0", ms / 1000, ms % 1000)),
        ("took_ms", &|ms| ms.to_string()),
        ("Took (µs)", &|ms| format!("{ms}000")),
        ("took", &|ms| format!("{ms} ms")),
        ("took", &|ms| format!("{}m{}.{:03}s", ms / 60_000, ms / 1000 % 60, ms % 1000)),
        ("took", &|ms| format!("{}", SignedDuration::from_millis(ms))),
        ("took", &|ms| format!("{:#}", SignedDuration::from_millis(ms))),
        ("took", &|ms| format!("{}:{:02}.{:03}", ms / 60_000, ms / 1000 % 60, ms % 1000)),
        ("took", &|ms| format!("{}{}", ms / 3_600_000, &clock(ms)[2..])),
        ("took", &|ms| format!("{}-{}", ms / 86_400_000, clock(ms))),
        ("took", &|ms| format!("{} days {}", ms / 86_400_000, clock(ms))),
    ];
    check(
        prop::collection::vec(
            (0u32..28, 1.0..2.0f64).prop_map(|(power, it)| (it * f64::from(1 << power)) as i64),
            3..30,
        ),
        |millis| {
            for (name, form) in forms {
                let rows: String =
                    millis.iter().map(|&ms| format!("web\t{}\n", form(ms))).collect();
                let log = format!("node\t{name}\n{rows}");
                let measured = read(&log, "role=service time_unit=s")
                    .map_err(|error| TestCaseError::fail(format!("{log}{error}")))?;
                prop_assert!(
                    is_close(measured.durations(), &millis),
                    "{log}{:?}",
                    measured.durations()
                );
            }
            Ok(())
        },
    );
}
