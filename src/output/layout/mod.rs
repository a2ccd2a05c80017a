//! Numbers, columns and cells, for every table and CSV file.
