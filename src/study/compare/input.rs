//! An input of the model beside its value in a log.

/// An input of the model that a log can show.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Input {
    /// The arrival rate of these sources together. A log cannot tell apart sources that share a
    /// node.
    ArrivalRate(Vec<String>),
    /// The SCV of the gaps between their arrivals.
    ArrivalScv(Vec<String>),
    /// Their burstiness over longer times: 32 times the SCV of the time that 32 arrivals take. It
    /// equals the SCV of a gap if gaps are independent.
    ArrivalDispersion(Vec<String>),
    /// The arrival rate at this node, where the model's value is what its sources and routes make
    /// of the log's throughputs. It stands in for routing shares where those cannot be counted.
    Inflow(String),
    /// This node's mean service time.
    ServiceMean(String),
    /// The SCV of this node's service time.
    ServiceScv(String),
    /// The mean service time of one class, at a node whose classes have different laws.
    ClassServiceMean {
        /// The node.
        node: String,
        /// The class.
        class: String,
    },
    /// The SCV of that service time.
    ClassServiceScv {
        /// The node.
        node: String,
        /// The class.
        class: String,
    },
    /// The share of these sources' jobs that go first to a node.
    Entry {
        /// The sources.
        sources: Vec<String>,
        /// The node.
        to: String,
    },
    /// The share of a node's jobs that go on to another.
    Route {
        /// The node that they leave.
        from: String,
        /// The next node, or `None` for those that leave the network.
        to: Option<String>,
    },
}

impl Input {
    /// Its place in the network file, such as `nodes.db.service`.
    pub fn path(&self) -> String {
        match self {
            Self::ArrivalRate(names) | Self::ArrivalScv(names) | Self::ArrivalDispersion(names) => {
                format!("sources.{}.arrivals", names.join("+"))
            }
            Self::Inflow(node) => format!("nodes.{node}"),
            Self::ServiceMean(node) | Self::ServiceScv(node) => format!("nodes.{node}.service"),
            Self::ClassServiceMean { node, class } | Self::ClassServiceScv { node, class } => {
                format!("nodes.{node}.classes.{class}.service")
            }
            Self::Entry { sources, to } => format!("sources.{}.routes.{to}", sources.join("+")),
            Self::Route { from, to: Some(to) } => format!("nodes.{from}.routes.{to}"),
            Self::Route { from, to: None } => format!("nodes.{from}.routes"),
        }
    }

    /// What is measured there, as a key in JSON and CSV.
    pub fn key(&self) -> &'static str {
        match self {
            Self::ArrivalRate(_) | Self::Inflow(_) => "arrival_rate",
            Self::ArrivalScv(_) => "arrival_scv",
            Self::ArrivalDispersion(_) => "arrival_dispersion",
            Self::ServiceMean(_) | Self::ClassServiceMean { .. } => "service_mean",
            Self::ServiceScv(_) | Self::ClassServiceScv { .. } => "service_scv",
            Self::Route { to: None, .. } => "exit_share",
            Self::Entry { .. } | Self::Route { .. } => "routing_share",
        }
    }
}

impl std::fmt::Display for Input {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let all = |names: &[String]| names.join("` + `");
        match self {
            Self::ArrivalRate(names) => write!(f, "arrival rate of `{}`", all(names)),
            Self::ArrivalScv(names) => write!(f, "burstiness of `{}` (SCV of a gap)", all(names)),
            Self::ArrivalDispersion(names) => {
                write!(f, "burstiness of `{}` (over 32 gaps)", all(names))
            }
            Self::Inflow(node) => write!(f, "arrival rate at `{node}`"),
            Self::ServiceMean(node) => write!(f, "service mean of `{node}`"),
            Self::ServiceScv(node) => write!(f, "service variability of `{node}` (SCV)"),
            Self::ClassServiceMean { node, class } => {
                write!(f, "service mean of `{class}` at `{node}`")
            }
            Self::ClassServiceScv { node, class } => {
                write!(f, "service variability of `{class}` at `{node}` (SCV)")
            }
            Self::Entry { sources, to } => write!(f, "routing share `{}` to `{to}`", all(sources)),
            Self::Route { from, to: Some(to) } => write!(f, "routing share `{from}` to `{to}`"),
            Self::Route { from, to: None } => write!(f, "share that leaves after `{from}`"),
        }
    }
}

/// One input, in the model and in the log.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct InputCheck {
    /// Which input.
    pub input: Input,
    /// Its value in the model.
    pub model: f64,
    /// Its value in the log.
    pub measured: f64,
    /// Half the width of that value's 95 % interval, if the log is long enough to give one.
    pub half_width: Option<f64>,
    /// Whether the two differ by more than noise, and by enough to matter.
    pub off: bool,
}

impl InputCheck {
    /// How much the two differ, on a scale that all inputs share: roughly the relative change in
    /// a node's load, or for an SCV, in its waiting time at a given load.
    pub fn size(&self) -> f64 {
        let (gap, larger) = ((self.model - self.measured).abs(), self.model.max(self.measured));
        match self.input {
            _ if gap == 0.0 => 0.0,
            Input::ArrivalRate(_)
            | Input::Inflow(_)
            | Input::ServiceMean(_)
            | Input::ClassServiceMean { .. } => gap / larger,
            // The wait goes with the mean of two SCVs, and at least with the square of the load.
            Input::ArrivalScv(_)
            | Input::ArrivalDispersion(_)
            | Input::ServiceScv(_)
            | Input::ClassServiceScv { .. } => gap / (1.0 + larger) / 2.0,
            Input::Entry { .. } | Input::Route { .. } => gap,
        }
    }
}
