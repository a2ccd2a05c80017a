//! A place in JSON text.
//!
//! Values are given as ranges of the text, so that a timestamp keeps all its digits and nothing is
//! copied. `None` means that the text is not JSON.

use crate::input::table::syntax::words::closing_quote;
use std::ops::Range;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'t> {
    pub text: &'t str,
    pub at: usize,
}

impl Cursor<'_> {
    /// Moves to the next byte that is not white space.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.as_bytes().get(self.at)? {
                ..=b' ' => self.at += 1,
                byte => return Some(byte),
            }
        }
    }

    /// Moves past `byte` if it is next.
    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    /// The next key of an object that is open, or `Some(None)` once it is closed.
    #[inline]
    pub fn key(&mut self) -> Option<Option<Range<usize>>> {
        self.eat(b',');
        if self.eat(b'}') {
            return Some(None);
        }
        let key = self.string()?;
        self.eat(b':').then_some(Some(key))
    }

    /// Whether an array that is open has another item. If not, it is closed.
    pub fn has_item(&mut self) -> bool {
        self.eat(b',');
        !self.eat(b']')
    }

    #[inline]
    fn string(&mut self) -> Option<Range<usize>> {
        self.eat(b'"').then_some(())?;
        let end = closing_quote(self.text.as_bytes(), self.at)?;
        Some(std::mem::replace(&mut self.at, end + 1)..end)
    }

    /// Moves past any value. A string is given without its quotes, and `null` and `[]` as nothing.
    #[inline]
    pub fn value(&mut self) -> Option<Range<usize>> {
        let first = self.peek()?;
        let start = self.at;
        match first {
            b'"' => return self.string(),
            b'{' | b'[' => {
                self.at += 1;
                if self.eat(b']') {
                    return Some(start..start);
                }
                self.close(1)?;
            }
            _ => {
                let in_literal = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
                self.at += self.text[start..].bytes().take_while(in_literal).count();
            }
        }
        (self.at > start).then_some(if first == b'n' { start..start } else { start..self.at })
    }

    /// Moves past the ends of this many arrays and objects that are open.
    pub fn close(&mut self, mut open: usize) -> Option<()> {
        while open > 0 {
            open = self.step(open)?;
        }
        Some(())
    }

    /// How many arrays and objects are open at the end of the text, if `open` are now.
    pub fn open_at_end(mut self, mut open: usize) -> usize {
        while let Some(after) = self.step(open) {
            open = after;
        }
        open
    }

    fn step(&mut self, open: usize) -> Option<usize> {
        let byte = *self.text.as_bytes().get(self.at)?;
        self.at += 1;
        match byte {
            b'{' | b'[' => Some(open + 1),
            b'}' | b']' => Some(open.saturating_sub(1)),
            b'"' => {
                self.at = closing_quote(self.text.as_bytes(), self.at)? + 1;
                Some(open)
            }
            _ => Some(open),
        }
    }
}
