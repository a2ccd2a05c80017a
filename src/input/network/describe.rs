//! What the number at a path is like.

use super::InputPath;
use super::edit::is_speed;
use super::fields::Fields;
use super::laws::{self, Family, RESCALE};
use super::model::SECTIONS;
use super::traces::Traces;
use super::tree::Value;
use super::units::{Measure, Units};
use crate::diagnostic::Faults;
use crate::results::Dimension;
use crate::{Fault, Result};

/// What a number in a network file is like.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Input {
    /// Whether it takes only whole numbers, as `servers` does.
    pub whole: bool,
    /// Its value, written or implied, or `None` if it is unlimited. A time or a rate is in the
    /// file's unit.
    pub value: Option<f64>,
    /// What it measures. A factor counts as a share.
    pub dimension: Dimension,
}

impl Input {
    pub(super) fn new(measure: Measure, value: Option<f64>) -> Self {
        let dimension = match measure {
            Measure::Time | Measure::Instant => Dimension::Time,
            Measure::Rate => Dimension::Rate,
            Measure::Share => Dimension::Share,
            Measure::Moment | Measure::Whole | Measure::Plain => Dimension::Jobs,
        };
        Self { whole: measure == Measure::Whole, value, dimension }
    }
}

/// The number at `keys`, in a valid file.
pub(super) fn describe(tree: &Value, keys: &[String], traces: &mut Traces<'_>) -> Result<Input> {
    let path = InputPath::from_keys(keys);
    let names: Vec<&str> = path.keys().collect();
    let (key, above) = (names[names.len() - 1], &keys[..keys.len() - 1]);
    let (written, parent) = (tree.at(keys), tree.at(above));
    let in_law = (0..keys.len()).any(|depth| tree.at(&keys[..depth]).is_some_and(Value::is_law));
    let measure = match names[..] {
        ["places", _] => Measure::Whole,
        _ => Measure::of(&names, in_law),
    };
    let found = |value| Ok(Input::new(measure, value));
    let refuse = |why: String| Fault::new(format!("`{path}` is not a number: {why}"));

    if let Some(law) = parent.filter(|law| is_speed(law, key))
        && (written.is_none() || law.get(RESCALE).is_some())
    {
        let mut faults = Faults::default();
        let mut root = Fields::root(tree, &mut faults);
        let fields = root.enter(&names[..above.len()], law, "");
        let rate = fields.and_then(|mut fields| match names[above.len() - 1] {
            "arrivals" => laws::arrivals(&mut fields, traces).map(|arrivals| arrivals.rate()),
            _ => laws::service(&mut fields, traces).map(|time| 1.0 / time.mean()),
        });
        return found(rate.map(|rate| if key == "rate" { rate } else { 1.0 / rate }));
    }
    if let Some(number) = written.and_then(|value| measure.number(value, Units::of(tree).unit)) {
        return found(Some(number).filter(|number| number.is_finite()));
    }
    match (&names[..], written) {
        (["nodes", _, "servers"] | ["sources", _, "batch"], None) => found(Some(1.0)),
        (["sources", _, "batch", "mean"], None) => found(Some(1.0)),
        (["nodes", _, "servers" | "capacity"], _) => found(None),
        (["classes", _, "priority"], None) => found(Some(0.0)),
        (["forks", _, "wait_for"], None) => {
            found(parent.and_then(|fork| fork.get("to")).map(|to| to.items().len() as f64))
        }
        ([_, _, .., "routes" | "fallback", to], None) => {
            let sections =
                ["nodes", "balancers", "forks"].into_iter().filter_map(|it| tree.get(it));
            let stops = sections.flat_map(Value::entries).map(|(name, _)| name.as_str());
            if stops.clone().any(|name| name == *to) {
                return found(Some(0.0));
            }
            Err(refuse(format!("there is no node `{to}`")).suggest(to, stops).into())
        }
        (_, Some(value)) => {
            let help = "go on to one number, as in `nodes.db.service.mean`";
            Err(refuse(format!("it is {}", value.description())).help(help).into())
        }
        (_, None) => {
            let fault = refuse(format!("`{}` has no `{key}`", InputPath::from_keys(above)));
            let others = keys_under(parent, above).into_iter().filter(|other| *other != key);
            Err(fault.suggest(key, others).into())
        }
    }
}

fn keys_under<'a>(table: Option<&'a Value>, keys: &[String]) -> Vec<&'a str> {
    if let [section, _] = keys
        && let Some((_, known)) = SECTIONS.iter().find(|(name, _)| name == section)
    {
        return known.to_vec();
    }
    let written = table.iter().flat_map(|table| table.entries()).map(|(key, _)| key.as_str());
    let mut names: Vec<&str> = written.filter(|key| !["type", RESCALE].contains(key)).collect();
    if table.and_then(Family::of).is_some() {
        names.retain(|key| !["mean", "rate"].contains(key));
        names.extend(["mean", "rate"]);
    }
    names
}
