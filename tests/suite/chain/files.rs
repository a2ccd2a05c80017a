//! PRISM's and Storm's layouts, good and bad.

use super::command::{LAB, TRA, down_at};
use crate::support::{Run, Scratch, number};
use approx::assert_relative_eq;

const STORM_LAB: &str = "#DECLARATION\ninit up\n#END\n0 init up\n";

fn run(tra: impl AsRef<[u8]>, lab: &str, rewards: Option<(&str, &str)>) -> Run {
    let folder = Scratch::with("m.tra", tra);
    folder.write("m.lab", lab);
    rewards.iter().for_each(|(name, text)| folder.write(name, text));
    let measure = rewards.map_or(["--label", "!up"], |(name, _)| ["--reward", name]);
    folder.run(&["chain", "m.tra", measure[0], measure[1], "--at", "1", "--format", "json"])
}

#[track_caller]
fn assert_value(run: &Run, expected: f64) {
    assert_relative_eq!(number(&run.json(), "/points/0/value"), expected, max_relative = 1e-10);
}

#[test]
fn every_spelling_of_a_chain_gives_the_same_value() {
    let spellings = [
        "2 2\n0 1 .5 fail\n1 0 2e0",
        "\u{feff}# Transitions (CTMC)\r\n\r\n2 2\r\n1\t0\t4/2\r\n0 1 1/2 # fails\r\n\r\n",
        "2 3\n0 1 0.25 wear\n0 1 0.25 shock\n1 0 2\n",
        "3 3\n0 0.5:1:fail 7:0\n1 2:0\n2\n",
        "cTmC\n0 0 9\n0 1 0.5\n1 0 2\n1 1 0.0\n",
    ];
    for tra in spellings {
        assert_value(&run(tra, LAB, None), down_at(1.0));
        assert_value(&run(tra, STORM_LAB, None), down_at(1.0));
    }
    let utf16: Vec<u8> = TRA.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_value(&run(utf16, LAB, None), down_at(1.0));
}

#[test]
fn the_labels_set_the_start() {
    assert_value(
        &run(TRA, "# Labels\n0=\"init\" 1=\"up\"\n0: 1\n1: 0\n", None),
        1.0 - 4.0 * down_at(1.0),
    );
    let both = run(TRA, "0=\"init\" 1=\"up\"\n0: 0 1\n1: 0\n", None);
    assert_value(&both, 0.5 - 1.5 * down_at(1.0));
    assert!(both.stderr.contains("2 states are labelled `init`"));
    Scratch::with("m.tra", TRA)
        .run(&["chain", "m.tra", "--label", "up", "--at", "1"])
        .fails(2, &["m.lab"]);
}

#[test]
fn rewards_are_read_with_and_without_a_size_line() {
    let files = [
        ("r.srew", "# Reward structure: \"r\"\n2 1\n1 3\n", 3.0),
        ("r.srew", "# Reward structure\n2 0\n", 0.0),
        ("r.rew", "1 3\n", 3.0),
        ("r.rew", "1 -1/2\n", -0.5),
        ("r.trew", "2 1\n1 0 3\n", 6.0),
        ("r.trew", "2 1\n0\n1 3:0\n", 6.0),
        ("r.rew", "1 0 3\n", 6.0),
    ];
    for (name, text, rate) in files {
        assert_value(&run(TRA, LAB, Some((name, text))), rate * down_at(1.0));
    }
}

#[test]
fn other_kinds_of_model_are_refused_by_name() {
    let models = [
        ("# Transitions (DTMC)\n2 2\n0 1 1\n1 0 1\n", "DTMC"),
        ("dtmc\n0 1 1\n1 0 1\n", "discrete-time"),
        ("2 3\n0 0 0.5\n0 1 0.5\n1 0 1\n", "DTMC"),
        ("2 2 2\n0 0 1 1\n1 0 0 1\n", "MDP"),
        ("MDP\n0 0 1 1\n", "Markov decision process"),
        ("2 2 2 1\n0 0 1 1 0\n", "POMDP"),
        ("ma\n0 0 1 1\n", "Markov automaton"),
    ];
    for (tra, name) in models {
        run(tra, LAB, None).fails(2, &[name]);
    }
    let doubtful = run("2 2\n0 1 1\n1 0 1\n", LAB, None);
    assert!(doubtful.status == 0 && doubtful.stderr.contains("every row sums to 1"));
}

