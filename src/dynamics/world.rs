//! What the rules act on: a store of jobs, a source of choices, and clocks.

use crate::network::checked::Target;

/// A table of routes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Routes {
    Source(usize),
    /// Of a visit, for a job that was served.
    Served(usize),
    /// Of a visit, for a job that was turned away or gave up.
    Fallback(usize),
    /// Of a split, for a job whose tasks have ended.
    Joined(usize),
}

/// The jobs of one priority that wait at a node. Rank 0 is the node's highest priority.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Line {
    pub node: usize,
    pub rank: usize,
}

/// Which job of a line is served next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Turn {
    First,
    Last,
    /// Each with the same chance.
    Any,
}

/// How a job leaves a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Departure {
    Served,
    GaveUp,
}

/// Whom a job reports to when it ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Owner<Join> {
    Source(usize),
    /// It is a task.
    Join(Join),
    /// It leaves for good, as one that was there at the start does.
    Nobody,
}

/// How many more of a fork's tasks must end, and how many still run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Tasks {
    /// 0 once the job has gone on, or was lost.
    pub needed: usize,
    pub running: usize,
}

/// A job that is at no node, on its way.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Move<Job> {
    pub job: Job,
    /// The node that it has just left.
    pub from: Option<usize>,
    /// With `None` it ends, and is then `lost` or not.
    pub to: Option<Target>,
    pub lost: bool,
}

/// A move that is still to be made at this instant.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Step<Job> {
    /// A job that is at no node goes to its next place, or with `None`, ends.
    Send { job: Job, to: Option<Target>, lost: bool },
    /// A job of a closed source enters the network.
    Enter { source: usize },
    /// A node may have room for a job that is blocked elsewhere.
    Unblock { node: usize },
    /// A region may have room for a job that waits outside.
    LetIn { region: usize },
}

/// A network's state. It stores and counts what the rules tell it to, and decides nothing.
///
/// A `Job` may be a handle or a plain value. The rules hold a job only while it is in no store, and
/// use the value that a method last gave them.
pub(crate) trait World {
    type Job: Copy;
    /// A job that has forked, with its [`Tasks`].
    type Join: Copy;

    /// Promises open sources, and first-come, first-served nodes whose only extra is a capacity
    /// that drops, with visit i to node i. The other rules are then compiled out.
    const PLAIN: bool = false;

    // Choices.

    /// Draws a route, or `None` for what the routes leave of 1.
    fn route(&mut self, routes: Routes) -> Option<Target>;
    /// Draws one of `0..count` for a balancer, each with the same chance.
    fn pick(&mut self, balancer: usize, count: usize) -> usize;
    /// Counts a round-robin balancer on, and gives whose turn of `0..count` it was.
    fn next_turn(&mut self, balancer: usize, count: usize) -> usize;

    // The moves that are due, as a stack.

    fn defer(&mut self, step: Step<Self::Job>);
    fn deferred(&mut self) -> Option<Step<Self::Job>>;

    // Jobs.

    /// A new job enters the network, in the class of the `first` place that it goes to.
    fn enter(&mut self, source: usize, first: Target) -> Self::Job;
    /// A job that is no task leaves the network, and is forgotten.
    fn exit(&mut self, job: Self::Job, lost: bool);
    /// A job of a closed source begins to think. When it is done, call [`super::Rules::enter`].
    fn think(&mut self, source: usize);
    fn owner(&self, job: Self::Job) -> Owner<Self::Join>;
    /// The visit that a job at a node is making.
    fn visit(&self, job: Self::Job) -> usize;

    // Nodes.

    /// All jobs at the node: waiting, in service, in repair or blocked.
    fn jobs_at(&self, node: usize) -> usize;
    /// Whether a server on duty holds no job: none in service, in repair or blocked.
    fn has_free_server(&self, node: usize) -> bool;
    /// A job finds the node of `visit` full.
    fn turn_away(&mut self, job: Self::Job, visit: usize);
    /// A job counts as at the node from now on. `serve` or `wait` follows.
    fn arrive(&mut self, job: Self::Job, visit: usize) -> Self::Job;
    /// A job that is in no line and holds no server counts no longer.
    fn depart(&mut self, job: Self::Job, how: Departure);
    /// A job joins the end of a line, and its patience begins to run.
    fn wait(&mut self, job: Self::Job, line: Line);
    /// Takes a job out of a line, if there is one. Its patience stops.
    fn call(&mut self, line: Line, turn: Turn) -> Option<Self::Job>;
    fn is_waiting(&self, line: Line) -> bool;
    /// A job takes a server, and begins or resumes its service.
    fn serve(&mut self, job: Self::Job);
    /// Of the jobs in service with the largest rank, by `rank_of` their visit, the latest arrival
    /// gives up its server, if that rank is above that of `line`. It goes to the front of its own
    /// line, and can no longer give up. Says whether there was one.
    fn interrupt(&mut self, line: Line, rank_of: &[usize]) -> bool;
    /// Follows every change to a node's jobs or servers, so that its clock can be set. A plain
    /// world does not hear of a job that only joins a line.
    fn changed(&mut self, _node: usize) {}

    // Blocking.

    /// Whether some job is blocked by this node.
    fn is_blocking(&self, node: usize) -> bool;
    /// A job whose service has ended takes its server again, until `visit` has room.
    fn block(&mut self, job: Self::Job, visit: usize);
    /// The job longest blocked by `node` gives up its server. Gives it, and the visit that it wants.
    fn unblock(&mut self, node: usize) -> Option<(Self::Job, usize)>;

    // Regions.

    /// The region in which a job holds a place.
    fn region(&self, job: Self::Job) -> Option<usize>;
    /// The places that are taken.
    fn jobs_in(&self, region: usize) -> usize;
    /// A job comes to a region from outside it. `shut_out`, `wait_outside` or `take_place` follows.
    fn reach(&mut self, job: Self::Job, region: usize, visit: usize) -> Self::Job;
    fn shut_out(&mut self, job: Self::Job, region: usize);
    fn wait_outside(&mut self, job: Self::Job, region: usize, visit: usize);
    /// Takes out the job that has waited longest. Gives it, and the visit that it wants.
    fn call_outside(&mut self, region: usize) -> Option<(Self::Job, usize)>;
    fn take_place(&mut self, job: Self::Job, region: usize) -> Self::Job;
    fn leave_place(&mut self, job: Self::Job, region: usize) -> Self::Job;

    // Forks.

    /// Puts a job aside at a split.
    fn fork(&mut self, job: Self::Job, split: usize, tasks: Tasks) -> Self::Join;
    /// A new task, which `join` owns.
    fn task(&mut self, join: Self::Join) -> Self::Job;
    fn tasks(&mut self, join: Self::Join) -> &mut Tasks;
    /// Takes up the job that forked, to go on or be lost. Gives it, and its split.
    fn join(&mut self, join: Self::Join, lost: bool) -> (Self::Job, usize);
    /// Forgets a task, and its `join` too if none of its tasks still runs.
    fn end_task(&mut self, task: Self::Job, join: Self::Join);
}
