//! Cells between commas, semicolons, tabs, bars or blanks. The first lines show the separator,
//! the header and the first row.

use super::{Heading, Syntax};
use crate::input::table::lines::Lines;
use crate::input::table::record::{Record, Separator};
use crate::input::table::value::{Value, is_missing};
use crate::units::TimeUnit;
use crate::{Fault, Result};

/// In order of preference, where two read the lines equally well.
const SEPARATORS: [Separator; 6] = [
    Separator::Byte(b'\t'),
    Separator::Byte(b';'),
    Separator::Byte(b'|'),
    Separator::Byte(b','),
    Separator::Absent,
    Separator::Blanks,
];

/// The rows that each separator is tried on.
const TRIAL_ROWS: usize = 300;

pub(super) struct Delimited {
    separator: Separator,
    header: Option<Record>,
    /// A row of units below the header.
    units: Option<Record>,
    /// The number of the line on which the data start.
    first_line: u64,
    /// The number of cells in most rows.
    width: usize,
    /// The bytes that lie in numbers and times.
    score: usize,
    /// Whether it cuts numbers such as `0,05` in two.
    cuts_numbers: bool,
    all_integers: bool,
    /// The line of a last row of totals.
    totals: Option<u64>,
    /// How many comments could be rows, and the line of the first.
    commented: Option<(usize, u64)>,
}

impl Syntax for Delimited {
    fn read(&mut self, lines: &mut Lines, record: &mut Record) -> Result<bool> {
        while record.read(lines, self.separator)? {
            if !self.is_row(record)? {
                continue;
            }
            let first = record.cell(0);
            let is_first_cell = |word: &&str| word.eq_ignore_ascii_case(first);
            let sums = ["total", "totals", "total:", "grand total"].iter().any(is_first_cell);
            if !(sums && lines.nearly_over()?) {
                return Ok(true);
            }
            self.totals = Some(record.line);
        }
        Ok(false)
    }

    fn settle(&mut self) -> Heading {
        let names = self.header.as_ref().map(|header| header.iter().map(str::to_owned).collect());
        let units = self.units.iter().flat_map(Record::iter);
        Heading {
            names: names.unwrap_or_else(|| vec![String::new(); self.width]),
            units: units.map(|cell| TimeUnit::named(bare_word(cell))).collect(),
            semicolons: self.separator == Separator::Byte(b';'),
        }
    }

    fn notes(&self) -> Vec<String> {
        let totals = self.totals.map(|line| format!("left out the totals on line {line}"));
        let commented = self.commented.map(|(count, line)| {
            format!("left out {count} rows that begin as comments do, the first on line {line}")
        });
        totals.into_iter().chain(commented).collect()
    }
}

impl Delimited {
    /// The right separator leaves the most text in numbers and times, under a header if any does.
    pub fn detect(preview: &Lines) -> Self {
        let mut layouts = Vec::from(SEPARATORS.map(|separator| Self::with(separator, preview)));
        let (comma, absent) = (&layouts[3], &layouts[4]);
        if comma.all_integers && !comma.cuts_numbers && absent.header.is_none() {
            // `12,5` with no header may be two columns; then the user is asked to choose one.
            layouts.remove(4);
        }
        let rank = |layout: &Self| {
            let columns = layout.header.as_ref().map_or(0, Record::filled_width);
            let named = columns > 1 && layout.separator != Separator::Blanks;
            (layout.score > 0, named && layout.width > 1 && !layout.cuts_numbers, layout.score)
        };
        // A separator that never occurs has nothing to say.
        layouts.retain(|layout| {
            layout.width > 1
                || matches!(layout.separator, Separator::Absent | Separator::Byte(b','))
        });
        let best = layouts.into_iter().rev().max_by_key(rank);
        match best {
            Some(layout) if layout.width > 1 => layout,
            _ => Self::with(Separator::Absent, preview),
        }
    }

    /// Whether a header names several columns, so that the separator is beyond doubt.
    pub fn has_named_columns(&self) -> bool {
        self.header.is_some() && self.width > 1 && self.score > 0
    }

    /// Whether `record` holds data. Cells beyond the last column are a fault: they shift the rest.
    fn is_row(&mut self, record: &Record) -> Result<bool> {
        let cells = record.filled_width();
        if cells == 0 || record.line < self.first_line {
            return Ok(false);
        }
        if record.is_comment() {
            if cells > 1 && record.cells.len() == self.width && record.holds_value() {
                self.commented.get_or_insert((0, record.line)).0 += 1;
            }
            return Ok(false);
        }
        let columns = self.header.as_ref().map_or(self.width, |header| header.cells.len());
        if cells > columns && (self.header.is_some() || self.separator != Separator::Blanks) {
            let message = format!("line {} has {cells} cells for {columns} columns", record.line);
            let help = "put quotes round a cell that holds the separator, such as a decimal comma";
            return Err(Fault::new(message).help(help).into());
        }
        // Files that were joined repeat the header, perhaps with its byte-order mark.
        let cells = record.iter().map(|cell| cell.trim_start_matches('\u{feff}'));
        Ok(self.header.as_ref().is_none_or(|header| !header.iter().eq(cells)))
    }

