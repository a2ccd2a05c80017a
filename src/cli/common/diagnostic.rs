//! A fault as its message, its line with a caret, and its fix.

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, MietteError,
    MietteSpanContents, Report, SourceCode, SourceSpan, SpanContents,
};
use queuenet::Fault;
use queuenet::output::printable;
use std::io::IsTerminal;
use std::ops::Range;

/// A file that spans refer to.
#[derive(Debug)]
pub(super) struct SourceText {
    name: String,
    text: String,
}

impl SourceText {
    pub fn new(name: String, text: String) -> Self {
        Self { name, text }
    }

    /// The first line of `span`, cut to about a screen's width and made printable.
    fn excerpt(&self, span: &Range<usize>) -> Excerpt {
        const BEFORE: usize = 70;
        const SHOWN: usize = 110;
        let boundary =
            |at: usize| (0..=at.min(self.text.len())).rfind(|&at| self.text.is_char_boundary(at));
        let start = boundary(span.start.min(self.text.trim_end().len())).unwrap_or(0);
        let (above, below) = self.text.split_at(start);
        let before = above.rsplit('\n').next().unwrap_or_default();
        let rest = below.lines().next().unwrap_or_default();
        let column = before.chars().count();

        let skipped = column.saturating_sub(BEFORE);
        let mut text = if skipped > 0 { "…".to_owned() } else { String::new() };
        text.extend(before.chars().skip(skipped).map(visible));
        let mut marked = text.len()..text.len();
        for (count, (at, character)) in rest.char_indices().enumerate() {
            if column - skipped + count >= SHOWN {
                text.push('…');
                break;
            }
            text += &visible(character);
            if at == 0 || start + at < span.end {
                marked.end = text.len();
            }
        }
        if marked.is_empty() {
            text.push(' ');
            marked.end += 1;
        }
        let name = printable(&self.name).into_owned();
        Excerpt { name, text, marked, line: above.matches('\n').count(), column }
    }
}

fn visible(character: char) -> String {
    if character == '\t' { " ".into() } else { printable(&character.to_string()).into_owned() }
}

/// Part of one line. miette would show the whole line as it is, however long or unprintable.
struct Excerpt {
    name: String,
    text: String,
    marked: Range<usize>,
    line: usize,
    column: usize,
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let (name, bytes) = (self.name.clone(), self.text.as_bytes());
        let all = (0..bytes.len()).into();
        Ok(Box::new(MietteSpanContents::new_named(name, bytes, all, self.line, self.column, 1)))
    }
}

pub(super) fn render(fault: &Fault, source: Option<&SourceText>) -> String {
    let shown = |text: &str| printable(text).into_owned();
    let mut diagnostic = MietteDiagnostic::new(shown(&fault.message));
    diagnostic.help = fault.help.as_deref().map(shown);
    let label = fault.label.as_deref().map(shown);
    let report = match source.zip(fault.span.as_ref()) {
        Some((source, span)) => {
            let excerpt = source.excerpt(span);
            let label = LabeledSpan::new_primary_with_span(label, excerpt.marked.clone());
            Report::new(diagnostic.with_label(label)).with_source_code(excerpt)
        }
        None => {
            diagnostic.message.extend(label.map(|label| format!(" ({label})")));
            if let Some(source) = source {
                diagnostic.message.insert_str(0, &format!("{}: ", shown(&source.name)));
            }
            Report::new(diagnostic)
        }
    };
    let mut text = String::new();
    if handler().render_report(&mut text, report.as_ref()).is_err() {
        return format!("error: {}\n", printable(&fault.to_string()));
    }
    // miette indents the message and the help; the line's own gutter stays.
    let last = text.lines().count() - usize::from(fault.help.is_some());
    let lines = text.lines().enumerate();
    lines
        .map(|(i, line)| if i == 0 || i == last { line.replacen("  ", "", 1) } else { line.into() })
        .map(|line| line + "\n")
        .collect()
}

fn handler() -> GraphicalReportHandler {
    let plain = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let coloured = std::io::stderr().is_terminal() && !plain;
    let mut theme =
        if coloured { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    theme.characters.error = "error:".into();
    (theme.characters.underline, theme.characters.underbar) = ('^', '^');
    GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_links(false)
}
