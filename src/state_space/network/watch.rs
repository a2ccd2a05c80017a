//! Which job is tagged, and how far it is followed.

/// A stretch of a job's life whose length is wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Watch {
    /// From its arrival for this visit until its service begins.
    Wait(usize),
    /// From its arrival for this visit until it leaves the node.
    Response(usize),
    /// From its coming to this region until it has a place.
    RegionWait(usize),
    /// From its coming to this region until it leaves.
    RegionResponse(usize),
    /// From this split to its join.
    Fork(usize),
    /// From its entry in this class to its exit.
    Journey(usize),
}
