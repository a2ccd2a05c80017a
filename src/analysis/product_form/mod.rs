//! Networks of product form.
