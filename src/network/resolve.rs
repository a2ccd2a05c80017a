//! From the description of a network to the form that the methods see.

use super::checked::{
    Checked, CheckedBalancer, CheckedFork, CheckedNode, CheckedRegion, CheckedSource,
};
use super::description::Description;
use super::links::Links;
use super::routes::Resolver;
use super::unfold::{Unfolded, unfold};
use super::{BatchSize, Discipline, Node, WhenFull};
use crate::diagnostic::{Faults, Warning};

/// Whatever is at fault is reported and left out.
pub(super) fn resolve(description: &Description, faults: &mut Faults) -> (Checked, Vec<Warning>) {
    let mut resolver = Resolver::new(description, faults);
    let links = Links::new(description, &mut resolver);
    let source_classes: Vec<usize> = (description.sources.iter())
        .map(|it| resolver.class(it.class.as_ref().unwrap_or(&it.name)).unwrap_or(0))
        .collect();
    let Resolver { classes, warnings, .. } = resolver;
    let Unfolded { entries, visits, dispatches, splits } =
        unfold(description, &links, &classes, &source_classes, faults);

    let sources = description.sources.iter().zip(source_classes).zip(entries);
    let sources = sources.map(|((source, class), routes)| CheckedSource {
        name: source.name.clone(),
        class,
        workload: source.workload.clone(),
        batch: source.batch.as_ref().and_then(batch),
        schedule: source.schedule.clone(),
        routes,
    });
    let mut visits_to = vec![Vec::new(); description.nodes.len()];
    visits.iter().enumerate().for_each(|(index, visit)| visits_to[visit.node].push(index));
    let nodes = description.nodes.iter().zip(&links.nodes).zip(visits_to);
    let nodes = nodes.map(|((given, links), own)| {
        let priority = |&visit: &usize| classes[visits[visit].class].priority;
        let has_ranks = own.windows(2).any(|pair| priority(&pair[0]) != priority(&pair[1]));
        node(given, has_ranks, links.region, own)
    });
    let balancers = description.balancers.iter().zip(links.balancers);
    let regions = description.regions.iter().zip(links.regions);
    let checked = Checked {
        by_class: description.names_classes(),
        sources: sources.collect(),
        nodes: nodes.collect(),
        balancers: balancers
            .map(|(it, to)| CheckedBalancer { name: it.name.clone(), rule: it.rule, to })
            .collect(),
        forks: (description.forks.iter())
            .map(|it| CheckedFork {
                name: it.name.clone(),
                wait_for: it.wait_for.unwrap_or(it.to.len()),
            })
            .collect(),
        regions: regions
            .map(|(it, nodes)| CheckedRegion {
                name: it.name.clone(),
                nodes,
                capacity: it.capacity,
                when_full: it.when_full,
            })
            .collect(),
        classes,
        visits,
        dispatches,
        splits,
    };
    (checked, warnings)
}

fn batch(size: &BatchSize) -> Option<BatchSize> {
    let size = match size {
        BatchSize::Listed(shares) => {
            let sum: f64 = shares.iter().sum();
            let largest = shares.iter().rposition(|&share| share > 0.0)?;
            BatchSize::Listed(shares[..=largest].iter().map(|share| share / sum).collect())
        }
        other => other.clone(),
    };
    (size.mean() > 1.0).then_some(size)
}

/// Settings that make no difference are dropped, so that more methods can take the node.
fn node(node: &Node, has_ranks: bool, region: Option<usize>, visits: Vec<usize>) -> CheckedNode {
    let discipline = match node.discipline {
        _ if node.server_count().is_none() => Discipline::Fcfs,
        Discipline::Priority | Discipline::Preemptive if !has_ranks => Discipline::Fcfs,
        other => other,
    };
    let has_speeds = node.speeds.iter().any(|&speed| speed != 1.0);
    CheckedNode {
        name: node.name.clone(),
        servers: node.server_count(),
        capacity: node.capacity,
        when_full: node.capacity.map_or(WhenFull::Drop, |_| node.when_full),
        discipline,
        speeds: if has_speeds { node.speeds.clone() } else { Vec::new() },
        breakdowns: node.breakdowns.clone(),
        schedule: node.schedule.clone(),
        region,
        visits,
    }
}
