//! A table of figures, read and written by [`Figure`].

use super::figure::Figure;
use super::measures::Measures;
use super::steady::Trust;
use super::steady::{NetworkResults, NodeResults};
use super::uncertainty::{Estimate, Uncertainty};

impl NodeResults {
    /// The value of `figure`, or `None` if it was not asked for or the method cannot give it.
    pub fn get(&self, figure: Figure) -> Option<f64> {
        (figure.declaration().of_node.as_ref()?.get)(self, figure.percent().unwrap_or(0.0))
    }

    /// The same with its uncertainty.
    pub fn estimate(&self, figure: Figure) -> Option<Estimate> {
        Figures::estimate(self, figure)
    }
}

impl NetworkResults {
    /// The value of `figure`, or `None` if the network has no such figure or the method cannot
    /// give it.
    pub fn get(&self, figure: Figure) -> Option<f64> {
        (figure.declaration().of_journey.as_ref()?.get)(self, figure.percent().unwrap_or(0.0))
    }

    /// The same with its uncertainty.
    pub fn estimate(&self, figure: Figure) -> Option<Estimate> {
        Figures::estimate(self, figure)
    }
}

/// The figures of a node, a region, a fork or the network, or of one class there.
pub(crate) trait Figures {
    fn name(&self) -> &str;

    /// The figures that such a table has for `measures`.
    fn listed(&self, measures: &Measures) -> Vec<Figure>;

    fn get(&self, figure: Figure) -> Option<f64>;

    /// Does nothing if such a table has no such figure.
    fn set(&mut self, figure: Figure, value: f64);

    /// The uncertainties as the method stated them.
    fn stated(&self) -> &Uncertainty;

    fn stated_mut(&mut self) -> &mut Uncertainty;

    /// As stated, or else as it follows from what is known of the table.
    fn uncertainty_of(&self, figure: Figure) -> Option<f64>;

    /// Sets a figure with half the width of its 95 % interval.
    fn set_measured(&mut self, figure: Figure, value: f64, half_width: Option<f64>);

    fn by_class(&self) -> Vec<&dyn Figures>;

    fn estimate(&self, figure: Figure) -> Option<Estimate> {
        Some(Estimate { value: self.get(figure)?, uncertainty: self.uncertainty_of(figure) })
    }

    fn set_estimate(&mut self, figure: Figure, estimate: Estimate) {
        self.set(figure, estimate.value);
        self.stated_mut().set(figure, estimate.uncertainty);
    }
}

impl Figures for NodeResults {
    fn name(&self) -> &str {
        &self.name
    }

    fn listed(&self, measures: &Measures) -> Vec<Figure> {
        Figure::of_nodes(measures)
    }

    fn get(&self, figure: Figure) -> Option<f64> {
        Self::get(self, figure)
    }

    fn set(&mut self, figure: Figure, value: f64) {
        if let Some(field) = &figure.declaration().of_node {
            (field.set)(self, figure.percent().unwrap_or(0.0), value);
        }
    }

    fn stated(&self) -> &Uncertainty {
        &self.uncertainty
    }

    fn stated_mut(&mut self) -> &mut Uncertainty {
        &mut self.uncertainty
    }

    fn uncertainty_of(&self, figure: Figure) -> Option<f64> {
        let unstated = match figure {
            _ if self.trust == Trust::Exact => Some(0.0),
            Figure::MeanQueueLength => self.get(Figure::EstimatedError),
            // A method that never touched such a figure takes no network in which it occurs.
            _ if figure.is_occasional() && self.get(figure) == Some(0.0) => Some(0.0),
            _ => None,
        };
        self.uncertainty.or(figure, unstated)
    }

    fn set_measured(&mut self, figure: Figure, value: f64, half_width: Option<f64>) {
        self.set_estimate(figure, Estimate::within(value, half_width));
        if figure == Figure::MeanQueueLength {
            self.trust = Trust::Measured(half_width);
        }
    }

    fn by_class(&self) -> Vec<&dyn Figures> {
        self.classes.iter().map(|class| class as &dyn Figures).collect()
    }
}

impl Figures for NetworkResults {
    fn name(&self) -> &str {
        &self.name
    }

    fn listed(&self, measures: &Measures) -> Vec<Figure> {
        Figure::of_network(measures)
    }

    fn get(&self, figure: Figure) -> Option<f64> {
        Self::get(self, figure)
    }

    fn set(&mut self, figure: Figure, value: f64) {
        if let Some(field) = &figure.declaration().of_journey {
            (field.set)(self, figure.percent().unwrap_or(0.0), value);
        }
    }

    fn stated(&self) -> &Uncertainty {
        &self.uncertainty
    }

    fn stated_mut(&mut self) -> &mut Uncertainty {
        &mut self.uncertainty
    }

    fn uncertainty_of(&self, figure: Figure) -> Option<f64> {
        let half_width = self.half_width.filter(|_| figure == Figure::MeanResponseTime);
        let unstated = Estimate::within(self.mean_response_time, half_width).uncertainty;
        self.uncertainty.or(figure, unstated)
    }

    fn set_measured(&mut self, figure: Figure, value: f64, half_width: Option<f64>) {
        self.set_estimate(figure, Estimate::within(value, half_width));
        if figure == Figure::MeanResponseTime {
            self.half_width = half_width;
        }
    }

    fn by_class(&self) -> Vec<&dyn Figures> {
        self.classes.iter().map(|class| class as &dyn Figures).collect()
    }
}
