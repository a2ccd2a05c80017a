//! Which column is taken, and how its values are read.

use queuenet::fit::Role;
use queuenet::input::measurements::{self, Measurements, Options, TimeUnit, Values};

fn read(text: &str, set: impl FnOnce(&mut Options)) -> queuenet::Result<Measurements> {
    let mut options = Options::default();
    set(&mut options);
    measurements::read(text.as_bytes(), "the log", &options)
}

fn durations(text: &str, set: impl FnOnce(&mut Options)) -> Vec<f64> {
    read(text, set).unwrap().durations().to_vec()
}

fn fault(text: &str, set: impl FnOnce(&mut Options)) -> String {
    read(text, set).unwrap_err().to_string()
}

fn window(from: &'static str, to: &'static str) -> impl FnOnce(&mut Options) {
    |options| (options.from, options.to) = (Some(from.into()), Some(to.into()))
}

#[test]
fn every_form_of_one_log_gives_its_gaps() {
    for text in [
        "1.5\n0\n2\n",
        "10\n11.5\n11.5\n13.5\n",
        "13.5\n11.5\n11.5\n10\n",
        "id,gap\n1,1.5\n2,0\n3,2\n",
        "bytes,timestamp\n7,11.5\n9,10\n2,13.5\n5,11.5\n",
        "1700000001500\n1700000000000\n1700000003500\n1700000001500\n",
        "t\n1700000000000000001\n1700000001500000001\n1700000001500000001\n1700000003500000001\n",
        "n;at\n1;2024-01-31T23:59:59Z\n2;2024-02-01T01:00:00,5+01:00\n\
         3;2024-02-01 00:00:00.5\n4;2024-02-01T00:00:02.5Z\n",
        "date\tclock\n240131\t23:59:59\n240201\t0:00:00.5\n240201\t0:00:00.5\n240201\t0:00:02.5\n",
        "23:59:59\n00:00:00.5\n00:00:00.5\n00:00:02.5\n",
        "{\"ts\":1700000000,\"n\":4}\n{\"ts\":1700000001.5}\n{\"ts\":1700000001.5}\n{\"ts\":1700000003.5}",
    ] {
        assert_eq!(durations(text, |_| ()), [1.5, 0.0, 2.0], "{text}");
    }
}

#[test]
fn doubt_lists_the_choices() {
    let text = "sent,received\n10:00:01,10:00:02\n10:00:04,10:00:06\n10:00:05,10:00:09\n";
    assert!(fault(text, |_| ()).contains("`sent`, `received`"));
    assert_eq!(durations(text, |it| it.column = Some("Received".into())), [4.0, 3.0]);
    let shuffled: String = (0..101).map(|i| format!("{}\n", i * 37 % 101)).collect();
    assert!(fault(&shuffled, |_| ()).contains("--values timestamps"));
    assert_eq!(durations(&shuffled, |it| it.values = Some(Values::Timestamps)), [1.0; 100]);
}

const REQUESTS: &str = "time,status,took_ms\n\
    2024-01-01 09:30:00,200,250\n2024-01-01 09:40:00,500,\n2024-01-01 15:00:00,200,500\n\
    2024-01-02 09:10:00,404,125\n2024-01-02 09:15:00,200,750\n";

#[test]
fn service_times_keep_their_unit_unless_asked() {
    let service = read(REQUESTS, |it| it.role = Role::Service).unwrap();
    assert_eq!(service.durations(), [250.0, 500.0, 125.0, 750.0]);
    assert!(service.description().contains("`took_ms`: 4 durations, in milliseconds"));
    assert!(service.warnings()[0].to_string().contains("line 3"));
    let seconds =
        |it: &mut Options| (it.role, it.time_unit) = (Role::Service, Some(TimeUnit::Seconds));
    assert_eq!(durations(REQUESTS, seconds), [0.25, 0.5, 0.125, 0.75]);
    assert_eq!(durations(REQUESTS, |it| it.time_unit = Some(TimeUnit::Minutes))[0], 10.0);
}

#[test]
fn filters_keep_some_rows() {
    let keep = |tests: &'static [&str]| {
        move |it: &mut Options| {
            it.role = Role::Service;
            it.filters = tests.iter().map(|test| test.parse().unwrap()).collect();
        }
    };
    assert_eq!(durations(REQUESTS, keep(&["status=200"])), [250.0, 500.0, 750.0]);
    assert_eq!(durations(REQUESTS, keep(&["status=200", "status=404", "took_ms!=500"])).len(), 3);
    assert!(fault(REQUESTS, keep(&["status=201"])).contains("`200`, `404`, `500`"));
}

#[test]
fn windows_take_dates_offsets_and_hours_of_the_day() {
    assert_eq!(durations(REQUESTS, window("2024-01-01", "2024-01-02")), [600.0, 19_200.0]);
    assert_eq!(durations(REQUESTS, window("5min", "23.7h")), [19_200.0, 65_400.0]);
    assert_eq!(durations(REQUESTS, window("09:00", "10:00")), [600.0, 1800.0, 300.0]);
    assert_eq!(durations("gap\n1\n2\n3\n4\n", window("2", "7")), [2.0, 3.0]);
    let second_day =
        |it: &mut Options| (it.role, it.from) = (Role::Service, Some("2024-01-02".into()));
    assert_eq!(durations(REQUESTS, second_day), [125.0, 750.0]);
    assert!(fault(REQUESTS, window("2025-01-01", "2025-01-02")).contains("widen"));
    assert!(fault(REQUESTS, window("noon", "10:00")).contains("`noon`"));
}

#[test]
fn bad_cells_are_named_by_line() {
    assert!(fault("gap\n1\n-2\n3\n", |_| ()).contains("line 3: `-2`"));
    assert!(fault("1\n2\nslow\n1\n", |_| ()).contains("line 3: `slow`"));
}
