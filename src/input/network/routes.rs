//! A table of routes, under `routes` or `fallback`.

use super::fields::Fields;
use super::tree::Kind;
use crate::network::Route;

/// The routes at `key`: `Some(None)` if there is no such key, and `None` if a fault hides them.
pub(super) fn read(fields: &mut Fields<'_, '_>, key: &str) -> Option<Option<Vec<Route>>> {
    if !fields.has(key) {
        return Some(None);
    }
    let mut table =
        fields.table(key, &format!("`{key} = {{ NODE = 1 }}`, with each node's share"))?;
    let mut routes = Vec::new();
    for (to, value) in table.entries() {
        let route = Route::new(to, 0.0);
        match &value.kind {
            Kind::Table(by_class) => routes.extend(by_class.iter().map(|(class, share)| {
                (route.clone().class(class), table.as_number(&[to, class], share))
            })),
            _ => routes.push((route, table.as_number(&[to], value))),
        }
    }
    let all_read = routes.iter().all(|(_, share)| share.is_some());
    let stand_in = 0.5 / routes.len() as f64;
    let routes = routes.into_iter().map(|(route, share)| Route {
        probability: share.filter(|_| all_read).unwrap_or(stand_in),
        ..route
    });
    Some(Some(routes.collect()))
}
