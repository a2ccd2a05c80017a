//! `queuenet analyze` apart from its numerics: files in, reports and errors out.

mod bad_input;
mod files;
mod laws;
mod printing;
mod settings;

use crate::support::{Run, on_network};

/// Two M/M/1 queues at loads 0.5 and 0.8, so with 1 and 4 jobs on average.
const TANDEM: &str = r#"
[sources.users]
arrivals = { type = "poisson", rate = 2 }
routes = { web = 1 }

[nodes.web]
service = { type = "exponential", rate = 4 }
routes = { db = 1 }

[nodes.db]
service = { type = "exponential", mean = 0.4 }
"#;

fn analyze(network: impl AsRef<[u8]>, options: &[&str]) -> Run {
    on_network("analyze", network, options)
}
