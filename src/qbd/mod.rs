//! Quasi-birth-death processes, infinite and finite.
