//! The projection beyond plain nodes.
