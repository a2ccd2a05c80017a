//! One HTML page about a network, which loads nothing and runs no script.

mod advice;
mod comparison;
mod curves;
mod day;
mod finding;
mod parts;
mod results;
mod tails;

use super::graph::{Diagram, Fit};
use super::layout::printable;
use super::plot::{self, Drawing};
use super::steady::sheet;
use crate::network::Feature;
use crate::results::Warning;
use crate::study::compare::Comparison;
use crate::study::overview::Overview;
use maud::{DOCTYPE, Markup, PreEscaped, html};

/// What goes on the page.
#[derive(Debug, Clone)]
pub struct Report<'a> {
    title: &'a str,
    overview: &'a Overview,
    file: Option<(&'a str, &'a [String])>,
    comparison: Option<&'a Comparison>,
}

/// Past this many sources and nodes, or routes, only the bottleneck's surroundings are drawn.
const MAX_DRAWN: (usize, usize) = (120, 300);

impl<'a> Report<'a> {
    /// A page with this heading.
    pub fn new(title: &'a str, overview: &'a Overview) -> Self {
        Self { title, overview, file: None, comparison: None }
    }

    /// Adds the text of the network file, and the settings that were applied to it.
    #[must_use]
    pub fn file(self, text: &'a str, settings: &'a [String]) -> Self {
        Self { file: Some((text, settings)), ..self }
    }

    /// Adds a comparison with a simulation or a log. Its first method is shown.
    #[must_use]
    pub fn comparison(self, comparison: &'a Comparison) -> Self {
        Self { comparison: Some(comparison), ..self }
    }

    /// The warnings of the analysis and of the comparison, each once.
    pub fn warnings(&self) -> Vec<&'a Warning> {
        let own = &self.overview.results().warnings;
        let others = self.comparison.iter().flat_map(|comparison| &comparison.warnings);
        own.iter().chain(others.filter(|warning| !own.contains(warning))).collect()
    }

    /// The page.
    pub fn html(&self) -> String {
        let overview = self.overview;
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (printable(self.title)) " · queuenet report" }
                    // Without an icon of its own, a browser asks the server for one.
                    link rel="icon" href="data:,";
                    style { (PreEscaped(plot::STYLE)) (PreEscaped(include_str!("page.css"))) }
                }
                body {
                    (self.header())
                    main {
                        (day::section(overview))
                        (network(overview))
                        (results::section(overview))
                        (advice::section(overview))
                        (tails::section(overview))
                        (curves::against_population(overview))
                        (curves::against_load(overview))
                        @if let Some(comparison) = self.comparison { (comparison::section(comparison)) }
                        (self.method())
                        (self.source())
                    }
                }
            }
        };
        page.into_string() + "\n"
    }

    fn header(&self) -> Markup {
        html! {
            header {
                p.kicker { "queuenet report" }
                h1 { (printable(self.title)) }
                (finding::sentences(self.overview))
                (finding::tiles(self.overview))
                @match self.warnings().len() {
                    0 => {}
                    1 => p.notice { "There is " a href="#method" { "a warning" } " about these figures." },
                    count => p.notice { "There are " a href="#method" { (count) " warnings" } " about these figures." },
                }
            }
        }
    }

    fn method(&self) -> Markup {
        let (results, warnings) = (self.overview.results(), self.warnings());
        html! {
            section #method {
                h2 { "Method and warnings" }
                p {
                    "Steady-state results of queuenet " (env!("CARGO_PKG_VERSION")) ". Method: "
                    (parts::message(&sheet::method(results))) "."
                }
                @if warnings.is_empty() {
                    p { "There are no warnings." }
                } @else {
                    ul.notice { @for warning in warnings { li { (parts::message(&warning.to_string())) } } }
                }
            }
        }
    }

    fn source(&self) -> Markup {
        let Some((text, settings)) = self.file else { return html! {} };
        let lines = text.lines().map(|line| printable(&line.replace('\t', "    ")).into_owned());
        html! {
            section #file {
                h2 { "The network file" }
                @if !settings.is_empty() {
                    p {
                        "The report is of this file with these changes: "
                        @for (index, setting) in settings.iter().enumerate() {
                            @if index > 0 { ", " }
                            code { (printable(setting)) }
                        }
                    }
                }
                pre { @for line in lines { (line) "\n" } }
            }
        }
    }
}

fn network(overview: &Overview) -> Markup {
    let whole = Diagram::new(&overview.network, Some(overview.results()))
        .coloured(|index| parts::colour(overview, index));
    let too_large = whole.size() > MAX_DRAWN.0 || whole.routes() > MAX_DRAWN.1;
    let part = too_large.then(|| whole.around_bottleneck(MAX_DRAWN.0 / 3, MAX_DRAWN.1 / 3));
    // A drawing shrinks to fit until its text would be too small to read, and then scrolls.
    let framed = |class: &str, drawing: Option<Drawing>| {
        html! {
            @if let Some(drawing) = drawing {
                div class=(class) style={ "--least:" (plot::px(0.71 * drawing.width)) "px;--most:" (plot::px(1.2 * drawing.width)) "px" } {
                    (drawing.inline())
                }
            }
        }
    };
    let diagram = part.as_ref().unwrap_or(&whole);
    html! {
        section #network {
            h2 { "The network" }
            p.about {
                "A node's shade is its utilization, its tag is its colour in the charts, and a line's width is its flow of jobs. "
                "An arrow to a bar is jobs that leave."
                @if overview.population() > 0 { " Those of a closed source then return to it." }
                @if overview.network.uses(Feature::Fork) { " A dashed line carries a fork's tasks, which end at a bar too." }
                @if let Some(part) = &part {
                    " Only the " (part.size()) " sources and nodes nearest to the bottleneck are drawn, "
                    "with their " (part.routes()) " heaviest routes; " code { "queuenet graph" } " draws all."
                }
            }
            figure.network { (framed("wide", diagram.svg(Fit::Page))) (framed("narrow", diagram.svg(Fit::Phone))) }
        }
    }
}