#[test]
fn a_bad_line_is_named_by_its_number() {
    let lines = [
        ("1 0 fast", "`fast` is not a rate"),
        ("1 0 nan", "`nan` is not a rate"),
        ("1 0 1/0", "`1/0` is not a rate"),
        ("1 0 -2", "negative"),
        ("1 2 2", "no state 2"),
        ("-1 0 2", "`-1` is not the number of a state"),
        ("1 0", "rate is missing"),
        ("1", "missing"),
        ("1 0 2 7", "too many fields"),
    ];
    for (line, words) in lines {
        run(format!("# a comment\n2 2\n\n0 1 0.5\n{line}\n"), LAB, None)
            .fails(2, &["m.tra`, line 5", words]);
    }
    let long = format!("ctmc\n{}1 0 x\n", "0 1 0.5\n".repeat(600_000));
    run(long, LAB, None).fails(2, &["line 600002"]);
    run("", LAB, None).fails(2, &["holds no chain"]);
    run(TRA, "0=\"init\"\n0: 0\n1: 4\n", None).fails(2, &["m.lab`, line 3", "`4` is not declared"]);
    run(TRA, "#DECLARATION\nup\n#END\n5 up\n", None).fails(2, &["m.lab`, line 4", "no state 5"]);
    let rewards = [
        ("5 1\n1 3\n", "line 1: these rewards are for a chain of 5"),
        ("2 2\n1 3\n1 4\n", "line 3: this reward was given on line 2"),
        ("2 1\n1 1 3\n", "line 2: the chain has no transition"),
        ("2 2\n1 3\n", "line 1: the size line promises 2"),
    ];
    for (text, words) in rewards {
        run(TRA, LAB, Some(("r.srew", text))).fails(2, &[words]);
    }
}

#[test]
fn a_size_line_that_lies_is_refused_before_anything_is_allocated() {
    for size in ["99999999999999 2", "90000000 2", "2 99999999999999", "2 1"] {
        run(format!("{size}\n0 1 0.5\n1 0 2\n"), LAB, None)
            .fails(2, &["line 1", "size line promises"]);
    }
    run("ctmc\n0 90000000 1\n", LAB, None).fails(2, &["names state 90000000"]);
    run("ctmc\n0 99999999999 1\n", LAB, None).fails(2, &["line 2", "limit"]);
}

#[test]
fn a_start_that_no_file_names_gets_a_warning() {
    let folder = Scratch::with("m.tra", TRA);
    folder.write("m.srew", "2 1\n1 1\n");
    let run = |more: &[&str]| {
        folder.run(&[&["chain", "m.tra", "--reward", "m.srew", "--at", "1"], more].concat())
    };
    assert!(run(&[]).stderr.contains("starts in state 0"));
    assert_eq!(run(&["--start", "0"]).stderr, "");
}

#[test]
fn the_transitions_may_name_the_start() {
    let tra = "# Transitions (CTMC)\n2 2\n- 1 -\n0 1 0.5\n1 0 2\n";
    let alone = run(tra, "0=\"init\" 1=\"up\"\n0: 1\n", None);
    assert_value(&alone, 1.0 - 4.0 * down_at(1.0));
    assert_eq!(alone.stderr, "");
    assert!(run(tra, LAB, None).stderr.contains("another start"));
    run(tra.replace("- 1", "- 2"), LAB, None).fails(2, &["line 3", "no state 2"]);
}

#[test]
fn a_deadlock_does_not_hide_a_discrete_time_chain() {
    run("3 4\n0 0 0.5\n0 1 0.5\n1 0 0.5\n1 2 0.5\n", LAB, None).fails(2, &["DTMC"]);
    let thirds = run("4 3\n0 1 0.333\n0 2 0.333\n0 3 0.333\n", LAB, None);
    assert!(thirds.status == 0 && thirds.stderr.contains("every row sums to 1"));
}

#[test]
fn the_size_line_of_a_smaller_chain_is_no_reward() {
    let tra = "3 4\n0 1 2\n0 2 3\n1 0 4\n2 0 5\n";
    for name in ["r.rews", "r.rew", "r.txt"] {
        run(tra, LAB, Some((name, "2 1\n1 1\n"))).fails(2, &["line 1", "chain of 2 states"]);
    }
    assert_eq!(run(tra, LAB, Some(("r.rew", "1 1\n2 1\n"))).status, 0);
}

#[test]
fn a_reward_between_two_states_counts_for_each_action() {
    let tra = "2 3\n0 1 0.5\n1 0 1.5 fast\n1 0 0.5 slow\n";
    for text in ["2 1\n1 0 3\n", "2 2\n1 0 3\n1 0 3\n", "ctmc\n1 0 3\n"] {
        assert_value(&run(tra, LAB, Some(("r.trew", text))), 6.0 * down_at(1.0));
    }
    run(tra, LAB, Some(("r.trew", "2 2\n1 0 3\n1 0 4\n")))
        .fails(2, &["line 3", "share one reward"]);
}

#[test]
fn a_tiny_probability_keeps_its_relative_error() {
    let steps: String = (0..8).map(|state| format!("{state} {} 0.0003\n", state + 1)).collect();
    let folder = Scratch::with("m.tra", format!("9 9\n{steps}8 8 1.0\n"));
    folder.write("m.lab", "0=\"init\" 1=\"goal\"\n0: 0\n8: 1\n");
    let options = "chain m.tra --label goal --at 2 --epsilon 1e-6 --relative --format json";
    let run = folder.run(&options.split(' ').collect::<Vec<_>>());
    let found = number(&run.json(), "/points/0/value");
    assert!(number(&run.json(), "/points/0/error_bound") <= 1e-6 * found && run.stderr.is_empty());
    assert_relative_eq!(
        found / statrs::function::gamma::gamma_lr(8.0, 0.0006),
        1.0,
        epsilon = 1e-6
    );
}
