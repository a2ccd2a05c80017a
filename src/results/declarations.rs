//! Each figure, declared once: its key, heading, dimension and field. Every output follows from it.

use super::field::{Field, Slot, field};
use super::figure::{Dimension, Figure};
use super::measures::Measures;
use super::part::Part;
use super::steady::{NetworkResults, NodeResults, Trust};
use crate::{Fault, Result};
use std::fmt;

/// All that outputs and studies know of a figure.
pub(super) struct Declaration {
    /// The figure at a percent, which only percentiles heed.
    figure: fn(f64) -> Figure,
    /// In JSON and CSV. Here and in the next two, `{}` stands for the percent or the time.
    key: &'static str,
    /// Above a column.
    heading: &'static str,
    /// In a sentence.
    name: &'static str,
    dimension: Dimension,
    given: Given,
    /// Whether tables for people put it with the waits, apart from the main figures.
    details_the_wait: bool,
    pub of_node: Option<Field<NodeResults>>,
    pub of_journey: Option<Field<NetworkResults>>,
}

/// When results hold a figure.
#[derive(Clone, Copy)]
enum Given {
    Always,
    /// Always, but it is 0 unless the network has some feature, and tables then leave it out.
    IfItOccurs,
    /// Once for each of these percents.
    AtEach(for<'a> fn(&'a Measures) -> &'a [f64]),
    /// If there is a time to wait over.
    WithWaitOver,
    /// It is about the trust in another figure, and no figure in its own right.
    AsTrust,
}

/// In the order of the JSON.
static DECLARATIONS: &[Declaration] = &[
    Declaration {
        figure: |_| Figure::Throughput,
        key: "throughput",
        heading: "throughput",
        name: "throughput",
        dimension: Dimension::Rate,
        given: Given::Always,
        details_the_wait: false,
        of_node: field!(throughput),
        of_journey: field!(throughput),
    },
    Declaration {
        figure: |_| Figure::Utilization,
        key: "utilization",
        heading: "busy",
        name: "utilization",
        dimension: Dimension::Share,
        given: Given::Always,
        details_the_wait: false,
        of_node: field!(utilization),
        of_journey: None,
    },
    Declaration {
        figure: |_| Figure::LossProbability,
        key: "loss_probability",
        heading: "lost",
        name: "loss probability",
        dimension: Dimension::Share,
        given: Given::IfItOccurs,
        details_the_wait: false,
        of_node: field!(loss_probability),
        of_journey: field!(loss_probability),
    },
    Declaration {
        figure: |_| Figure::MeanQueueLength,
        key: "mean_queue_length",
        heading: "queue\nlength",
        name: "mean queue length",
        dimension: Dimension::Jobs,
        given: Given::Always,
        details_the_wait: false,
        of_node: field!(mean_queue_length),
        of_journey: None,
    },
    Declaration {
        figure: |_| Figure::MeanWaitingTime,
        key: "mean_waiting_time",
        heading: "mean\nwait",
        name: "mean waiting time",
        dimension: Dimension::Time,
        given: Given::Always,
        details_the_wait: false,
        of_node: field!(mean_waiting_time),
        of_journey: None,
    },
    Declaration {
        figure: |_| Figure::MeanResponseTime,
        key: "mean_response_time",
        heading: "mean\nresponse",
        name: "mean response time",
        dimension: Dimension::Time,
        given: Given::Always,
        details_the_wait: false,
        of_node: field!(mean_response_time),
        of_journey: field!(mean_response_time),
    },
    Declaration {
        figure: Figure::ResponseTimePercentile,
        key: "response_time_p{}",
        heading: "p{}",
        name: "p{} response time",
        dimension: Dimension::Time,
        given: Given::AtEach(Measures::percentiles),
        details_the_wait: false,
        of_node: field!(response_time_percentiles),
        of_journey: field!(response_time_percentiles),
    },
    Declaration {
        figure: |_| Figure::WaitOverProbability,
        key: "wait_over_probability",
        heading: "wait\n> {}",
        name: "probability of a longer wait",
        dimension: Dimension::Share,
        given: Given::WithWaitOver,
        details_the_wait: true,
        of_node: field!(wait_over_probability),
        of_journey: None,
    },
    Declaration {
        figure: |_| Figure::ServiceLevel,
        key: "service_level",
        heading: "served\nin {}",
        name: "service level",
        dimension: Dimension::Share,
        given: Given::WithWaitOver,
        details_the_wait: true,
        of_node: field!(service_level),
        of_journey: None,
    },
    Declaration {
        figure: |_| Figure::MeanNumberWaiting,
        key: "mean_number_waiting",
        heading: "number\nwaiting",
        name: "mean number waiting",
        dimension: Dimension::Jobs,
        given: Given::Always,
        details_the_wait: true,
        of_node: field!(mean_number_waiting),
        of_journey: None,
    },
    Declaration {
        figure: Figure::WaitingTimePercentile,
        key: "waiting_time_p{}",
        heading: "p{}\nwait",
        name: "p{} waiting time",
        dimension: Dimension::Time,
        given: Given::AtEach(Measures::wait_percents),
        details_the_wait: true,
        of_node: field!(waiting_time_percentiles),
        of_journey: None,
    },
    Declaration {
        figure: |_| Figure::AbandonProbability,
        key: "abandon_probability",
        heading: "give\nup",
        name: "abandon probability",
        dimension: Dimension::Share,
        given: Given::IfItOccurs,
        details_the_wait: false,
        of_node: field!(abandon_probability),
        of_journey: None,
    },
    Declaration {
        figure: |_| Figure::BlockedProbability,
        key: "blocked_probability",
        heading: "blocked",
        name: "blocked probability",
        dimension: Dimension::Share,
        given: Given::IfItOccurs,
        details_the_wait: false,
        of_node: field!(blocked_probability),
        of_journey: None,
    },
    Declaration {
        figure: |_| Figure::DownProbability,
        key: "down_probability",
        heading: "in\nrepair",
        name: "down probability",
        dimension: Dimension::Share,
        given: Given::IfItOccurs,
        details_the_wait: false,
        of_node: field!(down_probability),
        of_journey: None,
    },
    Declaration {
        figure: |_| Figure::EstimatedError,
        key: "estimated_error",
        heading: "estimated\nerror",
        name: "estimated error",
        dimension: Dimension::Share,
        given: Given::AsTrust,
        details_the_wait: false,
        of_node: Some(Field {
            get: |node, _| match node.trust {
                Trust::Exact => Some(0.0),
                Trust::Estimated(error) => Some(error),
                Trust::Measured(Some(half_width)) if node.mean_queue_length > 0.0 => {
                    Some(half_width / node.mean_queue_length)
                }
                Trust::Measured(Some(half_width)) => Some(half_width),
                _ => None,
            },
            set: |node, _, error| node.trust = Trust::Estimated(error),
        }),
        of_journey: None,
    },
    Declaration {
        figure: |_| Figure::HalfWidth,
        key: "half_width",
        heading: "95%\ninterval",
        name: "half width",
        dimension: Dimension::Jobs,
        given: Given::AsTrust,
        details_the_wait: false,
        of_node: Some(Field {
            get: |node, _| if let Trust::Measured(width) = node.trust { width } else { None },
            set: |node, _, width| node.trust = Trust::Measured(Some(width)),
        }),
        of_journey: field!(half_width),
    },
];

