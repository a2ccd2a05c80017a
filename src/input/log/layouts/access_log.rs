//! The access logs of nginx and Apache, as lines or as JSON.
//!
//! nginx (`ngx_http_log_module`) stamps a line when it writes it, and gives `$request_time` in
//! seconds with three decimals. Apache (`mod_log_config`) stamps it when the request came in, and
//! gives `%D` in whole microseconds. Neither logs a duration unless its format adds one.

use crate::input::log::field::{Field, candidates};
use crate::input::log::schema::{Part, Sample, Schema};
use crate::input::table::{Kind, is_missing};
use crate::units::TimeUnit;

const TIMES: [&str; 5] = ["msec", "time_local", "time_iso8601", "time", "timestamp"];
/// nginx's variables, and the keys that its guide to logging gives them.
const SECONDS: [&str; 8] = [
    "request_time",
    "rt",
    "upstream_response_time",
    "urt",
    "upstream_header_time",
    "uht",
    "upstream_connect_time",
    "uct",
];
/// No server answers half of its requests in less; smaller numbers are `%T` or `%{ms}T`.
const FEWEST_MICROSECONDS: f64 = 500.0;

pub(super) fn recognise(sample: &Sample) -> Option<Schema> {
    let table = sample.table;
    let is_number = |&at: &usize| table.columns()[at].kind == Some(Kind::Number);
    let is_moment = |&at: &usize| Field::at(table, at).is_absolute();
    let named = SECONDS.iter().filter_map(|name| table.find(name));
    let seconds: Vec<usize> = named.filter(|at| is_number(at) && !is_moment(at)).collect();
    let has_millis = |&at: &usize| {
        let mut cells = sample.rows().map(|row| row.text(at)).filter(|cell| !is_missing(cell));
        cells.all(|cell| cell.rfind('.').is_some_and(|point| cell.len() - point == 4))
    };
    let own_names = ["time_local", "time_iso8601", "remote_addr", "upstream_response_time"];
    table.find_any(&own_names).or(table.find(SECONDS[0]).filter(has_millis))?;
    let time = TIMES.iter().filter_map(|name| table.find(name)).find(is_moment);
    let time =
        time.or_else(|| Some(candidates(table).iter().find(|it| it.is_absolute())?.column))?;

    let added = (time..table.columns().len())
        .filter(|at| is_number(at) && !table.columns()[*at].is_named());
    let (decimal, whole): (Vec<usize>, Vec<usize>) =
        added.filter(|at| !is_moment(at)).partition(has_millis);
    let mut schema =
        Schema::new("an access log").in_unit(TimeUnit::Seconds, [&seconds[..], &decimal].concat());
    let named = || {
        super::table::recognise(sample)
            .and_then(|it| it.column(Part::Response).or(it.column(Part::Service)))
    };
    let response = seconds.first().copied().or_else(named).or(decimal.first().copied());
    if let (None, &[column]) = (response, &whole[..]) {
        let slow = sample.numbers(column).filter(|&number| number >= FEWEST_MICROSECONDS).count();
        let doubt = if 2 * slow >= sample.rows().count() {
            schema = schema.in_unit(TimeUnit::Microseconds, [column]);
            "as Apache's `%D`, in microseconds; if not, give `--log-unit`"
        } else {
            "for the duration, whose unit may be s, ms or us; say which with `--log-unit`"
        };
        schema.doubts.push((column, format!("took field {} {doubt}", table.list([column]))));
        return Some(schema.with(Part::Arrival, time).with(Part::Response, column));
    }
    Some(schema.with(sample.stamp_at_end(time, response), time).with(Part::Response, response))
}
