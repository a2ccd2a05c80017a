//! Stations as the text of a network file.

use super::laws::Law;
use super::station::{Role, Station};
use toml_edit::Key;

pub(super) fn network_file(title: &str, stations: &[Station<'_>], warnings: &[String]) -> String {
    let mut text = comment(format!("Imported from the JMT model {title}").trim_end());
    let is_folded = |station: &&Station<'_>| matches!(station.role, Role::Tunnel);
    let is_unused = |station: &&Station<'_>| matches!(station.role, Role::Disabled);
    for (names, fate) in [
        (names(stations.iter().filter(is_folded)), "Routers and loggers, folded into the routes"),
        (names(stations.iter().filter(is_unused)), "Disabled, and left out"),
    ] {
        text.extend((!names.is_empty()).then(|| comment(&format!("{fate}: {names}"))));
    }
    text.extend(warnings.iter().map(|warning| comment(&format!("Note: {warning}"))));
    text += "version = 1\n";
    for station in stations {
        if let Role::Source(arrivals) = &station.role {
            text +=
                &format!("\n[sources.{}]\narrivals = {}\n", Key::new(station.name), law(arrivals));
            text += &routes(station, stations);
        }
    }
    for station in stations {
        let Role::Queue { service, servers, capacity } = &station.role else { continue };
        text += &format!("\n[nodes.{}]\nservice = {}\n", Key::new(station.name), law(service));
        match servers {
            Some(1) => {}
            Some(count) => text += &format!("servers = {count}\n"),
            None => text += "servers = \"infinite\"\n",
        }
        text.extend(capacity.map(|capacity| format!("capacity = {capacity}\n")));
        text += &routes(station, stations);
    }
    text
}

fn comment(text: &str) -> String {
    format!("# {}\n", text.replace(char::is_control, " "))
}

fn names<'a>(stations: impl Iterator<Item = &'a Station<'a>>) -> String {
    stations.map(|station| station.name).collect::<Vec<_>>().join(", ")
}

fn law(law: &Law) -> String {
    let entries: String =
        law.entries.iter().map(|(key, value)| format!(", {key} = {value}")).collect();
    format!("{{ type = \"{}\"{entries} }}", law.kind)
}

/// The line of routes to queues. The rest, which goes to sinks, is left unsaid.
fn routes(station: &Station<'_>, all: &[Station<'_>]) -> String {
    let to_queues =
        station.routes.iter().filter(|&&(to, _)| matches!(all[to].role, Role::Queue { .. }));
    let entries: Vec<String> = to_queues
        .map(|&(to, share)| format!("{} = {}", Key::new(all[to].name), number(share)))
        .collect();
    if entries.is_empty() {
        String::new()
    } else {
        format!("routes = {{ {} }}\n", entries.join(", "))
    }
}

/// To 15 digits, which drops the noise of arithmetic such as 1 − 0.7.
pub(super) fn number(value: f64) -> String {
    format!("{:?}", crate::digits::rounded(value, 15) + 0.0).trim_end_matches(".0").to_lowercase()
}

pub(super) fn list(values: &[f64]) -> String {
    format!("[{}]", values.iter().copied().map(number).collect::<Vec<_>>().join(", "))
}

pub(super) fn matrix(rows: &[Vec<f64>]) -> String {
    format!("[{}]", rows.iter().map(|row| list(row)).collect::<Vec<_>>().join(", "))
}
