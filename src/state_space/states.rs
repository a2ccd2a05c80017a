//! A set of states, each a short list of numbers, numbered in the order they came.

const VACANT: u64 = u64::MAX;

/// Numbers keys from 0 up. A number below 128 takes one byte, and a key 24 more.
#[derive(Debug, Clone, Default)]
pub(crate) struct States {
    /// The keys one after another, seven bits to a byte.
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// Open addressing. A slot holds 32 bits of the hash above the index, so that a probe seldom
    /// reads a key that does not match, and growing reads none.
    slots: Vec<u64>,
}

impl States {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The index of `key`, and whether it is new.
    pub fn intern(&mut self, key: &[u32]) -> (usize, bool) {
        if 2 * self.len() >= self.slots.len() {
            self.grow();
        }
        let hash = hash(key);
        match self.probe(key, hash) {
            Ok(index) => (index, false),
            Err(slot) => {
                self.slots[slot] = hash << 32 | self.len() as u64;
                for &(mut number) in key {
                    while number >= 128 {
                        self.bytes.push(number as u8 | 128);
                        number >>= 7;
                    }
                    self.bytes.push(number as u8);
                }
                self.ends.push(self.bytes.len());
                (self.len() - 1, true)
            }
        }
    }

    pub fn find(&self, key: &[u32]) -> Option<usize> {
        if self.slots.is_empty() { None } else { self.probe(key, hash(key)).ok() }
    }

    /// Replaces the contents of `key` with the key that has this index.
    pub fn read(&self, index: usize, key: &mut Vec<u32>) {
        key.clear();
        key.extend(self.numbers(index));
    }

    fn numbers(&self, index: usize) -> impl Iterator<Item = u32> + '_ {
        let begin = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        let mut bytes = self.bytes[begin..self.ends[index]].iter();
        std::iter::from_fn(move || {
            let (mut number, mut shift) = (0, 0);
            loop {
                let byte = *bytes.next()?;
                number |= u32::from(byte & 127) << shift;
                if byte < 128 {
                    return Some(number);
                }
                shift += 7;
            }
        })
    }

    /// The index of `key`, or else the vacant slot where it belongs.
    fn probe(&self, key: &[u32], hash: u64) -> Result<usize, usize> {
        let mask = self.slots.len() - 1;
        let mut slot = hash as usize & mask;
        while self.slots[slot] != VACANT {
            let index = self.slots[slot] as u32 as usize;
            if self.slots[slot] >> 32 == hash && self.numbers(index).eq(key.iter().copied()) {
                return Ok(index);
            }
            slot = (slot + 1) & mask;
        }
        Err(slot)
    }

    fn grow(&mut self) {
        let size = (2 * self.slots.len()).max(64);
        for entry in std::mem::replace(&mut self.slots, vec![VACANT; size]) {
            if entry != VACANT {
                let mut slot = (entry >> 32) as usize & (size - 1);
                while self.slots[slot] != VACANT {
                    slot = (slot + 1) & (size - 1);
                }
                self.slots[slot] = entry;
            }
        }
    }
}

/// Knuth's multiplicative hash, by 2⁶⁴ over the golden ratio. The result has 32 bits.
fn hash(key: &[u32]) -> u64 {
    let mix =
        |hash: u64, word: u64| (hash.rotate_left(26) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let (pairs, rest) = key.as_chunks::<2>();
    let words = pairs.iter().map(|&[low, high]| u64::from(high) << 32 | u64::from(low));
    let hash = words.chain(rest.iter().map(|&last| u64::from(last))).fold(key.len() as u64, mix);
    mix(hash, 0) >> 32
}
