//! Logs as people export them.

use super::*;
use crate::support::Scratch;
use queuenet::input::measurements::TimeUnit;

/// A log in whole milliseconds, so that every way to write it holds the same times.
fn plain() -> String {
    let round =
        |cell: &&str| cell.parse().map_or(cell.to_string(), |time: f64| format!("{time:.3}"));
    rewritten(&simulated_log(SHOP, 3000, 1), |cells| {
        format!(
            "{},{},{}",
            cells[0],
            cells[1],
            cells[2..].iter().map(round).collect::<Vec<_>>().join(",")
        )
    })
}

fn with_times(log: &str, write: impl Fn(f64) -> String) -> String {
    let time = |cell: &str| cell.parse().map_or(cell.to_owned(), &write);
    rewritten(log, |c| format!("{},{},{},{},{}", c[0], c[1], time(c[2]), time(c[3]), time(c[4])))
}

fn iso(seconds: f64) -> String {
    let millis = (seconds * 1e3).round() as u64;
    let (hour, minute) = (millis / 3_600_000, millis / 60_000 % 60);
    format!("2024-03-01T{hour:02}:{minute:02}:{:02}.{:03}+01:00", millis / 1000 % 60, millis % 1000)
}

#[track_caller]
fn assert_same(log: impl AsRef<[u8]>, options: &Options) {
    let figures = |comparison: Comparison| -> Vec<f64> {
        let headlines = comparison.places.iter().map(|place| place.headline().unwrap().measured);
        headlines.chain(comparison.inputs.iter().map(|check| check.measured)).collect()
    };
    let expected = figures(compare(SHOP, plain(), &Options::default()).unwrap());
    let read = figures(compare(SHOP, log, options).unwrap());
    approx::assert_abs_diff_eq!(read[..], expected[..], epsilon = 1e-7);
}

#[test]
fn layouts_and_encodings_read_alike() {
    let (log, options) = (plain(), Options::default());
    let (header, rows) = log.split_once('\n').unwrap();
    let reversed: Vec<&str> = rows.lines().rev().collect();
    assert_same(format!("{header}\n{}", reversed.join("\n")), &options);
    assert_same(
        rewritten(&log, |c| [c[4], "x", c[1], c[3], c[0], c[2]].join("\t")).to_uppercase(),
        &options,
    );
    assert_same(log.replace(',', ";").replace('.', ","), &options);
    assert_same(
        format!("\u{feff}Export of May\r\n\r\n{}", log.replace('\n', "\r\n,,,,\r\n")),
        &options,
    );
    let utf16 =
        format!("\u{feff}{log}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    assert_same(utf16, &options);
    assert_same(format!("Job ID,Node,Arrival Time,start_time,DepartureTime\n{rows}"), &options);
    assert_same(
        format!("{header}\n{}", rewritten(rows, |c| format!("req-{}", c.join(",")))),
        &options,
    );
}

#[test]
fn a_windows_1252_name_is_found() {
    let bytes: Vec<u8> =
        plain().replace("cache", "café").chars().map(|letter| letter as u8).collect();
    let model = SHOP.replace("cache", "\"café\"");
    assert!(compare(&model, bytes, &Options::default()).unwrap().places[2].headline().is_some());
}

#[test]
fn times_may_be_dates_epochs_or_in_another_unit() {
    let (log, mut options) = (plain(), Options::default());
    assert_same(with_times(&log, iso), &options);
    assert_same(with_times(&log, |time| format!("{:.3}", time + 1.7e9)), &options);
    let header = "job,node,arrival_ms,start_ms,departure_ms\n";
    assert_same(
        with_times(&log, |time| format!("{:.0}", time * 1e3)).replace(HEADER, header),
        &options,
    );
    options.time_unit = Some(TimeUnit::Minutes);
    assert_same(with_times(&log, |minutes| iso(60.0 * minutes)), &options);
    assert_same(&log, &options);
}

#[test]
fn other_headers_are_mapped_and_a_wrong_unit_is_pointed_out() {
    let scratch = Scratch::with("net.toml", SHOP);
    scratch
        .write("log.csv", with_times(&plain(), |time| iso(time * 60.0)).replace("arrival", "seen"));
    let run = |more: &[&str]| {
        scratch.run(
            &[&["compare", "net.toml", "--method", "two-moment", "--trace", "log.csv"], more]
                .concat(),
        )
    };
    run(&[]).fails(2, &["--column arrival=NAME", "`seen`"]);
    run(&["--column", "seen"]).fails(2, &["arrival=NAME"]);
    run(&["--column", "arrival=seen"]).fails(0, &["--time-unit"]);
    assert!(
        run(&["--column", "arrival=seen", "--time-unit", "min"]).ok().contains("No input is off")
    );
}

#[test]
fn every_bad_row_is_named_by_its_line() {
    let log = "Title\njob,node,arrival,start,departure\n1,web,1,1,2\n2,web,5,5,4\n\n3,dbb,6,6,7\n\
               4,dbb,6,6,7\n5,web,soon,8,9\n6,web,,8,9\n7,web,9,8,10\n";
    let error = compare(SHOP, log, &Options::default()).unwrap_err();
    let expected = [
        ["line 4", "departure before its arrival"],
        ["line 6", "`db`"],
        ["line 8", "`soon`"],
        ["line 9", "missing"],
        ["line 10", "start before its arrival"],
    ];
    assert_eq!(error.faults().len(), expected.len(), "{error}");
    for (fault, words) in error.faults().iter().zip(expected) {
        assert!(words.iter().all(|word| fault.to_string().contains(word)), "{fault}");
    }
}

#[test]
fn awkward_names_survive_writing_and_reading() {
    let model = SHOP.replace("cache", "'=1+1'").replace("db", "'<b>&\"x\", 倉庫'");
    let log = simulated_log(&model, 3000, 1);
    assert!(log.contains(",'=1+1,"));
    let comparison = compare(&model, log, &Options::default()).unwrap();
    assert!(comparison.places.iter().all(|place| place.headline().is_some()));
}
