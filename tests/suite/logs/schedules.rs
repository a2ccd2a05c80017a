//! Counts by interval, and the schedules that come from them.

use super::{mean, read, warns};
use crate::support::{Scratch, number};
use approx::assert_relative_eq;

pub const CALLS: &str = "Interval,Calls Answered,Calls Offered,AHT\n\
    2025-03-04 08:00,50,60,100\n2025-03-04 08:30,100,120,200\n2025-03-04 09:00,150,180,300\n\
    2025-03-05 08:00,50,120,100\n2025-03-05 08:30,100,180,200\n2025-03-05 09:00,150,240,300\n";

fn intervals(log: &str, words: &str) -> Vec<(f64, f64)> {
    read(log, &format!("time_unit=h {words}")).unwrap().counts().unwrap().intervals().to_vec()
}

#[test]
fn every_form_of_a_morning_gives_its_counts() {
    for (log, words) in [
        (CALLS, "to=2025-03-05"),
        ("time;calls\n8:00;60\n8:30;120\n9:00;180\n", ""),
        ("Interval,Anrufe\n08:00-08:30,60\n08:30-09:00,120\n09:00-09:30,180\n", ""),
        (
            "Date,Start,Volume\n3/4/2025,8:00 AM,60\n3/4/2025,8:30 AM,120\n3/4/2025,9:00 AM,180\n",
            "",
        ),
        ("ts,count\n1741075200,60\n1741077000,120\n1741078800,180\n", ""),
        (
            "t,requests\n2025-03-04T09:00+02:00,180\n2025-03-04T08:30+02:00,120\n2025-03-04T08:00+02:00,60\n",
            "",
        ),
        ("Interval,Calls\n45720.3333333333,60\n45720.3541666667,120\n45720.375,180\n", ""),
        ("Interval End,Calls\n8:30,60\n9:00,120\n9:30,180\n", ""),
        ("minute,calls\n480,60\n510,120\n540,180\n", ""),
        ("time,queue,calls\n8:00,a,20\n8:00,b,40\n8:30,a,120\n9:00,a,100\n9:00,b,80\n", ""),
        ("time,a,b\n8:00,1,60\n8:30,2,120\n9:00,3,180\n", "column=count=b"),
    ] {
        let found = intervals(log, words);
        assert!(found.len() == 3, "{log}");
        for (found, right) in found.into_iter().zip([(8.0, 60.0), (8.5, 120.0), (9.0, 180.0)]) {
            assert!((found.0 - right.0).abs() < 1e-9 && found.1 == right.1, "{log}{found:?}");
        }
    }
}

#[test]
fn days_follow_one_another_or_are_averaged() {
    assert_eq!(intervals(CALLS, "")[3], (32.0, 120.0));
    assert_eq!(intervals(CALLS, "days=mean"), [(8.0, 90.0), (8.5, 150.0), (9.0, 210.0)]);
    let steps = read(CALLS, "time_unit=h").unwrap().counts().unwrap().schedule();
    assert_eq!([steps[0], steps[1], steps[4]], [(0.0, 0.0), (8.0, 0.4), (9.5, 0.0)]);
}

#[test]
fn doubtful_counts_are_asked_about_and_rows_of_jobs_are_no_counts() {
    assert!(
        read("time,a,b\n8:00,1,60\n8:30,2,120\n9:00,3,180\n", "")
            .unwrap_err()
            .to_string()
            .contains("--column count=")
    );
    for log in [
        "time,item_count\n8:00,1\n8:00,4\n8:01,2\n8:02,3\n",
        "time,bytes,took_ms\n8:00,1,5\n8:30,2,6\n9:00,3,7\n",
        "time,count\n8:00,1\n8:07,2\n9:00,3\n9:02,1\n",
    ] {
        assert!(read(log, "").unwrap().counts().is_none());
    }
}

#[test]
fn too_many_intervals_are_refused_unless_their_days_are_averaged() {
    let rows: String =
        (0..100_001i64).map(|minute| format!("{},3\n", 1_741_046_400 + 60 * minute)).collect();
    let log = format!("time,calls\n{rows}");
    assert!(matches!(read(&log, ""), Err(queuenet::Error::Limit(_))));
    assert_eq!(intervals(&log, "days=mean").len(), 1440);
}

#[test]
fn mean_handling_times_are_weighted_by_their_calls() {
    let service = read(CALLS, "role=service").unwrap();
    assert_relative_eq!(mean(&service), 204_000.0 / 900.0, max_relative = 1e-9);
    assert!(warns(&service, "exponential"));
}

#[test]
fn a_schedule_from_a_file_sets_the_rate_as_its_printed_form_does() {
    let scratch = Scratch::with("calls.csv", CALLS);
    let printed = scratch.run(&["fit", "calls.csv", "--time-unit", "min"]);
    let named = "schedule = { file = \"calls.csv\" }";
    let with_rate = format!("arrivals = {{ type = \"poisson\", rate = 99 }}\n{named}");
    for source in [printed.ok(), named, &with_rate] {
        let nodes = "[nodes.desk]\nservers = 20\nservice = { type = \"exponential\", mean = 0.5 }";
        scratch.write(
            "net.toml",
            format!(
                "time_unit = \"min\"\n[sources.calls]\n{source}\nroutes = {{ desk = 1 }}\n{nodes}"
            ),
        );
        let results =
            scratch.run(&["transient", "net.toml", "--at", "470,535", "--format", "json"]).json();
        // With servers to spare the jobs are the rate times the mean service: 120 / 30 × 0.5.
        let jobs = [0, 1]
            .map(|at| number(&results, &format!("/points/{at}/nodes/desk/mean_queue_length")));
        assert!(jobs[0] == 0.0 && (jobs[1] - 2.0).abs() < 1e-3, "{source}: {jobs:?}");
    }
    scratch.write("calls.csv", "time\n1\n2.5\n7\n");
    scratch.run(&["analyze", "net.toml"]).fails(2, &["no counts by interval"]);
}
