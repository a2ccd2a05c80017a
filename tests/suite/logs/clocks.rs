//! Clocks that are coarse, or are set back or forward.

use super::{mean, read, scv, warns};
use approx::assert_relative_eq;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

/// 2024-10-27 00:00 UTC, the night on which Europe set its clocks back.
const AUTUMN: f64 = 1_729_987_200.0;
const SPRING: f64 = 1_711_843_200.0;

fn poisson(gap: f64, count: usize) -> Vec<f64> {
    let (mut random, mut now) = (Xoshiro256PlusPlus::seed_from_u64(7), 0.0);
    let next = |_| {
        now += gap * random.sample::<f64, _>(Exp1);
        now
    };
    (0..count).map(next).collect()
}

fn epochs(times: impl IntoIterator<Item = f64>) -> String {
    times.into_iter().map(|time| format!("{:.3}\n", AUTUMN + time)).collect()
}

fn local(time: f64) -> String {
    let stamp = jiff::Timestamp::from_millisecond((time * 1e3) as i64).unwrap();
    format!("{}\n", jiff::tz::Offset::UTC.to_datetime(stamp))
}

#[test]
fn poisson_arrivals_survive_any_tick() {
    for (gap, tick) in [(0.02, 1.0), (0.7, 1.0), (5.0, 60.0), (0.0004, 0.001), (0.004, 0.015625)] {
        let times = poisson(gap, 20_000);
        let measured =
            read(&epochs(times.iter().map(|time| (time / tick).floor() * tick)), "").unwrap();
        assert!(warns(&measured, "spread at random"), "{tick}");
        assert_relative_eq!(
            mean(&measured),
            (times[19_999] - times[0]) / 19_999.0,
            max_relative = 2e-3
        );
        assert_relative_eq!(scv(&measured), 1.0, epsilon = 0.06);
    }
}

#[test]
fn gaps_from_a_coarse_clock_are_mended_too() {
    let gaps: String = poisson(0.1, 5000)
        .windows(2)
        .map(|it| format!("{}\n", it[1].floor() - it[0].floor()))
        .collect();
    assert_relative_eq!(scv(&read(&format!("gap\n{gaps}"), "").unwrap()), 1.0, epsilon = 0.1);
}

#[test]
fn a_paced_stream_stays_even() {
    let measured = read(&epochs((0..2000).map(|job| f64::from(job / 20))), "").unwrap();
    assert!(warns(&measured, "evenly") && scv(&measured) < 0.01);
}

#[test]
fn true_batches_stay_batches() {
    let batches = epochs(poisson(10.0, 2000).into_iter().flat_map(|time| [time; 3]));
    let each_minute = epochs((0..600).map(|job| f64::from(job / 3 * 60 + 7)));
    let told = epochs((0..600).map(|job| f64::from(job / 3)));
    for (log, words) in [(batches, ""), (each_minute, ""), (told, "ties=keep")] {
        let measured = read(&log, words).unwrap();
        let ties = measured.durations().iter().filter(|&&gap| gap == 0.0).count();
        assert!(3 * ties >= 2 * measured.durations().len() && measured.warnings().is_empty());
    }
}

#[test]
fn a_clock_too_coarse_to_mend_is_refused() {
    let days: String = (0..900).map(|job| format!("2024-05-{:02}\n", 1 + job / 30)).collect();
    for log in [&days, &epochs((0..900).map(|job| f64::from(job / 300))), &epochs([0.0; 50])] {
        assert!(read(log, "").unwrap_err().to_string().contains("too coarse"));
    }
    assert_relative_eq!(mean(&read(&days, "ties=spread").unwrap()), 2880.0, max_relative = 0.01);
}

#[test]
fn a_change_of_the_clock_is_undone_in_either_order() {
    let times = poisson(20.0, 1000);
    let right = (times[999] - times[0]) / 999.0;
    for (day, at, by) in [(AUTUMN, 3.0, -3600.0), (SPRING, 2.0, 3600.0)] {
        let rows = times
            .iter()
            .map(|&time| local(day + time + if time >= at * 3600.0 { by } else { 0.0 }));
        for log in [rows.clone().collect::<String>(), rows.rev().collect()] {
            assert_relative_eq!(mean(&read(&log, "").unwrap()), right, max_relative = 1e-6);
        }
    }
}

#[test]
fn two_servers_logs_of_one_daytime_hour_are_merged() {
    let rows = poisson(20.0, 170).into_iter().map(|time| local(AUTUMN + 36_000.0 + time));
    let later = poisson(19.0, 170).into_iter().map(|time| local(AUTUMN + 36_000.0 + time));
    assert!(mean(&read(&rows.chain(later).collect::<String>(), "").unwrap()) < 11.0);
}

#[test]
fn a_daily_window_follows_the_logs_own_clock_through_a_change() {
    let log = "2024-10-26T08:50:00+02:00\n2024-10-26T09:10:00+02:00\n2024-10-26T09:50:00+02:00\n\
               2024-10-27T09:05:00+01:00\n2024-10-27T10:05:00+01:00\n";
    assert_eq!(read(log, "from=09:00 to=10:00").unwrap().durations(), [2400.0, 900.0]);
    assert_eq!(read(log, "from=06:00Z to=08:00Z").unwrap().durations(), [1200.0, 2400.0]);
}
