//! A piece of SVG with its size, for a page or for a file of its own.

use maud::{Markup, PreEscaped, html};
use unicode_width::UnicodeWidthChar;

/// The look of every drawing, in light and dark.
pub(crate) const STYLE: &str = include_str!("drawing.css");

/// Shapes that lie between (0, 0) and (`width`, `height`), in pixels.
#[derive(Debug, Clone)]
pub(crate) struct Drawing {
    pub width: f64,
    pub height: f64,
    /// What it shows, for those who cannot see it.
    pub title: String,
    pub body: Markup,
}

impl Drawing {
    /// An element for a page that includes [`STYLE`].
    pub fn inline(&self) -> Markup {
        let (width, height) = (px(self.width), px(self.height));
        html! {
            svg.drawing viewBox={ "0 0 " (width) " " (height) } width=(width) height=(height)
                role="img" aria-label=(self.title) { (self.body) }
        }
    }
}

/// An SVG file with the drawings one below another.
pub(crate) fn svg_file(drawings: &[Drawing]) -> String {
    const MARGIN: f64 = 16.0;
    let width = drawings.iter().map(|drawing| drawing.width).fold(0.0, f64::max) + 2.0 * MARGIN;
    let top = |index: usize| {
        drawings[..index].iter().map(|drawing| drawing.height + MARGIN).sum::<f64>() + MARGIN
    };
    let titles: Vec<&str> = drawings.iter().map(|drawing| drawing.title.as_str()).collect();
    let (width, height) = (px(width), px(top(drawings.len())));
    let file = html! {
        svg.drawing xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (width) " " (height) }
            width=(width) height=(height) role="img" {
            title { (titles.join("; ")) }
            style { (PreEscaped(STYLE)) }
            rect.paper width="100%" height="100%" {}
            @for (index, drawing) in drawings.iter().enumerate() {
                g transform={ "translate(" (MARGIN) " " (px(top(index))) ")" } { (drawing.body) }
            }
        }
    };
    // Escaping cannot make these characters legal in XML.
    let illegal = |c: char| (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}');
    file.into_string().replace(illegal, "\u{fffd}") + "\n"
}

/// A coordinate, rounded to what a screen can show.
pub(crate) fn px(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}

/// A generous guess at the width of `text` in a sans-serif font of `size` pixels.
pub(crate) fn text_width(text: &str, size: f64) -> f64 {
    text.chars().map(em_width).sum::<f64>() * size
}

fn em_width(character: char) -> f64 {
    match character {
        'i' | 'j' | 'l' | '.' | ',' | ':' | ';' | '\'' | '|' | ' ' => 0.34,
        'f' | 'r' | 't' | '-' | '(' | ')' | '/' | '!' => 0.43,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 1.0,
        'a'..='z' | '0'..='9' | '_' => 0.64,
        _ => [0.0, 0.82, 1.25][character.width().unwrap_or(1).min(2)],
    }
}

/// `text`, with an ellipsis for its middle if it would be wider than `width`. Names that differ
/// often do so only at the end.
pub(crate) fn clipped(text: &str, size: f64, width: f64) -> String {
    if text_width(text, size) <= width {
        return text.to_owned();
    }
    let fitting = |characters: &mut dyn Iterator<Item = char>, share: f64| -> Vec<char> {
        let mut room = (width / size - 1.0) * share;
        let fits = |&character: &char| {
            room -= em_width(character);
            room >= 0.0
        };
        characters.take_while(fits).collect()
    };
    let (head, tail) = (fitting(&mut text.chars(), 0.6), fitting(&mut text.chars().rev(), 0.4));
    head.into_iter().chain(['…']).chain(tail.into_iter().rev()).collect()
}
