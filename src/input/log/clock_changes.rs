//! Local times without an offset, across a midnight or a change to or from summer time.

use crate::input::table::DAY;

const HOUR: f64 = 3600.0;
/// Rows of an ordered log are out of order by less: a long request is logged after later ones.
const DISORDER: f64 = 600.0;

/// Whether clocks are changed anywhere at this local time, in seconds since 1970: at night, in
/// spring or autumn.
fn may_change_at(time: f64) -> bool {
    let Ok(stamp) = jiff::Timestamp::from_second(time as i64) else { return false };
    let local = jiff::tz::Offset::UTC.to_datetime(stamp);
    matches!(local.hour(), 23 | 0..=3) && matches!(local.month(), 3 | 4 | 9..=11)
}

/// Whether both times lie in one hour that a clock may show twice.
pub(super) fn is_repeated_hour(first: f64, second: f64) -> bool {
    (first / HOUR).floor() == (second / HOUR).floor() && may_change_at(first)
}

/// Undoes the changes of the clock in an ordered log. `times` are seconds from `origin`.
pub(super) fn undo(times: &mut [f64], origin: f64) -> Option<String> {
    let steps = || times.windows(2).map(|pair| pair[1] - pair[0]);
    if steps().filter(|&step| step < 0.0).count() > steps().filter(|&step| step > 0.0).count() {
        times.reverse();
        let note = undo_rising(times, origin);
        times.reverse();
        return note;
    }
    undo_rising(times, origin)
}

fn undo_rising(times: &mut [f64], origin: f64) -> Option<String> {
    let is_repeated = |first: f64, second: f64| is_repeated_hour(origin + first, origin + second);
    let setbacks: Vec<&[f64]> =
        times.windows(2).filter(|pair| pair[1] < pair[0] - DISORDER).collect();
    // More of them are the rows of several logs, one after another.
    if setbacks.len() > 1 + times.len() / 1000
        || !setbacks.iter().all(|it| is_repeated(it[0], it[1]))
    {
        return None;
    }
    let (mut shift, mut latest, mut changes) = (0.0, f64::NEG_INFINITY, [false; 2]);
    let mut repeated = None;
    for at in 0..times.len() {
        let time = times[at];
        if time + shift < latest - DISORDER
            && repeated.is_none_or(|start| !is_repeated(start, time))
        {
            (shift, repeated, changes[0]) = (shift + HOUR, Some(time), true);
        } else if time + shift - latest >= HOUR && skips_an_hour(times, at, origin, shift) {
            (shift, changes[1]) = (shift - HOUR, true);
        }
        // A row from just before the change may be logged just after it.
        let is_late = time + shift - latest > HOUR - DISORDER
            && repeated.is_some_and(|start| is_repeated(start, time));
        times[at] += shift - if is_late { HOUR } else { 0.0 };
        latest = latest.max(times[at]);
    }
    let way = match changes {
        [false, false] => return None,
        [true, false] => "back",
        [false, true] => "forward",
        [true, true] => "back and forward",
    };
    Some(format!(
        "the clock seems to have been set {way} an hour, which was undone; times with an offset from UTC leave no doubt"
    ))
}

/// Whether a busy log lacks just one hour of the night before row `at`. Earlier rows are shifted.
fn skips_an_hour(times: &[f64], at: usize, origin: f64, shift: f64) -> bool {
    /// The rows on each side that show how busy it is, and how many of their gaps are still usual.
    const NEAR: usize = 20;
    const USUAL_GAPS: f64 = 10.0;
    if at <= NEAR || at + NEAR >= times.len() {
        return false;
    }
    let around = times[at - 1] - times[at - 1 - NEAR] + times[at + NEAR] - times[at];
    let (before, usual) = (origin + times[at - 1] - shift, USUAL_GAPS * around / (2 * NEAR) as f64);
    let (hour, after) = ((before / HOUR).floor() * HOUR + HOUR, origin + times[at]);
    may_change_at(hour) && after >= hour + HOUR && after - before - HOUR <= usual && usual < HOUR
}

/// Without dates, a clock that jumps back by half a day in an ordered log has passed midnight.
pub(super) fn pass_midnights(times: &mut [f64]) -> Option<String> {
    let day = DAY as f64;
    let steps = || times.windows(2).map(|pair| pair[1] - pair[0]);
    let setbacks = steps().filter(|&step| step < -HOUR).count();
    let jumps = steps().filter(|step| step.abs() > day / 2.0).count();
    if jumps == 0 || jumps > 1 + times.len() / 20 {
        let note = "the clock times have no dates, and were all taken to be of one day";
        return (setbacks > 0).then(|| note.into());
    }
    let mut last = times[0];
    for time in times {
        *time += day * ((last - *time) / day).round();
        last = *time;
    }
    Some("the clock times have no dates, and were taken to run on past midnight".into())
}
