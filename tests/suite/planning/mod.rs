//! `sweep` and `size`.

mod allocation;
mod flags;
mod populations;
mod simulated;
mod size;
mod staffing;
mod sweep;
mod wide;

/// Poisson calls at this rate, to a node `desk` with exponential service of mean 1 and `more` keys.
pub fn desk(rate: f64, more: &str) -> String {
    format!(
        "[sources.calls]
        arrivals = {{ type = 'poisson', rate = {rate} }}
        routes = {{ desk = 1 }}
        [nodes.desk]
        service = {{ type = 'exponential', mean = 1 }}
        {more}"
    )
}

/// A network that no method solves exactly.
pub const BURSTY: &str = "
    [sources.users]
    arrivals = { type = 'hyperexponential', mean = 1, scv = 4 }
    routes = { web = 1 }
    [nodes.web]
    service = { type = 'erlang', phases = 2, mean = 0.5 }
    routes = { db = 0.8 }
    [nodes.db]
    service = { type = 'exponential', mean = 0.9 }";

/// The machine repairman: users think for 10 in the mean, and are served in 1.
pub const REPAIRMAN: &str = "
    [sources.users]
    population = 5
    think = { type = 'exponential', mean = 10 }
    routes = { desk = 1 }
    [nodes.desk]
    service = { type = 'exponential', mean = 1 }";

/// Two classes, a balancer, a region and a fork.
pub const WIDE: &str = "
    time_unit = 'ms'
    [sources.visitors]
    class = 'browse'
    arrivals = { type = 'poisson', rate = '100/s' }
    routes = { lb = 1 }
    [sources.buyers]
    class = 'checkout'
    arrivals = { type = 'poisson', rate = '20/s' }
    routes = { lb = 1 }
    [balancers.lb]
    rule = 'round_robin'
    to = ['web1', 'web2']
    [nodes.web1]
    service = { type = 'exponential', mean = 4 }
    classes.checkout.routes = { page = 1 }
    [nodes.web2]
    service = { type = 'exponential', mean = 4 }
    classes.checkout.routes = { page = 1 }
    [regions.pool]
    nodes = ['web1', 'web2']
    capacity = 4
    [forks.page]
    to = ['stock', 'pay']
    [nodes.stock]
    service = { type = 'lognormal', mean = 10, scv = 1 }
    [nodes.pay]
    service = { type = 'constant', mean = 15 }";

/// Names that mean something in HTML, DOT or a spreadsheet.
pub const NAMES: [&str; 4] = ["<b>&\"x\"", "=1+1", "倉庫", "a\\N&lt;"];

/// A tandem of [`NAMES`].
pub fn named() -> String {
    let mut text = "[sources.in]\narrivals = { type = 'poisson', rate = 1 }\n".to_owned();
    for name in NAMES {
        text += &format!("routes = {{ '{name}' = 1 }}\n[nodes.'{name}']\n");
        text += "service = { type = 'exponential', mean = 0.5 }\n";
    }
    text
}

/// The texts in an SVG file, which must be well formed.
pub fn svg_texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.filter_map(|node| node.text().map(str::to_owned)).collect()
}

/// Erlang's loss formula, by its recurrence.
fn erlang_b(servers: usize, offered: f64) -> f64 {
    (1..=servers).fold(1.0, |loss, count| offered * loss / (count as f64 + offered * loss))
}

/// The probability of waiting in M/M/c; 1 if it is unstable.
fn erlang_c(servers: usize, offered: f64) -> f64 {
    let (loss, busy) = (erlang_b(servers, offered), (offered / servers as f64).min(1.0));
    loss / (1.0 - busy * (1.0 - loss))
}
