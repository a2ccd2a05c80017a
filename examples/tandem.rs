//! Builds a web server and its database in Rust, and solves them.

use queuenet::analysis::{Options, analyze};
use queuenet::law::{Arrivals, Distribution};
use queuenet::network::{Network, Node, Servers, Source};

fn main() -> queuenet::Result<()> {
    let bursts = Arrivals::mmpp(&[6.0, 0.5], &[vec![0.0, 0.9], vec![0.1, 0.0]])?;
    let web = Node::new("web", Distribution::erlang(2, 0.4)?).servers(Servers::Finite(2));
    let network = Network::builder()
        .source(Source::new("users", bursts).route("web", 1.0))
        .node(web.route("db", 0.7))
        .node(Node::new("db", Distribution::lognormal(0.5, 2.0)?).capacity(30))
        .build()?;

    let results = analyze(&network, &Options::default())?;
    for node in &results.nodes {
        println!("{}: {:.3} jobs ({:?})", node.name, node.mean_queue_length, node.trust);
    }
    println!("end to end: {:.3}", results.network.mean_response_time);
    Ok(())
}
