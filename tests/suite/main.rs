//! The integration tests, as one program so that they link once.

mod analyze_command;
mod chain;
mod compare;
mod decomposition;
mod docs;
mod exact;
mod fit;
mod import;
mod logs;
mod model;
mod petri;
mod planning;
mod projection;
mod release;
mod report;
mod simulation;
mod support;
mod transient;
mod wide;
