//! The diagram of a network. Its classes and paths are folded back onto the parts that they use.

use super::diagram::{Diagram, Edge, NO_EXIT, Role, Vertex};
use super::flows::Flows;
use crate::network::checked::{Checked, Target};
use crate::network::traffic::EdgeKind;
use crate::network::{Network, Rule};
use crate::output::layout::{Shown, Style, percent, printable};
use crate::output::plot::{self, figure};
use crate::results::{Dimension, Figure, Results};
use std::collections::{BTreeMap, BTreeSet, HashMap};

impl Diagram {
    pub fn new(network: &Network, results: Option<&Results>) -> Self {
        let (checked, flows) = (network.structure(), Flows::new(network, results));
        let style = Style::new(network.time_unit());
        let mut builder =
            Builder { checked, links: Vec::new(), known: HashMap::new(), through: BTreeMap::new() };
        let mut vertices = sources(checked, style);
        vertices.extend(nodes(checked, &flows, results));
        vertices.extend(junctions(checked));
        for (from, source) in checked.sources.iter().enumerate() {
            for hop in &source.routes {
                builder.add(from, None, hop.to, EdgeKind::Route, hop.probability, flows.sent[from]);
            }
        }
        for target in checked.targets() {
            let (from, flow) = (builder.vertex(target), flows.passed[checked.position(target)]);
            let class = checked.class_at(target);
            *builder.through.entry((from, class)).or_default() += flow.max(f64::MIN_POSITIVE);
            let mut left = 1.0;
            for edge in checked.edges_from(target) {
                let flow = match (edge.kind, target) {
                    (EdgeKind::Fallback, Target::Visit(it)) => {
                        flow * flows.shed[checked.visits[it].node]
                    }
                    _ => flow,
                };
                left -= if edge.kind == EdgeKind::Route { edge.weight } else { 0.0 };
                builder.add(from, Some(class), edge.to, edge.kind, edge.weight, flow);
            }
            vertices[from].exit += if left > NO_EXIT { flow * left } else { 0.0 };
        }
        let edges = builder.links.iter().map(|link| builder.edge(link, &vertices)).collect();
        let regions = checked
            .regions
            .iter()
            .map(|it| format!("{}, at most {}", printable(&it.name), it.capacity));
        Self::of(vertices, edges, regions.collect(), style)
    }
}

fn vertex(name: &str, detail: String, role: Role) -> Vertex {
    let name = printable(name).into_owned();
    Vertex { name, detail, role, utilization: 0.0, exit: 0.0, region: None, colour: None }
}

fn sources(checked: &Checked, style: Style) -> Vec<Vertex> {
    let vertices = checked.sources.iter().map(|source| {
        let mut detail = match source.workload.population() {
            Some(1) => "1 job".to_owned(),
            Some(jobs) => format!("{jobs} jobs"),
            None => format!(
                "rate {}",
                style.with_unit(
                    figure(style.scaled(Dimension::Rate, source.rate().unwrap_or(0.0))),
                    Dimension::Rate
                )
            ),
        };
        let class = &checked.classes[source.class].name;
        if checked.by_class && *class != source.name {
            detail = format!("{}, {detail}", printable(class));
        }
        vertex(&source.name, detail, Role::Source)
    });
    vertices.collect()
}

fn nodes(checked: &Checked, flows: &Flows, results: Option<&Results>) -> Vec<Vertex> {
    let loads = &flows.utilization;
    let busiest = match results.and_then(Results::bottleneck) {
        Some(busiest) => checked.nodes.iter().position(|node| node.name == busiest.name),
        None => (0..loads.len()).rev().max_by(|&a, &b| loads[a].total_cmp(&loads[b])),
    };
    let vertices = checked.nodes.iter().enumerate().map(|(index, node)| {
        let estimate = results.and_then(|it| it.nodes.get(index)?.estimate(Figure::Utilization));
        let busy = estimate
            .map_or_else(|| percent(loads[index]), |it| Shown::new(Dimension::Share, it).value);
        let detail = match node.servers {
            None => "delay".to_owned(),
            Some(1) => format!("{busy} busy"),
            Some(count) => format!("{busy} of {count}"),
        };
        let stands_out = Some(index) == busiest && loads.len() > 1 && loads[index] > 0.0;
        let role = if stands_out { Role::Bottleneck } else { Role::Node };
        Vertex {
            utilization: loads[index],
            region: node.region,
            ..vertex(&node.name, detail, role)
        }
    });
    vertices.collect()
}

