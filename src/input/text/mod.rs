//! Bytes to text, for every format.
