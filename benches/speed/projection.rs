//! The projection method.

use crate::analysis::{bursts, erlang, line, time};
use divan::Bencher;
use queuenet::analysis::Method;

#[divan::bench(args = [2, 10])]
fn short_tandem(bencher: Bencher, nodes: usize) {
    time(bencher, line(nodes, 0.0), Method::Projection);
}

#[divan::bench(args = [1000, 10_000], sample_count = 1)]
fn tandem(bencher: Bencher, nodes: usize) {
    time(bencher, line(nodes, 0.0), Method::Projection);
}

#[divan::bench(args = [1000, 10_000], sample_count = 1)]
fn tree(bencher: Bencher, nodes: usize) {
    let node = |index: usize| {
        let children = (2 * index + 1..nodes).take(2);
        let parent = erlang(index, 1.2 * f64::from(1 << (index + 1).ilog2()));
        children.fold(parent, |parent, child| parent.route(child.to_string(), 0.5))
    };
    time(
        bencher,
        (0..nodes).map(node).fold(bursts(0.5), |tree, node| tree.node(node)),
        Method::Projection,
    );
}

#[divan::bench(sample_count = 10)]
fn heavy_feedback(bencher: Bencher) {
    time(bencher, line(3, 0.5), Method::Projection);
}
