//! Models saved by JMT.