/// The balancers, then the forks.
fn junctions(checked: &Checked) -> Vec<Vertex> {
    let balancers = checked.balancers.iter().map(|balancer| {
        let rule = match balancer.rule {
            Rule::RoundRobin => "round robin",
            Rule::ShortestQueue => "shortest queue",
            Rule::TwoChoices => "two choices",
            Rule::Random => "at random",
        };
        vertex(&balancer.name, rule.to_owned(), Role::Balancer)
    });
    let forks = checked.forks.iter().enumerate().map(|(index, fork)| {
        let split = checked.splits.iter().find(|split| split.fork == index);
        let detail = match split.map_or(fork.wait_for, |split| split.tasks.len()) {
            tasks if tasks == fork.wait_for => format!("fork of {tasks}"),
            tasks => format!("first {} of {tasks}", fork.wait_for),
        };
        vertex(&fork.name, detail, Role::Fork)
    });
    balancers.chain(forks).collect()
}

/// All the ways of one kind from one vertex to another.
struct Link {
    from: usize,
    to: usize,
    kind: EdgeKind,
    flow: f64,
    /// The share of the first way, for where nothing flows.
    weight: f64,
    /// The classes of the jobs that take it.
    classes: BTreeSet<usize>,
}

struct Builder<'a> {
    checked: &'a Checked,
    links: Vec<Link>,
    /// The indices of the links between two vertices.
    known: HashMap<(usize, usize), Vec<usize>>,
    /// The flow through each vertex in each class.
    through: BTreeMap<(usize, usize), f64>,
}

impl Builder<'_> {
    fn vertex(&self, target: Target) -> usize {
        let Checked { sources, nodes, balancers, visits, dispatches, splits, .. } = self.checked;
        sources.len()
            + match target {
                Target::Visit(index) => visits[index].node,
                Target::Dispatch(index) => nodes.len() + dispatches[index].balancer,
                Target::Split(index) => nodes.len() + balancers.len() + splits[index].fork,
            }
    }

    fn add(
        &mut self,
        from: usize,
        class: Option<usize>,
        to: Target,
        kind: EdgeKind,
        weight: f64,
        flow: f64,
    ) {
        let to = self.vertex(to);
        let known = self.known.entry((from, to)).or_default();
        let index =
            known.iter().copied().find(|&it| self.links[it].kind == kind).unwrap_or_else(|| {
                known.push(self.links.len());
                self.links.push(Link {
                    from,
                    to,
                    kind,
                    flow: 0.0,
                    weight,
                    classes: BTreeSet::new(),
                });
                self.links.len() - 1
            });
        self.links[index].flow += flow * weight;
        self.links[index].classes.extend(class);
    }

    /// A label names the class if it is the only one of several to go this way, and then the share
    /// is of that class.
    fn edge(&self, link: &Link, vertices: &[Vertex]) -> Edge {
        let here = || self.through.range((link.from, 0)..(link.from + 1, 0));
        let only = link.classes.first().filter(|_| link.classes.len() == 1 && here().count() > 1);
        let counted = here().filter(|((_, class), _)| only.is_none_or(|only| only == class));
        let through: f64 = counted.map(|(_, flow)| flow).sum();
        let share =
            if link.flow > 0.0 && through > 0.0 { link.flow / through } else { link.weight };
        let what = match (link.kind, vertices[link.from].role) {
            (EdgeKind::Fallback, _) => Some("fallback".to_owned()),
            (EdgeKind::Task, _) => (share > 1.5).then(|| format!("×{share:.0}")),
            (_, Role::Balancer) => None,
            (_, Role::Fork) if share >= 1.0 - NO_EXIT => Some("joined".to_owned()),
            _ => (share < 1.0 - NO_EXIT).then(|| plot::percent(share)),
        };
        let class = only.map(|&class| printable(&self.checked.classes[class].name).into_owned());
        let label = Vec::from_iter(class.into_iter().chain(what)).join(" ");
        let label = Some(label).filter(|label| !label.is_empty());
        Edge { from: link.from, to: link.to, kind: link.kind, label, flow: link.flow }
    }
}
