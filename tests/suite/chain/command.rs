//! `queuenet chain` on a machine that fails at rate 0.5 and is repaired at rate 2.

use crate::support::{Run, Scratch, number};
use approx::assert_relative_eq;

pub const TRA: &str = "# Transitions (CTMC)\n2 2\n0 1 0.5\n1 0 2\n";
pub const LAB: &str = "0=\"init\" 1=\"deadlock\" 2=\"up\"\n0: 0 2\n";

pub fn down_at(time: f64) -> f64 {
    0.2 * (1.0 - (-2.5 * time).exp())
}

fn chain(options: &str) -> Run {
    let folder = Scratch::with("m.tra", TRA);
    folder.write("m.lab", LAB);
    folder.write("speed.srew", "# Reward structure \"speed\"\n# State rewards\n2 1\n0 4\n");
    folder.write("repairs.trew", "# Transition rewards\n2 1\n1 0 1\n");
    folder.run(&["chain", "m.tra"].into_iter().chain(options.split(' ')).collect::<Vec<_>>())
}

#[test]
fn each_measure_has_its_closed_form() {
    let time_down = 0.2 * 3.0 - down_at(3.0) / 2.5;
    let cases = [
        ("--label !up --at 3", down_at(3.0)),
        ("--label up --at inf", 0.8),
        ("--label up --at 3 --start 1", 4.0 * down_at(3.0)),
        ("--label up --at 3 --start 0=0.8,1=0.2 --method regenerative", 0.8),
        ("--label !up --at 3 --accumulated", time_down),
        ("--label !up --at 3 --average", time_down / 3.0),
        ("--label deadlock --at 3", 0.0),
        ("--reach !up --at 3", 1.0 - (-1.5_f64).exp()),
        ("--reach up --at 3", 1.0),
        ("--reward speed.srew --at 3", 4.0 * (1.0 - down_at(3.0))),
        ("--reward repairs.trew --at 3 --accumulated", 2.0 * time_down),
        ("--reward speed.srew --reward repairs.trew --at inf", 3.2 + 0.4),
        ("--reward speed.srew --moments 2 --at 3", 4.0 * (3.0 - time_down)),
        ("--reward speed.srew --completion 40", 12.5),
    ];
    for (options, expected) in cases {
        let run = chain(&format!("{options} --format json"));
        assert_relative_eq!(number(&run.json(), "/points/0/value"), expected, max_relative = 1e-10);
        assert_eq!(run.stderr, "", "{options}");
    }
}

#[test]
fn json_keeps_the_order_of_the_times_and_reports_the_work() {
    let json = chain("--label !up --at 1e6,0,inf,1 --epsilon 1e-6 --format json").json();
    assert_ne!(json["method"], "auto");
    let times: Vec<String> =
        json["points"].as_array().unwrap().iter().map(|point| point["time"].to_string()).collect();
    assert_eq!(times, ["1000000.0", "0.0", "\"inf\"", "1.0"]);
    assert!((1.0..100.0).contains(&number(&json, "/points/0/steps")));
    let bound = number(&json, "/points/3/error_bound");
    assert!((number(&json, "/points/3/value") - down_at(1.0)).abs() <= bound && bound <= 1e-6);
}

#[test]
fn moments_come_in_every_format() {
    let options = "--reward speed.srew --completion 40 --moments 3";
    let json = chain(&format!("{options} --format json")).json();
    assert_relative_eq!(number(&json, "/points/0/variance"), 2.5, max_relative = 1e-7);
    assert_relative_eq!(number(&json, "/points/0/moments/1"), 158.75, max_relative = 1e-10);
    assert!(
        chain(&format!("{options} --format csv"))
            .ok()
            .starts_with("work,value,error_bound,steps,method,moment_2,")
    );
    assert!(chain(options).ok().contains("variance"));
}

#[test]
fn an_epsilon_below_rounding_is_warned_of() {
    let run = chain("--label up --at 1 --epsilon 1e-20 --format json");
    assert!(number(&run.json(), "/points/0/error_bound") > 1e-20);
    assert!(run.stderr.contains("larger than asked for"));
}

#[test]
fn wrong_options_say_how_to_mend_them() {
    chain("--at 1").fails(2, &["--label", "--reach", "--reward"]);
    chain("--label upp --at 1").fails(2, &["no label `upp`", "did you mean `up`"]);
    chain("--label up --at -1").fails(2, &["time -1"]);
    chain("--label up --at 1 --epsilon 0").fails(2, &["above 0"]);
    chain("--label up --at 1 --start 2").fails(2, &["no state 2"]);
    chain("--label up --at 1 --moments 0").fails(2, &["1 to 20"]);
    chain("--label up --at inf --moments 2").fails(2, &["finite time"]);
    chain("--label up --at 1 --method split-regenerative").fails(2, &["absorbing"]);
    chain("--label up --at inf --accumulated").fails(3, &["no limit", "average"]);
    chain("--label up --at 1e12 --method standard").fails(3, &["steps"]);
}
