//! End-to-end figures and stability, from the results of the nodes.
