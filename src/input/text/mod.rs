//! One decoder for every text format.
//!
//! It reads UTF-8, and UTF-16 in either byte order, with or without a byte-order mark. Bytes that
//! are not UTF-8 are read as Windows-1252, which contains ISO-8859-1. Lines come out ending in LF
//! or CRLF: a file whose lines end in a lone CR gets LF.

mod stream;

pub(crate) use stream::Decoder;

use crate::{Error, Fault, Result};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The text of the file at `path`, which may hold at most `limit` bytes.
pub(crate) fn read(path: &Path, limit: u64) -> Result<String> {
    let name = format!("`{}`", path.display());
    let file = File::open(path).map_err(|error| unreadable(&name, &error))?;
    if file.metadata().is_ok_and(|about| about.len() > limit) {
        return Err(too_large(&name, limit));
    }
    read_all(file, limit, &name)
}

/// The text that `reader` gives, which may be at most `limit` bytes. Errors call it `name`.
pub(crate) fn read_all(reader: impl Read, limit: u64, name: &str) -> Result<String> {
    let mut reader = reader.take(limit.saturating_add(1));
    let mut text = String::new();
    let outcome = Decoder::new(&mut reader).read_to_string(&mut text);
    outcome.map_err(|error| unreadable(name, &error))?;
    if reader.limit() == 0 { Err(too_large(name, limit)) } else { Ok(text) }
}

/// The error for an input, called `name`, that could not be opened or read.
pub(crate) fn unreadable(name: &str, error: &io::Error) -> Error {
    let (reason, help) = match error.kind() {
        io::ErrorKind::NotFound => ("there is no such file".into(), "check the path"),
        io::ErrorKind::IsADirectory => ("it is a folder".into(), "name a file inside it"),
        io::ErrorKind::InvalidData => (error.to_string(), "unpack it, or save it as plain text"),
        _ => (error.to_string(), "check the path and its permissions"),
    };
    Fault::new(format!("cannot read {name}: {reason}")).help(help).into()
}

fn too_large(name: &str, limit: u64) -> Error {
    let fault = Fault::new(format!("{name} is larger than the limit of {} MiB", limit >> 20));
    Error::Limit(fault.help("check that this is the right file"))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = "café = \"€5\"\r\nnext = 1\r\n";

    fn decode(bytes: &[u8]) -> Result<String> {
        read_all(bytes, u64::MAX, "the input")
    }

    fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(unit).collect()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        for text in [SAMPLE.to_owned(), format!("\u{feff}{SAMPLE}")] {
            assert_eq!(decode(text.as_bytes()).unwrap(), SAMPLE);
            assert_eq!(decode(&utf16(&text, u16::to_le_bytes)).unwrap(), SAMPLE);
            assert_eq!(decode(&utf16(&text, u16::to_be_bytes)).unwrap(), SAMPLE);
        }
        assert_eq!(decode(b"caf\xe9 = \"\x805\"\r\nnext = 1\r\n").unwrap(), SAMPLE);
        assert_eq!(decode(b"caf\xe9").unwrap(), "café");
    }

    #[test]
    fn characters_may_straddle_blocks() {
        let text = "a€𝄞\n".repeat(40_000);
        assert_eq!(decode(text.as_bytes()).unwrap(), text);
        assert_eq!(decode(&utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)).unwrap(), text);
    }

    #[test]
    fn lone_carriage_returns_end_lines() {
        assert_eq!(decode(b"1\r2\r").unwrap(), "1\n2\n");
    }

    #[test]
    fn archives_and_long_inputs_are_refused() {
        assert!(decode(b"\x1f\x8b\x08\0").unwrap_err().to_string().contains("gzip"));
        assert!(matches!(read_all(io::repeat(b'x'), 1 << 20, "it"), Err(Error::Limit(_))));
    }
}
