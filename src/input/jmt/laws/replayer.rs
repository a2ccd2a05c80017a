//! The file that a Replayer reads.

use crate::input::jmt::report::{Outcome, Refusal};
use std::io::Read;
use std::path::Path;

/// Enough for a row of thousands of values, or thousands of rows.
const SAMPLED_BYTES: u64 = 1 << 16;

pub(super) struct Trace<'a> {
    /// Relative to the model's folder, unless the model gives an absolute path that exists.
    pub file: &'a str,
    /// Whether a line holds several values, all of which JMT reads.
    pub has_rows: bool,
}

/// Models name the file by its place on their author's disk, so it is also sought beside them.
pub(super) fn find<'a>(name: &'a str, folder: &Path) -> Outcome<Trace<'a>> {
    let name = name.trim();
    let places = [name, name.rsplit(['/', '\\']).next().unwrap_or(name)];
    let Some(file) = places.into_iter().find(|file| folder.join(file).is_file()) else {
        let what = format!("a Replayer whose trace file `{name}` is missing");
        return Err(Refusal(what, "put the file beside the model"));
    };
    // A file that cannot be read is reported when the network reads it.
    let mut start = Vec::new();
    let _ = std::fs::File::open(folder.join(file))
        .and_then(|opened| opened.take(SAMPLED_BYTES).read_to_end(&mut start));
    let values = |line: &str| line.split(' ').filter(|word| word.parse::<f64>().is_ok()).count();
    let has_rows = String::from_utf8_lossy(&start).lines().any(|line| values(line) > 1);
    Ok(Trace { file, has_rows })
}
