//! Decoding a block at a time, so that a log of any length takes little memory.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::{self, BufRead, Read};

const BLOCK: usize = 1 << 16;

/// How files that are not text begin.
const SIGNATURES: [(&[u8], &str); 6] = [
    (b"\x1f\x8b", "a gzip archive"),
    (b"PK\x03\x04", "a zip archive or a spreadsheet"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet"),
    (b"\x28\xb5\x2f\xfd", "a zstd archive"),
    (b"\xff\xfe\0\0", "UTF-32"),
    (b"\0\0\xfe\xff", "UTF-32"),
];

/// Reads text in any supported encoding, and gives valid UTF-8 without a byte-order mark.
pub(crate) struct Decoder<R> {
    reader: R,
    started: bool,
    ended: bool,
    utf16: Option<encoding_rs::Decoder>,
    lone_returns: bool,
    /// Bytes that are read and not yet decoded.
    raw: Vec<u8>,
    text: String,
    /// How much of `text` has been given out.
    given: usize,
}

impl<R: Read> Decoder<R> {
    pub fn new(reader: R) -> Self {
        Self {
            reader,
            started: false,
            ended: false,
            utf16: None,
            lone_returns: false,
            raw: Vec::new(),
            text: String::new(),
            given: 0,
        }
    }

    /// Appends the rest of the line to `text`, and stops early once it has added `limit` bytes.
    /// Unlike `read_line`, it does not check the UTF-8 a second time.
    pub fn append_line(&mut self, text: &mut String, limit: usize) -> io::Result<usize> {
        let mut added = 0;
        while added < limit && !self.fill_buf()?.is_empty() {
            let rest = &self.text[self.given..];
            let end = memchr::memchr(b'\n', rest.as_bytes());
            let length = end.map_or(rest.len(), |end| end + 1);
            text.push_str(&rest[..length]);
            self.given += length;
            added += length;
            if end.is_some() {
                break;
            }
        }
        Ok(added)
    }

    fn next_block(&mut self) -> io::Result<()> {
        self.ended = self.reader.by_ref().take(BLOCK as u64).read_to_end(&mut self.raw)? < BLOCK;
        if !self.started {
            self.detect_encoding()?;
        }
        self.text.clear();
        self.given = 0;
        let used = if let Some(decoder) = &mut self.utf16 {
            self.text.reserve(2 * self.raw.len() + 16);
            decoder.decode_to_string(&self.raw, &mut self.text, self.ended).1
        } else {
            decode_bytes(&self.raw, self.ended, &mut self.text)
        };
        self.raw.drain(..used);
        if !std::mem::replace(&mut self.started, true) {
            self.lone_returns = !self.text.contains('\n') && self.text.trim_end().contains('\r');
        }
        if self.lone_returns {
            self.text = self.text.replace('\r', "\n");
        }
        Ok(())
    }

    fn detect_encoding(&mut self) -> io::Result<()> {
        if let Some((_, kind)) = SIGNATURES.iter().find(|(start, _)| self.raw.starts_with(start)) {
            return Err(io::Error::new(io::ErrorKind::InvalidData, format!("it is {kind}")));
        }
        let (encoding, mark) = Encoding::for_bom(&self.raw).unwrap_or((unmarked(&self.raw), 0));
        self.raw.drain(..mark);
        self.utf16 = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
        Ok(())
    }
}

/// Our formats are mostly ASCII, so in UTF-16 the high byte of most characters is 0.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > head.len() / 8 && odd > 4 * even => UTF_16LE,
        (even, odd) if even > head.len() / 8 && even > 4 * odd => UTF_16BE,
        _ => UTF_8,
    }
}

/// Appends `bytes` as UTF-8, and what is not UTF-8 as Windows-1252. Returns how many it used: a
/// character that the block cuts short waits for the next block.
fn decode_bytes(bytes: &[u8], last: bool, text: &mut String) -> usize {
    if let Ok(valid) = std::str::from_utf8(bytes) {
        text.push_str(valid);
        return bytes.len();
    }
    let mut used = 0;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        used += chunk.valid().len();
        if last || used + chunk.invalid().len() < bytes.len() {
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            used += chunk.invalid().len();
        }
    }
    used
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.given == self.text.len() && !self.ended {
            self.next_block()?;
        }
        Ok(&self.text.as_bytes()[self.given..])
    }

    fn consume(&mut self, amount: usize) {
        self.given = (self.given + amount).min(self.text.len());
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
