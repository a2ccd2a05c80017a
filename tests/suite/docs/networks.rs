//! The `toml` blocks of the docs, and the files of `networks/`.

use super::pages;
use crate::support::{Scratch, root};
use queuenet::input::network::NetworkFile;
use std::fs;

/// What a block that shows only some parts may take for granted.
const REST: &str = r#"
sources.any = { arrivals = { type = "poisson", rate = "1/s" }, routes = { web = 1 } }
nodes.web = { service = { type = "exponential", mean = "1ms" } }
nodes.db = { service = { type = "exponential", mean = "1ms" } }
"#;

/// The block with each part of [`REST`] that it does not have itself.
fn completed(block: &str) -> String {
    let mut whole: toml::Table = block.parse().unwrap();
    for (section, parts) in REST.parse::<toml::Table>().unwrap() {
        let own = whole.entry(section).or_insert(toml::Table::new().into()).as_table_mut().unwrap();
        for (name, part) in parts.as_table().unwrap() {
            own.entry(name).or_insert(part.clone());
        }
    }
    whole.to_string()
}

#[test]
fn every_network_that_is_shown_is_valid() {
    let mut checked = 0;
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let blocks = text.split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap());
        // The files of measurements that some name are not at hand here.
        for block in blocks.filter(|block| block.contains("]\n") && !block.contains("file = ")) {
            let file = NetworkFile::parse(block);
            let outcome = match file.is_net() {
                true => file.net().map(drop),
                false => file
                    .network()
                    .or_else(|_| NetworkFile::parse(completed(block)).network())
                    .map(drop),
            };
            outcome.unwrap_or_else(|error| panic!("{}:\n{block}\n{error}", page.display()));
            checked += 1;
        }
    }
    assert!(checked > 10);
}

#[test]
fn the_commands_in_the_comments_of_networks_run() {
    let scratch = Scratch::new();
    super::copy_folder(&root().join("networks"), &scratch.path("networks"));
    for entry in fs::read_dir(root().join("networks")).unwrap() {
        let text = fs::read_to_string(entry.unwrap().path()).unwrap();
        let comments = text.lines().filter(|line| line.starts_with('#'));
        for command in comments.filter_map(|line| Some(&line[line.find("queuenet ")?..])) {
            let roughly = if command.contains("--method") || command.contains(" chain ") {
                ""
            } else {
                " --accuracy 20%"
            };
            let (status, output) = super::shell::run(&format!("{command}{roughly}"), &scratch);
            assert_eq!(status, 0, "{command}\n{output}");
        }
    }
}
