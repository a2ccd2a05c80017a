//! The rows of one JSON document.
//!
//! An object is a row, unless it holds an array of rows, as an export of spans does. Those rows
//! inherit its other keys. A nested key is `outer.inner`, and a span's attribute has its own key.

use super::cursor::Cursor;
use crate::input::table::syntax::keys::Keys;
use std::ops::Range;

/// Deeper documents are refused, so that none can overflow the stack.
const DEPTH_LIMIT: usize = 64;
/// The arrays on the way to the spans in OpenTelemetry's protocol, old and new.
const OTLP_ARRAYS: [&str; 6] = [
    "resourceSpans",
    "scopeSpans",
    "resource_spans",
    "scope_spans",
    "instrumentationLibrarySpans",
    "batches",
];

/// An array of rows that is open.
struct Frame {
    /// How many cells its rows inherit.
    inherited: usize,
    /// How many objects end with it.
    enclosing: usize,
}

#[derive(Default)]
pub(super) struct Walk {
    pub keys: Keys,
    /// The row's columns, each with its place in the document.
    pub cells: Vec<(usize, Range<usize>)>,
    /// Whether the input is this one document, so that any array of objects holds its rows.
    pub is_sole: bool,
    frames: Vec<Frame>,
    path: String,
    is_otlp: bool,
    /// Jaeger's names of a trace's processes, each with the name of its service.
    processes: Vec<[Range<usize>; 2]>,
}

impl Walk {
    /// Moves past the next row and gives its place, or `Some(None)` at the document's end.
    pub fn next_row(&mut self, cursor: &mut Cursor) -> Option<Option<Range<usize>>> {
        loop {
            if !self.frames.is_empty() && !cursor.has_item() {
                cursor.close(self.frames.pop()?.enclosing)?;
                continue;
            }
            self.cells.truncate(self.frames.last().map_or(0, |frame| frame.inherited));
            self.path.clear();
            cursor.eat(b',');
            let Some(first) = cursor.peek() else { return self.frames.is_empty().then_some(None) };
            let start = cursor.at;
            if cursor.eat(b'[') {
                self.open(0)?;
                continue;
            }
            if first != b'{' {
                self.frames.last()?;
                self.store("value", cursor.value()?);
            } else if self.object(cursor, 1)? {
                continue;
            }
            return Some(Some(start..cursor.at));
        }
    }

    fn open(&mut self, enclosing: usize) -> Option<()> {
        self.frames.push(Frame { inherited: self.cells.len(), enclosing });
        (self.frames.len() < DEPTH_LIMIT).then_some(())
    }

    #[inline]
    fn store(&mut self, key: &str, cell: Range<usize>) {
        let column = if self.path.is_empty() {
            self.keys.column(key)
        } else {
            let outer = self.path.len();
            self.path.push_str(key);
            let column = self.keys.column(&self.path);
            self.path.truncate(outer);
            column
        };
        self.cells.extend(column.map(|column| (column, cell)));
    }

    /// Stores an object's cells. True if it stopped at the first row of an array.
    fn object(&mut self, cursor: &mut Cursor, depth: usize) -> Option<bool> {
        (depth < DEPTH_LIMIT && cursor.eat(b'{')).then_some(())?;
        let text = cursor.text;
        while let Some(key) = cursor.key()? {
            match (&text[key], cursor.peek()?) {
                ("processes", b'{') if self.learn_processes(*cursor).is_some() => {
                    cursor.value()?;
                }
                (key, b'{') => {
                    let outer = self.path.len();
                    self.path.extend([key, "."]);
                    if self.object(cursor, depth + 1)? {
                        return Some(true);
                    }
                    self.path.truncate(outer);
                }
                ("attributes" | "tags", b'[') if self.attributes(cursor).is_some() => {}
                (key, b'[') if self.holds_rows(key, *cursor) => {
                    // Jaeger writes a trace's processes after its spans.
                    let mut ahead = *cursor;
                    if key == "spans" && !self.is_otlp && ahead.value().is_some() {
                        later_member(ahead, "processes").and_then(|it| self.learn_processes(it));
                    }
                    cursor.eat(b'[');
                    return self.open(depth).map(|()| true);
                }
                ("processID", b'"') => {
                    let id = &text[cursor.value()?];
                    let found = self.processes.iter().find(|[name, _]| text[name.clone()] == *id);
                    let service = found.map_or(0..0, |[_, service]| service.clone());
                    self.store("service.name", service);
                }
                (key, _) => self.store(key, cursor.value()?),
            }
        }
        Some(false)
    }

    fn holds_rows(&mut self, key: &str, mut array: Cursor) -> bool {
        array.eat(b'[');
        let Some(first @ (b'{' | b']')) = array.peek() else { return false };
        let mut first_has =
            |word: &str| array.value().is_some_and(|it| array.text[it].contains(word));
        let is_inside = !self.frames.is_empty();
        match key {
            "spans" => is_inside && (self.is_otlp || first == b']') || first_has("\"startTime"),
            _ if OTLP_ARRAYS.contains(&key)
                && (self.is_otlp || key != "batches" || first_has("Spans\"")) =>
            {
                self.is_otlp = true;
                true
            }
            _ => {
                !is_inside
                    && first == b'{'
                    && (self.is_sole || key == "data" && first_has("\"spans\""))
            }
        }
    }

    /// Stores `[{"key": K, "value": V}, …]`, and stays where it is if the array is anything else.
    fn attributes(&mut self, cursor: &mut Cursor) -> Option<()> {
        let mut items = *cursor;
        items.eat(b'[');
        while items.has_item() {
            let (key, value) = (member(items, "key")?.value()?, member(items, "value")?);
            // OpenTelemetry wraps a value in its type: {"stringValue": "GET"}.
            let mut inner = value;
            let cell = match inner.eat(b'{') {
                true => inner.key()?.map_or(Some(0..0), |_| inner.value())?,
                false => inner.value()?,
            };
            self.cells.extend(self.keys.column(&items.text[key]).map(|column| (column, cell)));
            items.value()?;
        }
        *cursor = items;
        Some(())
    }

    fn learn_processes(&mut self, mut cursor: Cursor) -> Option<()> {
        self.processes.clear();
        cursor.eat(b'{').then_some(())?;
        while let Some(name) = cursor.key()? {
            self.processes.push([name, member(cursor, "serviceName")?.value()?]);
            cursor.value()?;
        }
        Some(())
    }
}

/// The value of `name` in the object at `cursor`.
fn member<'t>(mut cursor: Cursor<'t>, name: &str) -> Option<Cursor<'t>> {
    cursor.eat(b'{').then_some(())?;
    later_member(cursor, name)
}

fn later_member<'t>(mut cursor: Cursor<'t>, name: &str) -> Option<Cursor<'t>> {
    while cursor.text[cursor.key()??] != *name {
        cursor.value()?;
    }
    Some(cursor)
}
