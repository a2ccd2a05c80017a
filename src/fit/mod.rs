//! A law from measurements.

/// What a law describes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Role {
    /// The gaps between a source's arrivals.
    #[default]
    Arrivals,
    /// A node's service times.
    Service,
}
