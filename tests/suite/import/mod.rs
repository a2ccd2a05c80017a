//! JMT models.
