//! Small JMT models, written piece by piece.

pub fn value(name: &str, value: impl std::fmt::Display) -> String {
    format!(
        r#"<subParameter classPath="java.lang.Double" name="{name}"><value>{value}</value></subParameter>"#
    )
}

pub fn object(class: &str, name: &str, inside: &str) -> String {
    format!(r#"<subParameter classPath="jmt.engine.{class}" name="{name}">{inside}</subParameter>"#)
}

/// A parameter with an entry for the one class.
pub fn per_class(class: &str, name: &str, entry: &str) -> String {
    format!(
        r#"<parameter array="true" classPath="jmt.engine.{class}" name="{name}"><refClass>Jobs</refClass>{entry}</parameter>"#
    )
}

pub fn matrix(name: &str, rows: &[&[f64]]) -> String {
    let row = |row: &&[f64]| {
        object("Object", "vector", &row.iter().map(|x| value("entry", x)).collect::<String>())
    };
    object("Object", name, &rows.iter().map(row).collect::<String>())
}

pub fn distribution_of(class: &str, parameters: &str) -> String {
    object(&format!("random.{class}"), class, "")
        + &object(&format!("random.{class}Par"), "distrPar", parameters)
}

pub fn distribution(class: &str, parameters: &[(&str, f64)]) -> String {
    distribution_of(class, &parameters.iter().map(|(name, x)| value(name, x)).collect::<String>())
}

pub fn exponential(rate: f64) -> String {
    distribution("Exponential", &[("lambda", rate)])
}

fn timing(distribution: &str) -> String {
    let strategy =
        object("NetStrategies.ServiceStrategies.ServiceTimeStrategy", "Time", distribution);
    per_class("NetStrategies.ServiceStrategy", "ServiceStrategy", &strategy)
}

fn section(class: &str, inside: &str) -> String {
    format!("<section className=\"{class}\">{inside}</section>\n")
}

fn room(size: i32) -> String {
    let put = object("NetStrategies.QueuePutStrategies.TailStrategy", "TailStrategy", "");
    let parts = [
        value("size", size),
        per_class("String", "dropStrategies", &value("dropStrategy", "drop")),
        object("NetStrategies.QueueGetStrategies.FCFSstrategy", "FCFSstrategy", ""),
        per_class("NetStrategies.QueuePutStrategy", "NetStrategy", &put),
    ];
    section("Queue", &parts.concat())
}

#[derive(Default)]
pub struct Model {
    nodes: String,
    connections: String,
}

impl Model {
    /// With shares of 0, the node routes at random.
    fn node(mut self, name: &str, sections: &str, routes: &[(&str, f64)]) -> Self {
        let entry = |(to, share): &(&str, f64)| {
            object(
                "random.EmpiricalEntry",
                "EmpiricalEntry",
                &(value("stationName", to) + &value("probability", share)),
            )
        };
        let strategy = if routes.iter().all(|&(_, share)| share == 0.0) {
            object("NetStrategies.RoutingStrategies.RandomStrategy", "Random", "")
        } else {
            let entries = object(
                "random.EmpiricalEntry",
                "EmpiricalEntryArray",
                &routes.iter().map(entry).collect::<String>(),
            );
            object("NetStrategies.RoutingStrategies.EmpiricalStrategy", "Probabilities", &entries)
        };
        let router = section(
            "Router",
            &per_class("NetStrategies.RoutingStrategy", "RoutingStrategy", &strategy),
        );
        self.nodes += &format!("<node name=\"{name}\">\n{sections}{router}</node>\n");
        self.connections.extend(
            routes
                .iter()
                .map(|(to, _)| format!("<connection source=\"{name}\" target=\"{to}\"/>\n")),
        );
        self
    }

    pub fn source(gaps: &str, to: &str) -> Self {
        let sections = section("RandomSource", &timing(gaps)) + &section("ServiceTunnel", "");
        Self::default().node("Source ", &sections, &[(to, 0.0)])
    }

    pub fn queue(
        self,
        name: &str,
        service: &str,
        [servers, size]: [i32; 2],
        routes: &[(&str, f64)],
    ) -> Self {
        let server =
            section("Server", &(value("maxJobs", servers) + &timing(service) + "<!--options-->"));
        self.node(name, &(room(size) + &server), routes)
    }

    pub fn delay(self, name: &str, service: &str, routes: &[(&str, f64)]) -> Self {
        self.node(name, &(room(-1) + &section("Delay", &timing(service))), routes)
    }

    /// A router or a logger.
    pub fn tunnel(self, name: &str, class: &str, routes: &[(&str, f64)]) -> Self {
        self.node(name, &(room(-1) + &section(class, "")), routes)
    }

    pub fn xml(self) -> String {
        format!(
            "<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\n<archive><sim name=\"test\">\n\
             <userClass name=\"Jobs\" type=\"open\"/>\n{}\
             <node name=\"Sink\"><section className=\"JobSink\"/></node>\n{}</sim></archive>\n",
            self.nodes, self.connections
        )
    }
}

/// One queue, called `Q`, with one server.
pub fn single(gaps: &str, service: &str, size: i32) -> String {
    Model::source(gaps, "Q").queue("Q", service, [1, size], &[("Sink", 0.0)]).xml()
}