impl Figure {
    pub(super) fn declaration(self) -> &'static Declaration {
        let is_it = |declared: &&Declaration| {
            std::mem::discriminant(&(declared.figure)(0.0)) == std::mem::discriminant(&self)
        };
        DECLARATIONS.iter().find(is_it).expect("every figure is declared")
    }

    /// What `measures` gives for each node, in the order of the JSON, without the figures of trust.
    pub fn of_nodes(measures: &Measures) -> Vec<Self> {
        let given = |declared: &Declaration| match declared.given {
            Given::AtEach(percents) => percents(measures).to_vec(),
            Given::WithWaitOver if measures.wait_over.is_none() => Vec::new(),
            Given::AsTrust => Vec::new(),
            _ => vec![0.0],
        };
        DECLARATIONS.iter().flat_map(|it| given(it).into_iter().map(it.figure)).collect()
    }

    /// What `measures` gives for the whole network, likewise.
    pub fn of_network(measures: &Measures) -> Vec<Self> {
        let mut figures = Self::of_nodes(measures);
        figures.retain(|figure| figure.declaration().of_journey.is_some());
        figures
    }

    /// What it measures.
    pub fn dimension(self) -> Dimension {
        self.declaration().dimension
    }

    /// Its name in a sentence, such as `p99 response time`.
    pub fn name(self) -> String {
        self.filled(self.declaration().name, "")
    }

    /// The lines above its column. `wait_over` is the text of the time to wait over.
    pub(crate) fn heading(self, wait_over: &str) -> String {
        self.filled(self.declaration().heading, wait_over)
    }

    fn filled(self, text: &str, otherwise: &str) -> String {
        text.replace("{}", &self.percent().map_or(otherwise.to_owned(), |it| it.to_string()))
    }

    /// Whether it is 0 in most networks, and worth showing only where it is not.
    pub(crate) fn is_occasional(self) -> bool {
        matches!(self.declaration().given, Given::IfItOccurs)
    }

    pub(crate) fn details_the_wait(self) -> bool {
        self.declaration().details_the_wait
    }

    pub(crate) fn needs_wait_over(self) -> bool {
        matches!(self.declaration().given, Given::WithWaitOver)
    }

    /// The figure called `key`, if `part` has such a figure.
    pub(super) fn named(key: &str, part: &Part) -> Result<Self> {
        let has = |declared: &&Declaration| !part.is_journey() || declared.of_journey.is_some();
        let known = || DECLARATIONS.iter().filter(has);
        for declared in known() {
            let percent = declared.key.strip_suffix("{}").and_then(|stem| key.strip_prefix(stem));
            if let Some(Ok(percent)) = percent.map(str::parse) {
                return Measures::default().percentile(percent).map(|_| (declared.figure)(percent));
            } else if declared.key == key && percent.is_none() {
                return Ok((declared.figure)(0.0));
            }
        }
        let keys: Vec<String> = known().map(|it| (it.figure)(99.0).to_string()).collect();
        let article = if *part == Part::Network { "the" } else { "a" };
        let fault = Fault::new(format!("{article} {} has no result `{key}`", part.kind()));
        Err(fault.suggest(key, keys.iter().map(String::as_str)).into())
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.filled(self.declaration().key, ""))
    }
}
