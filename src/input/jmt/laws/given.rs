//! A distribution as JMT writes it, and its parameters.

use crate::input::jmt::report::{Outcome, Refusal};
use crate::input::jmt::xml::Element;

const SET_AGAIN: &str = "set the distribution again in JMT";

/// A distribution and the object that holds its parameters.
#[derive(Clone, Copy)]
pub(super) struct Given<'a> {
    pub distribution: Element<'a>,
    pub parameters: Element<'a>,
}

impl<'a> Given<'a> {
    pub fn inside(holder: Element<'a>) -> Outcome<Self> {
        match holder.parts().collect::<Vec<_>>()[..] {
            [distribution, parameters] => Ok(Self { distribution, parameters }),
            _ => {
                Err(Refusal("a time without one distribution and its parameters".into(), SET_AGAIN))
            }
        }
    }

    pub fn name(self) -> &'a str {
        self.distribution.class().trim_end_matches("Distr")
    }

    pub fn lacks(self, key: &str) -> Refusal {
        Refusal(format!("the distribution `{}` without a valid `{key}`", self.name()), SET_AGAIN)
    }

    pub fn number(self, key: &str) -> Outcome<f64> {
        self.parameters.number_of(key).ok_or_else(|| self.lacks(key))
    }

    pub fn positive(self, key: &str) -> Outcome<f64> {
        self.number(key).ok().filter(|&number| number > 0.0).ok_or_else(|| self.lacks(key))
    }

    pub fn rows(self, key: &str) -> Outcome<Vec<Vec<f64>>> {
        let row = |row: Element<'_>| row.parts().map(Element::number).collect::<Option<Vec<f64>>>();
        let rows = self.parameters.part(key).and_then(|rows| rows.parts().map(row).collect());
        rows.ok_or_else(|| self.lacks(key))
    }

    /// A parameter that must be above 2 for the variance to be finite.
    pub fn tail_index(self, key: &str) -> Outcome<f64> {
        let index = self.number(key)?;
        let what = format!(
            "the distribution `{}` with `{key}` {index}, whose variance is infinite",
            self.name()
        );
        if index > 2.0 { Ok(index) } else { Err(Refusal(what, "give it a value above 2")) }
    }
}
