//! Meshes that are fine where they need to be.

/// The edges of cells from the first of the rising `marks` to the last, with every mark among them.
///
/// A mark is a position and the width of the cells beside it. Away from it they may grow by `growth`
/// times the distance, up to `widest(position)`.
pub(crate) fn graded(marks: &[(f64, f64)], growth: f64, widest: impl Fn(f64) -> f64) -> Vec<f64> {
    let width = |x: f64| {
        let allowed = |&(at, size): &(f64, f64)| match at <= x {
            true => size + growth * (x - at),
            false => (size + growth * (at - x)) / (1.0 + growth),
        };
        marks.iter().map(allowed).fold(widest(x), f64::min)
    };
    let mut x = marks.first().map_or(0.0, |mark| mark.0);
    let mut edges = vec![x];
    for &(end, _) in marks {
        while x < end {
            let (step, left) = (width(x).max(1e-12 * x), end - x);
            // The last two cells share what is left, so that neither is a sliver.
            x = if left <= step { end } else { x + step.min(left / 2.0) };
            edges.push(x);
        }
    }
    edges
}
