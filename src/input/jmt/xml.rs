//! JMT's XML: elements, and the Java objects that `parameter` elements describe.

use crate::{Fault, Result};
use roxmltree::{Document, Node};
use std::ops::Range;

/// The parser recurses, so deeper nesting is refused first. Real models stay below 20.
const MAX_DEPTH: usize = 200;

pub(super) const SAVE_AGAIN: &str = "save the model again from JMT's JSIMgraph, JSIMwiz or JMVA";

/// A document without a DTD, and so without entities to expand.
pub(super) fn parse(text: &str) -> Result<Document<'_>> {
    if depth(text) > MAX_DEPTH {
        return Err(Fault::new(format!("the XML is nested over {MAX_DEPTH} deep"))
            .help(SAVE_AGAIN)
            .into());
    }
    Document::parse(text).map_err(|error| {
        let (fault, at) = if error == roxmltree::Error::DtdDetected {
            let fault = Fault::new("the XML has a DOCTYPE, and entities are never expanded");
            (fault.help("remove the `<!DOCTYPE …>`; JMT writes none"), text.find("<!DOCTYPE"))
        } else {
            let fault = Fault::new(format!("this is not valid XML: {error}")).help(SAVE_AGAIN);
            (fault, offset(text, error.pos()))
        };
        Fault { span: at.map(|at| at..at + 1), ..fault }.into()
    })
}

/// How deep the elements are nested. Quoted values, comments and CDATA hold no tags.
fn depth(text: &str) -> usize {
    let (mut rest, mut open, mut deepest) = (text, 0_usize, 0);
    while let Some((_, tag)) = rest.split_once('<') {
        let skipped = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
        if let Some((start, end)) = skipped.iter().find(|(start, _)| tag.starts_with(start)) {
            rest = tag[start.len()..].split_once(end).map_or("", |(_, after)| after);
            continue;
        }
        let mut quote = None;
        let end = tag.find(|c| {
            match quote {
                None if c == '"' || c == '\'' => quote = Some(c),
                _ if quote == Some(c) => quote = None,
                _ => {}
            }
            c == '>' && quote.is_none()
        });
        let inside;
        (inside, rest) = tag.split_at(end.unwrap_or(tag.len()));
        if inside.starts_with('/') {
            open = open.saturating_sub(1);
        } else if !inside.ends_with('/') {
            open += 1;
            deepest = deepest.max(open);
        }
    }
    deepest
}

fn offset(text: &str, position: roxmltree::TextPos) -> Option<usize> {
    let above = text.split_inclusive('\n').take(position.row as usize - 1);
    let start: usize = above.map(str::len).sum();
    text[start..].char_indices().nth(position.col as usize - 1).map(|(at, _)| start + at)
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a>(Node<'a, 'a>);

impl<'a> Element<'a> {
    pub fn root(document: &'a Document<'a>) -> Self {
        Self(document.root_element())
    }

    /// This element if it has that `tag`, or else its child that has.
    pub fn at_top(self, tag: &str) -> Option<Self> {
        if self.tag() == tag { Some(self) } else { self.child(tag) }
    }

    pub fn tag(self) -> &'a str {
        self.0.tag_name().name()
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.0.attribute(name)
    }

    pub fn numeric_attribute(self, name: &str) -> Option<f64> {
        finite(self.attribute(name)?)
    }

    pub fn name(self) -> &'a str {
        self.attribute("name").unwrap_or(self.tag())
    }

    /// The Java class without its package, which versions of JMT write in different ways.
    pub fn class(self) -> &'a str {
        let path = self.attribute("classPath").or(self.attribute("className")).unwrap_or_default();
        path.rsplit('.').next().unwrap_or_default()
    }

    pub fn span(self) -> Range<usize> {
        self.0.range()
    }

    pub fn text(self) -> &'a str {
        self.0.text().unwrap_or_default()
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.0.children().filter(Node::is_element).map(Self)
    }

    /// This element and all below it.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        self.0.descendants().filter(Node::is_element).map(Self)
    }

    pub fn named(self, tag: &str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.tag() == tag)
    }

    pub fn child(self, tag: &str) -> Option<Self> {
        self.named(tag).next()
    }

    /// The entries of an array by class, each with the name of its class.
    pub fn by_class(self) -> impl Iterator<Item = (&'a str, Self)> {
        self.named("refClass").filter_map(|class| {
            let mut later = class.0.next_siblings().filter(Node::is_element).map(Self);
            Some((class.text(), later.find(|part| part.tag() != "refClass")?))
        })
    }

    /// The objects below this one that have a parameter called `key`, each with its value.
    pub fn entries(self, key: &str) -> impl Iterator<Item = (&'a str, Self)> {
        self.descendants().filter_map(move |entry| Some((entry.part(key)?.value()?, entry)))
    }

    /// The parameters of a section or an object, or the entries of an array.
    pub fn parts(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| !["refClass", "value"].contains(&child.tag()))
    }

    pub fn part(self, name: &str) -> Option<Self> {
        self.parts().find(|part| part.name().eq_ignore_ascii_case(name))
    }

    /// The text of this parameter's value, as written.
    pub fn value(self) -> Option<&'a str> {
        self.child("value").map(Self::text)
    }

    pub fn number(self) -> Option<f64> {
        finite(self.value()?)
    }

    pub fn number_of(self, key: &str) -> Option<f64> {
        self.part(key)?.number()
    }

    pub fn is_true(self) -> bool {
        self.value().is_some_and(|value| value.trim().eq_ignore_ascii_case("true"))
    }

    /// The values of this parameter and of all below it, trimmed.
    pub fn values(self) -> impl Iterator<Item = &'a str> {
        self.descendants().filter_map(Self::value).map(str::trim)
    }

    /// Whether this option is switched off: it holds nothing but nulls, zeros and empty arrays.
    pub fn is_off(self) -> bool {
        if self.parts().next().is_some() {
            return self.parts().all(Self::is_off);
        }
        let text = self.value().or(self.0.text()).unwrap_or_default().trim();
        if !text.is_empty() {
            return ["null", "false"].contains(&text) || text.parse() == Ok(0.0);
        }
        let empty = [
            "",
            "Object",
            "String",
            "ZeroServiceTimeStrategy",
            "DisabledServiceTimeStrategy",
            "NoVacationStrategy",
        ];
        self.attribute("array") == Some("true") || empty.contains(&self.class())
    }
}

pub(super) fn finite(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// `number` as a count, which JMT keeps in a Java `int`.
pub(super) fn whole(number: f64) -> Option<u64> {
    ((0.0..=f64::from(i32::MAX)).contains(&number) && number.fract() == 0.0)
        .then_some(number as u64)
}
