//! The findings that a report presents.
