//! `report`, `graph` and `init`.

mod graph;
mod page;

use crate::support::Scratch;

#[test]
fn the_starter_file_and_each_of_its_suggestions_work() {
    let starter = crate::support::queuenet(&["init"]).ok().to_owned();
    let scratch = Scratch::with("shop.toml", &starter);
    let commands = starter.lines().filter_map(|line| line.strip_prefix("#   queuenet "));
    assert_eq!(commands.clone().count(), 4);
    for command in commands {
        scratch
            .run(&Vec::from_iter(command.split_whitespace().map(|word| word.trim_matches('\''))))
            .ok();
    }
    let laws = starter.lines().filter(|line| line.starts_with('#') && !line.contains("trace"));
    for law in laws.filter_map(|line| line.get(line.find('{')?..=line.find('}')?)) {
        let setting = format!("--set=sources.visitors.arrivals={law}");
        scratch.run(&["analyze", "shop.toml", &setting, "--set=visitors.arrivals.rate=1/s"]).ok();
    }
}
