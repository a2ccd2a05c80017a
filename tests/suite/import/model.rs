//! Small JMT models, written piece by piece.

pub fn value(name: &str, value: impl std::fmt::Display) -> String {
    format!(
        r#"<subParameter classPath="java.lang.Double" name="{name}"><value>{value}</value></subParameter>"#
    )
}

pub fn object(class: &str, name: &str, inside: &str) -> String {
    format!(r#"<subParameter classPath="jmt.engine.{class}" name="{name}">{inside}</subParameter>"#)
}

/// A parameter with the same entry for `Jobs` and for `Other`, which most models lack.
pub fn per_class(class: &str, name: &str, entry: &str) -> String {
    by_class(class, name, [entry; 2])
}

/// `Other` comes first, unlike in the list of classes.
pub fn by_class(class: &str, name: &str, [jobs, other]: [&str; 2]) -> String {
    format!(
        r#"<parameter array="true" classPath="jmt.engine.{class}" name="{name}"><refClass>Other</refClass>{other}<refClass>Jobs</refClass>{jobs}</parameter>"#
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

pub fn time(distribution: &str) -> String {
    object("NetStrategies.ServiceStrategies.ServiceTimeStrategy", "Time", distribution)
}

fn timing(distribution: &str) -> String {
    per_class("NetStrategies.ServiceStrategy", "ServiceStrategy", &time(distribution))
}

pub fn section(class: &str, inside: &str) -> String {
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
    section("Queue", &(parts.concat() + "<!--room-->"))
}

#[derive(Default)]
pub struct Model {
    nodes: String,
    connections: String,
}

impl Model {
    /// With shares of 0, the node routes at random.
    fn node(self, name: &str, sections: &str, routes: &[(&str, f64)]) -> Self {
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
        let links: Vec<&str> = routes.iter().map(|&(to, _)| to).collect();
        self.station(name, &format!("{sections}{router}"), &links)
    }

    pub fn station(mut self, name: &str, sections: &str, links: &[&str]) -> Self {
        self.nodes += &format!("<node name=\"{name}\">\n{sections}</node>\n");
        let link = |to| format!("<connection source=\"{name}\" target=\"{to}\"/>\n");
        self.connections.extend(links.iter().map(link));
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

    pub fn fork(self, name: &str, tasks_per_link: u32, links: &[&str]) -> Self {
        let options = value("jobsPerLink", tasks_per_link) + &value("block", -1);
        let sections = room(-1) + &section("ServiceTunnel", "") + &section("Fork", &options);
        self.station(name, &sections, links)
    }

    /// Waits for all tasks, or for a `quorum` of them.
    pub fn join(self, name: &str, quorum: Option<i32>, to: &str) -> Self {
        let class = if quorum.is_some() { "PartialJoin" } else { "NormalJoin" };
        let strategy = object(class, "Join", &value("numRequired", quorum.unwrap_or(-1)));
        let join = section("Join", &per_class("JoinStrategy", "JoinStrategy", &strategy));
        self.node(name, &(join + &section("ServiceTunnel", "")), &[(to, 0.0)])
    }

    /// The rows and columns are `Jobs` and `Other`.
    pub fn switch(self, name: &str, rows: [[f64; 2]; 2], to: &str) -> Self {
        let row =
            |[a, b]: [f64; 2]| by_class("Float", "row", [&value("cell", a), &value("cell", b)]);
        let [jobs, other] = rows.map(row);
        let switch = section("ClassSwitch", &by_class("Object", "matrix", [&jobs, &other]));
        self.node(name, &(room(-1) + &switch), &[(to, 0.0)])
    }

    /// The model with one open class.
    pub fn xml(self) -> String {
        self.with_classes(r#"<userClass name="Jobs" type="open"/>"#)
    }

    pub fn with_classes(self, classes: &str) -> String {
        format!(
            "<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\n<archive><sim name=\"test\">\n\
             {classes}\n{}\
             <node name=\"Sink\"><section className=\"JobSink\"/></node>\n{}</sim></archive>\n",
            self.nodes, self.connections
        )
    }
}

/// One queue, called `Q`, with one server.
pub fn single(gaps: &str, service: &str, size: i32) -> String {
    Model::source(gaps, "Q").queue("Q", service, [1, size], &[("Sink", 0.0)]).xml()
}

pub fn closed_class(name: &str, customers: u32, reference: &str) -> String {
    format!(
        r#"<userClass name="{name}" type="closed" customers="{customers}" referenceSource="{reference}"/>"#
    )
}

pub fn reneging(patience: &str) -> String {
    let reneging = object("NetStrategies.ImpatienceStrategies.Reneging", "Reneging", patience);
    per_class("NetStrategies.ImpatienceStrategies.Impatience", "Impatience", &reneging)
}
