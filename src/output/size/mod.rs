//! The answer to a sizing question.
