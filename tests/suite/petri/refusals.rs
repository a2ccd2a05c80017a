//! Nets and questions that have no answer.

use super::{case, machine, run};

const OPEN_QUEUE: &str = "places.queue = 0\nrewards.jobs = 'queue'\nlabels.long = 'queue == 3'\n\
    [transitions.arrive]\noutput.queue = 1\ndelay = { type = 'exponential', rate = 2 }\n\
    [transitions.serve]\ninput.queue = 1\ndelay = { type = 'deterministic', mean = 1 }";

#[test]
fn an_unbounded_net_is_refused_with_its_place() {
    run(OPEN_QUEUE, "chain --reward jobs --at 1").fails(3, &["unbounded", "`arrive`", "`queue`"]);
    run(OPEN_QUEUE, "analyze").fails(3, &["unbounded", "`queue`"]);
    // Nothing beyond the label matters to its first passage.
    run(OPEN_QUEUE, "chain --reach long --at 1").ok();
}

#[test]
fn a_loop_in_no_time_is_refused_with_its_transitions() {
    let net = machine(
        "type = 'deterministic', mean = 1",
        "[transitions.spin]\ninput.down = 1\noutput.down = 1",
    );
    let exponential = net.replace("deterministic", "exponential");
    for (net, command) in [
        (&net, "chain --label up --at 1"),
        (&exponential, "chain --label up --at 1"),
        (&net, "simulate"),
        (&net, "analyze"),
    ] {
        run(net, command).fails(3, &["loops in no time", "`spin`"]);
    }
}

#[test]
fn limits_that_do_not_exist_end_with_status_3() {
    run(&case("two-clocks"), "chain --reward jobs --at inf").fails(3, &["periodic", "--average"]);
    let clock = "places.n = 0\nrewards.n = 'n'\n[transitions.flip]\nset.n = '1 - n'\ndelay = { type = 'deterministic', mean = 2 }";
    run(clock, "chain --reward n --at inf").fails(3, &["periodic"]);
    run(&case("md1k"), "chain --reward jobs --accumulated --at inf").fails(3, &["no limit"]);
    run(&case("preemption"), "chain --reward pri --completion 12")
        .fails(3, &["moment 2", "infinite"]);
    let fragile = machine("type = 'deterministic', mean = 1", "guard = 0");
    run(&fragile, "chain --label up --completion 1").fails(3, &["never be finished"]);
}

#[test]
fn wrong_questions_say_how_to_mend_them() {
    let net = case("md1k");
    for (options, words) in [
        ("--label ful --at 1", "did you mean `full`"),
        ("--reward served --at 1", "--accumulated"),
        ("--reward jobs --at 1 --start stationary", "exponential"),
        ("--reward jobs --at 1 --start 3", "--set places"),
        ("--reward jobs --at 1 --method squaring", "general timers"),
        ("--reward jobs --at 1 --scale-factor 2", "at most 1.25"),
        ("--reward jobs --at 1 --moments 2 --method state-classes", "no moments"),
        ("--reward jobs --completion 1,2 --at 1", "one amount"),
        ("--reward jobs --at 1 --set transitions.serve.speed=2", "exponential"),
    ] {
        run(&net, &format!("chain {options}")).fails(2, &[words]);
    }
}

#[test]
fn every_fault_of_a_file_is_shown_at_once() {
    let net = "[places]\nqueue = -1\n[transitions.t]\ninput = { qeue = 1 }\ngaurd = 1\nweight = 'queue +'";
    run(net, "graph").fails(
        2,
        &["number of tokens", "did you mean `queue`", "did you mean `guard`", "at the end"],
    );
}