    fn with(separator: Separator, preview: &Lines) -> Self {
        let (comments, rows) = trial_rows(separator, preview);
        let width = usual_width(&rows);
        let usual = || rows.iter().filter(|row| row.cells.len() == width);
        let holds_value = |row: &Record, column: usize| Value::kind_of(row.cell(column)).is_some();
        // Titles and headers are among the first rows, so the later half shows what data look like.
        let later: Vec<&Record> = usual().skip(usual().count() / 2).collect();
        let valued: Vec<usize> = (0..width)
            .filter(|&at| {
                3 * later.iter().filter(|row| holds_value(row, at)).count() >= later.len()
            })
            .collect();
        let values = |row: &Record| valued.iter().filter(|&&at| holds_value(row, at)).count();
        let is_data =
            |row: &Record| 2 * values(row) > valued.len() && 2 * filled(row) > filled(later[0]);
        // Where no cell can be read, the fault should name the first, under the first line's names.
        let unreadable = if valued.is_empty() { rows.len().min(1) } else { rows.len() };
        let data = rows.iter().position(is_data).unwrap_or(unreadable);

        let names = |row: &Record| {
            let named = valued.iter().filter(|&&at| !row.cell(at).is_empty()).count();
            values(row) == 0 && 2 * named >= valued.len() && 2 * row.cells.len() > width
        };
        let header = (0..data)
            .filter(|&at| names(&rows[at]) && !is_separator_hint(&rows[at]))
            .max_by_key(|&at| (filled(&rows[at]).min(width), !is_decoration(&rows[at])));
        let first = match header {
            Some(at) => (at + 1..data).find(|&at| !is_decoration(&rows[at])),
            None => (0..data).find(|&at| values(&rows[at]) > 0 && rows[at].cells.len() == width),
        };
        let body = &rows[first.unwrap_or(data)..];
        let first_line =
            body.first().map_or(rows.last().map_or(0, |row| row.line + 1), |row| row.line);
        let in_comment = || {
            let last = comments.into_iter().rfind(|comment| comment.line < first_line)?;
            Some(uncommented(last))
                .filter(|row| width > 1 && row.cells.len() == width && names(row))
        };
        let units = header.and_then(|at| rows[..data].get(at + 1)).filter(|row| is_decoration(row));
        let header = header.map(|at| uncommented(rows[at].clone())).or_else(in_comment);
        let cells = || body.iter().flat_map(Record::iter);
        let all_integers = separator == Separator::Byte(b',')
            && body.iter().all(|row| row.cells.len() <= 2)
            && cells()
                .all(|cell| !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit()));
        let is_cut = |row: &Record| matches!(row.cell(1).as_bytes(), [] | [b'0', _, ..]);
        Self {
            separator,
            header,
            units: units.cloned(),
            first_line,
            width,
            score: cells().filter(|cell| Value::kind_of(cell).is_some()).map(str::len).sum(),
            cuts_numbers: all_integers && body.iter().any(is_cut),
            all_integers,
            totals: None,
            commented: None,
        }
    }
}

/// The comments and the other rows that are not empty.
fn trial_rows(separator: Separator, preview: &Lines) -> (Vec<Record>, Vec<Record>) {
    let (mut lines, mut record, mut rows) = (preview.replay(), Record::default(), Vec::new());
    let mut comments = Vec::new();
    // A fault here means a wrong separator, or is met again when the rows are read.
    while rows.len() < TRIAL_ROWS && record.read(&mut lines, separator).unwrap_or(false) {
        if record.is_comment() {
            comments.push(record.clone());
        } else if record.filled_width() > 0 {
            rows.push(record.clone());
        }
    }
    (comments, rows)
}

fn usual_width(rows: &[Record]) -> usize {
    let later = || rows[rows.len() / 2..].iter().map(|row| row.cells.len());
    later()
        .max_by_key(|&width| (later().filter(|&other| other == width).count(), width))
        .unwrap_or(0)
}

fn filled(row: &Record) -> usize {
    row.iter().filter(|cell| !cell.is_empty()).count()
}

/// The line `sep=;` that tells a spreadsheet the separator.
fn is_separator_hint(row: &Record) -> bool {
    row.text.starts_with("sep=")
}

/// A row of units, or a rule, below a header.
fn is_decoration(row: &Record) -> bool {
    row.iter().map(bare_word).all(|word| is_missing(word) || TimeUnit::named(word).is_some())
}

fn bare_word(cell: &str) -> &str {
    cell.trim_matches(|mark: char| !mark.is_alphanumeric())
}

/// A header such as `# time size` without its mark.
fn uncommented(mut row: Record) -> Record {
    let (first, only_mark) = (row.cell(0), row.text.starts_with("# ") && row.cell(0) == "#");
    let mark = first.len() - first.trim_start_matches(['#', ' ']).len();
    if only_mark {
        row.cells.remove(0);
    } else if (1..first.len()).contains(&mark) {
        row.cells[0].start += mark;
    }
    row
}
