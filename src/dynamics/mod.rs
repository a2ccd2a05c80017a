//! The rules of the model: who is admitted, who is served next, and where a job goes.
