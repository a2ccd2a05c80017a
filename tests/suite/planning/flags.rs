//! Units in flags, slips in them, and where the output goes.

use super::desk;
use crate::support::{Scratch, number, on_network};
use approx::assert_relative_eq;

/// M/M/1 with a rate of 0.5 and a mean of 1, in milliseconds.
fn timed_desk() -> String {
    format!("time_unit = 'ms'\n{}", desk(0.5, ""))
}

#[test]
fn every_flag_takes_units() {
    let json = |command, options: &[&str]| {
        on_network(command, timed_desk(), &[options, &["--format", "json"]].concat()).json()
    };
    let results = json("analyze", &["--load", "160%", "--wait-over", "0.005s"]);
    assert_eq!(results["time_unit"], "ms");
    let waits = number(&results, "/nodes/desk/wait_over_probability");
    assert_relative_eq!(waits, 0.8 * (-1f64).exp(), max_relative = 1e-6);

    let sweep = json("sweep", &["--vary", "calls.arrivals.rate=250/s..45000/min", "--steps=2"]);
    assert_relative_eq!(
        number(&sweep, "/points/1/network/mean_response_time"),
        4.0,
        max_relative = 1e-9
    );

    for (target, load) in [("mean_response_time<=0.005s", 1.6), ("throughput>=300/s", 0.6)] {
        let found = json("size", &["--vary", "load", "--until", target]);
        assert_relative_eq!(number(&found, "/value"), load, max_relative = 2e-5);
    }
}

#[test]
fn tables_and_plots_show_units() {
    let run =
        on_network("sweep", timed_desk(), &["--vary", "desk.service.mean=500us..3ms", "--steps=6"]);
    for words in ["nodes.desk.service.mean (ms)", "end-to-end response time (ms)", "× unstable"] {
        assert!(run.ok().contains(words), "{}", run.stdout);
    }
}

#[test]
fn a_slip_of_scale_or_of_unit_is_questioned() {
    let cases: [(&str, &[&str], &str); 6] = [
        ("size", &["--vary=load", "--until=desk.utilization<=70"], "did you mean 70%"),
        ("compare", &["--tolerance", "5"], "did you mean 5%"),
        ("size", &["--vary=load", "--until=p99<=3/s"], "a rate stands where a duration belongs"),
        ("size", &["--vary=load", "--until=desk.mean_queue_length<=3ms"], "bare number"),
        ("sweep", &["--vary=desk.service.mean=1..2s"], "only one end"),
        ("sweep", &["--vary=load=1..2", "--plot=plot.png"], "`plot.svg`"),
    ];
    for (command, options, words) in cases {
        on_network(command, timed_desk(), options).fails(2, &[words]);
    }
    on_network("analyze", timed_desk(), &["--percentile", "0.99"]).fails(0, &["did you mean 99"]);
    on_network("analyze", desk(0.5, ""), &["--wait-over", "2s"]).fails(2, &["time_unit"]);
}

#[test]
fn every_command_writes_the_format_that_its_file_is_named_for() {
    let scratch = Scratch::with("net.toml", desk(0.5, ""));
    let commands: [(&[&str], &str, &str); 5] = [
        (&["analyze"], "out.json", "{"),
        (&["sweep", "--vary=load=1,1.2"], "out.csv", "load,node"),
        (&["size", "--vary=load", "--until=p99<=20"], "out.txt", "load = "),
        (&["compare", "--events=20000"], "out.JSON", "{"),
        (&["graph"], "out.svg", "<svg"),
    ];
    for (command, name, start) in commands {
        assert_eq!(scratch.run(&[command, &["net.toml", "-o", name]].concat()).ok(), "");
        assert!(scratch.read(name).starts_with(start), "{command:?}");
        scratch
            .run(&[command, &["net.toml", "-o", "net.toml"]].concat())
            .fails(2, &["overwritten"]);
    }
    scratch.run(&["analyze", "net.toml", "-o", "x.csv", "--format=json"]).fails(2, &["`.csv`"]);
    scratch.run(&["init", "-o", "net.toml"]).fails(2, &["exists"]);
    scratch.run(&["init", "-o", "new.toml"]).ok();
    scratch.run(&["graph", "new.toml"]).ok();
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_the_old_file_and_no_other() {
    use std::process::Command;
    let scratch = Scratch::with("net.toml", desk(0.9, ""));
    scratch.write("out.csv", "old");
    let sweep =
        "sweep net.toml --vary load=0.5..1 --steps 5000 --method simulation --threads 1 -o out.csv";
    let mut command = Command::new(env!("CARGO_BIN_EXE_queuenet"));
    command.args(sweep.split(' ')).current_dir(scratch.path(""));
    for signal in ["INT", "TERM"] {
        let mut child = command.spawn().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(300));
        let kill = format!("kill -{signal} {}", child.id());
        Command::new("sh").args(["-c", &kill]).status().unwrap();
        assert!(!child.wait().unwrap().success());
        let files = std::fs::read_dir(scratch.path("")).unwrap().count();
        assert_eq!((files, scratch.read("out.csv")), (2, "old".to_owned()));
    }
}
