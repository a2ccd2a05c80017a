//! The sources of a simulation model.

use super::laws::{Law, Timing};
use super::model::{Kind, Model};
use super::options;
use super::report::{Refusal, Report};

/// Each source and open class that has arrivals, with the law of the gaps between them.
pub(super) fn arrivals(model: &Model<'_>, report: &mut Report) -> Vec<(usize, usize, Law)> {
    let open: Vec<usize> = (0..model.classes.len())
        .filter(|&class| model.classes[class].customers.is_none())
        .collect();
    let mut arrivals = Vec::new();
    for (index, source) in model.stations.iter().enumerate().filter(|(_, s)| s.kind == Kind::Source)
    {
        options::check(model, source.input, source.name, &open, report);
        let Some(array) = options::timings(source.input) else {
            let refusal = Refusal("no service strategy".into(), "set its distribution in JMT");
            report.node_has(source.input, source.name, refusal);
            continue;
        };
        for &class in &open {
            let Some(strategy) = model.entry(array, class) else { continue };
            match model.timing(strategy, source.name, report) {
                Some(Timing::Law(law)) => arrivals.push((index, class, law)),
                Some(Timing::Instant) => {
                    let feature = "no time between its arrivals";
                    let refusal = Refusal::unsupported(feature, "give it a distribution");
                    report.node_has(strategy, source.name, refusal);
                }
                Some(Timing::Disabled) | None => {}
            }
        }
    }
    arrivals
}
