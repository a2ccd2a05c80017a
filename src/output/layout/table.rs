//! Aligned columns that fit a terminal.

use super::style::Shown;
use super::text::{WIDTH, paragraph, printable, width, wrap};

const GAP: usize = 2;
/// The first column is never squeezed below this.
const LEAST_LABEL: usize = 16;

/// A table whose first column labels the rows.
///
/// It fits [`WIDTH`] and cuts nothing: a long label gets a line of its own, and columns that do not
/// fit go into another block below, with the labels repeated. Cells are made printable.
pub(crate) struct Table {
    /// For each column, the lines of its heading.
    headings: Vec<Vec<String>>,
    flush_left: Vec<bool>,
    rows: Vec<Vec<Shown>>,
}

impl Table {
    /// A heading may hold `\n`. The first column is flush left, and the others flush right.
    pub fn new(headings: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let lines =
            |heading: &str| heading.split('\n').flat_map(|line| wrap(line, WIDTH / 2)).collect();
        let headings: Vec<Vec<String>> = headings.into_iter().map(|h| lines(h.as_ref())).collect();
        let flush_left = (0..headings.len()).map(|column| column == 0).collect();
        Self { headings, flush_left, rows: Vec::new() }
    }

    /// Sets a column of text flush left.
    #[must_use]
    pub fn left(mut self, column: usize) -> Self {
        self.flush_left[column] = true;
        self
    }

    /// Adds a row. Cells that it lacks are blank.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) {
        self.figures(cells.into_iter().map(|cell| Shown::from(cell.as_ref())));
    }

    /// The same for figures. Their margins stand beside the column, so that the values align.
    pub fn figures(&mut self, cells: impl IntoIterator<Item = Shown>) {
        let printed = |cell: Shown| Shown { value: printable(&cell.value).into_owned(), ..cell };
        let mut row: Vec<Shown> = cells.into_iter().map(printed).collect();
        row.resize(self.headings.len(), Shown::default());
        self.rows.push(row);
    }

    /// The lines, each with its line end.
    pub fn render(&self) -> String {
        let column = |column: usize| Shown::aligned(self.rows.iter().map(move |row| &row[column]));
        let columns = (0..self.headings.len()).map(column).collect();
        Grid { headings: &self.headings, flush_left: &self.flush_left, columns }.render()
    }
}

/// A table whose cells are plain text.
struct Grid<'a> {
    headings: &'a [Vec<String>],
    flush_left: &'a [bool],
    columns: Vec<Vec<String>>,
}

impl Grid<'_> {
    fn render(&self) -> String {
        let mut widths: Vec<usize> = (0..self.headings.len()).map(|c| self.widest(c)).collect();
        let Some(&widest_label) = widths.first() else { return String::new() };
        let blocks = blocks(&widths);
        let taken = |block: &Vec<usize>| block.iter().map(|&c| widths[c] + GAP).sum::<usize>();
        let room = WIDTH.saturating_sub(blocks.iter().map(taken).max().unwrap_or(0));
        if widest_label > room {
            let labels = self.headings[0].iter().chain(&self.columns[0]);
            widths[0] = labels.map(|label| width(label)).filter(|&w| w <= room).max().unwrap_or(0);
        }
        let blocks: Vec<String> = blocks.iter().map(|block| self.block(block, &widths)).collect();
        blocks.join("\n")
    }

    fn widest(&self, column: usize) -> usize {
        let cells = self.headings[column].iter().chain(&self.columns[column]);
        cells.map(|cell| width(cell)).max().unwrap_or(0)
    }

    fn block(&self, columns: &[usize], widths: &[usize]) -> String {
        let mut text = String::new();
        let depth = [0].iter().chain(columns).map(|&c| self.headings[c].len()).max().unwrap_or(0);
        for above in (0..depth).rev() {
            let cell =
                |c: usize| self.headings[c].iter().nth_back(above).map_or("", String::as_str);
            self.line(&mut text, cell, columns, widths);
        }
        for row in 0..self.columns[0].len() {
            self.line(&mut text, |column| &self.columns[column][row], columns, widths);
        }
        text
    }

    fn line<'a>(
        &self,
        text: &mut String,
        cell: impl Fn(usize) -> &'a str,
        columns: &[usize],
        widths: &[usize],
    ) {
        let mut line = cell(0).to_owned();
        if width(&line) > widths[0] {
            *text += &paragraph(&std::mem::take(&mut line));
        }
        line += &" ".repeat(widths[0] - width(&line));
        for &column in columns {
            let padding = widths[column] - width(cell(column));
            let before = if self.flush_left[column] { 0 } else { padding };
            line.extend([&" ".repeat(GAP + before), cell(column), &" ".repeat(padding - before)]);
        }
        *text += line.trim_end();
        text.push('\n');
    }
}

/// The columns after the first, in groups that fit beside it.
fn blocks(widths: &[usize]) -> Vec<Vec<usize>> {
    let room = WIDTH - widths[0].min(LEAST_LABEL);
    let (mut blocks, mut block, mut used) = (Vec::new(), Vec::new(), 0);
    for (column, width) in widths.iter().enumerate().skip(1) {
        if used + GAP + width > room && !block.is_empty() {
            blocks.push(std::mem::take(&mut block));
            used = 0;
        }
        block.push(column);
        used += GAP + width;
    }
    blocks.push(block);
    blocks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_align_by_their_width_on_screen() {
        let mut table = Table::new(["node", "mean\nwait"]);
        table.row(["倉庫倉", "1.5"]);
        table.row(["db", "10.25"]);
        assert_eq!(table.render(), "         mean\nnode     wait\n倉庫倉    1.5\ndb      10.25\n");
    }

    #[test]
    fn long_labels_and_many_columns_fit_and_lose_nothing() {
        let mut table = Table::new((0..30).map(|column| format!("c{column}")));
        table.row(std::iter::once("n".repeat(250)).chain((1..30).map(|c| format!("v{c}.000"))));
        let text = table.render();
        assert!(text.lines().all(|line| width(line) <= WIDTH));
        assert!((1..30).all(|column| text.contains(&format!("v{column}.000"))));
        assert!(text.replace('\n', "").contains(&"n".repeat(250)));
    }
}
