//! Which spans of a trace are arrivals.
//!
//! A request makes many spans, one inside another. It enters the system once, at its root span,
//! and each service at a span of the kind `server` or `consumer`.

use crate::input::log::schema::{Part, Sample, Schema};
use crate::input::table::{Row, is_missing};

/// `schema` with one span for each request, or for each visit to a service. `parents` are the
/// columns that are empty in a root span.
pub(super) fn requests(
    schema: Schema,
    sample: &Sample,
    parents: &[&str],
    kind: Option<usize>,
) -> Schema {
    let table = sample.table;
    let schema = schema.with(
        Part::Node,
        table.find_any(&[
            "service.name",
            "process.serviceName",
            "localEndpoint.serviceName",
            "resource.attributes.service.name",
        ]),
    );
    let parents: Vec<usize> = parents.iter().filter_map(|name| table.find(name)).collect();
    let first = parents.first().copied();
    let is_inner = move |row: Row| {
        parents
            .iter()
            .any(|&at| !is_missing(row.text(at)) && row.text(at).bytes().any(|byte| byte != b'0'))
    };
    let by_service =
        sample.by_node || schema.column(Part::Node).is_some_and(|at| sample.sieve.tests(at));
    match (first, kind.filter(|&kind| sample.rows().any(|row| is_served(row.text(kind))))) {
        (Some(parent), _) if !by_service && !sample.rows().all(&is_inner) => {
            schema.without("spans inside others", parent, is_inner)
        }
        (_, Some(kind)) => schema.without("spans that are not a server's", kind, move |row| {
            !is_served(row.text(kind)) && !is_missing(row.text(kind))
        }),
        _ => schema,
    }
}

/// OpenTelemetry's protocol numbers the kinds; other exports write `SPAN_KIND_SERVER` or `server`.
fn is_served(kind: &str) -> bool {
    let name = kind.rsplit(['_', '.']).next().unwrap_or(kind);
    ["2", "5", "server", "consumer"].iter().any(|known| known.eq_ignore_ascii_case(name))
}
