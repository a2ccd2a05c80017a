//! The little of a shell that the docs use: quotes, comments and `> FILE`.

use crate::support::Scratch;
use std::fs::File;
use std::process::{Command, Stdio};

/// The exit status, and what a terminal would show.
pub fn run(line: &str, scratch: &Scratch) -> (i32, String) {
    let mut words = words(line);
    let screen = File::create(scratch.path(".screen")).unwrap();
    let stdout = match words.iter().position(|word| word == ">") {
        Some(at) => File::create(scratch.path(&words.split_off(at)[1])).unwrap(),
        None => screen.try_clone().unwrap(),
    };
    if words[0] == "cat" {
        return (0, scratch.read(&words[1]));
    }
    assert_eq!(words[0], "queuenet", "`{line}` belongs in an `sh` block");
    let mut command = Command::new(env!("CARGO_BIN_EXE_queuenet"));
    command.args(&words[1..]).current_dir(scratch.path(""));
    let status = command.stdin(Stdio::null()).stdout(stdout).stderr(screen).status().unwrap();
    (status.code().unwrap(), scratch.read(".screen"))
}

fn words(line: &str) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    for character in line.chars() {
        match (quote, character) {
            (None, '#') if word.is_none() => break,
            (None, ' ') => words.extend(word.take()),
            (None, '\'' | '"') => quote = Some(character),
            (Some(open), _) if open == character => quote = None,
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    words
}
