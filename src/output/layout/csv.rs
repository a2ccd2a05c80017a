//! Comma-separated values that a spreadsheet reads as meant.

use super::text::printable;

/// One field. Make it with `into()` from text, a number, a flag, or an `Option` of those.
#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct Cell(String);

impl From<&str> for Cell {
    /// A spreadsheet runs text that starts like a formula, unless an apostrophe comes first.
    fn from(text: &str) -> Self {
        let text = printable(text);
        let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
        Self(if is_formula { format!("'{text}") } else { text.into_owned() })
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<f64> for Cell {
    /// Every digit, as in the JSON, and a whole number without its point.
    fn from(number: f64) -> Self {
        Self(match serde_json::Number::from_f64(number) {
            Some(_) if number.fract() == 0.0 && number.abs() < 1e15 => (number + 0.0).to_string(),
            Some(number) => number.to_string(),
            None => String::new(),
        })
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self(count.to_string())
    }
}

impl From<bool> for Cell {
    fn from(flag: bool) -> Self {
        Self(flag.to_string())
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map(T::into).unwrap_or_default()
    }
}

impl AsRef<[u8]> for Cell {
    fn as_ref(&self) -> &[u8] {
        self.0.as_bytes()
    }
}

/// A header and its rows.
pub(crate) struct Csv(csv::Writer<Vec<u8>>);

impl Csv {
    pub fn new(header: impl IntoIterator<Item = impl Into<Cell>>) -> Self {
        // A comment's mark is always quoted, and many spreadsheets split at a bare semicolon.
        let mut builder = csv::WriterBuilder::new();
        let mut csv = Self(builder.flexible(true).comment(Some(b';')).from_writer(Vec::new()));
        csv.row(header);
        csv
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<Cell>>) {
        let cells = cells.into_iter().map(Into::<Cell>::into);
        self.0.write_record(cells).expect("writing to memory cannot fail");
    }

    pub fn render(self) -> String {
        let bytes = self.0.into_inner().expect("writing to memory cannot fail");
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_and_numbers_stay_numbers() {
        let mut csv = Csv::new(["a", "b", "c", "d", "e"]);
        csv.row([
            Cell::from("=1+1"),
            "x,\"y\"".into(),
            (-0.5).into(),
            4.0.into(),
            None::<f64>.into(),
        ]);
        assert_eq!(csv.render(), "a,b,c,d,e\n'=1+1,\"x,\"\"y\"\"\",-0.5,4,\n");
    }
}
