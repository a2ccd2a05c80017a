//! The words in a header that say what a column holds.

use crate::input::table::Column;

pub(super) const ARRIVAL: &[&str] = &["arrival", "arrivals", "arrived", "arrive", "interarrival"];
pub(super) const STAMP: &[&str] =
    &["timestamp", "timestamps", "stamp", "ts", "epoch", "datetime", "at"];
pub(super) const TIME: &[&str] = &["time", "times", "t", "date", "start", "when"];
pub(super) const GAP: &[&str] =
    &["gap", "gaps", "inter", "interarrival", "interarrivals", "iat", "delta", "dt"];
/// A gap, or the start of a period.
pub(super) const INTERVAL: &[&str] = &["interval"];
pub(super) const SERVICE: &[&str] = &["service"];
pub(super) const DURATION: &[&str] = &[
    "service",
    "duration",
    "durations",
    "dur",
    "latency",
    "elapsed",
    "took",
    "taken",
    "runtime",
    "processing",
    "response",
    "wait",
    "talk",
    "handle",
    "handling",
    "aht",
];
/// Durations that hold the time in a queue.
pub(super) const WITH_WAITING: &[&str] = &["latency", "response", "sojourn", "wait", "waiting"];
/// Numbers that are not times.
pub(super) const LABEL: &[&str] = &[
    "id",
    "job",
    "index",
    "row",
    "seq",
    "no",
    "status",
    "code",
    "port",
    "priority",
    "bytes",
    "size",
    "kind",
    "type",
    "class",
    "flags",
    "level",
    "pid",
    "replication",
];

pub(super) fn has_word(column: &Column, lists: &[&[&str]]) -> bool {
    column.words().iter().any(|word| lists.iter().any(|list| list.contains(&word.as_str())))
}
