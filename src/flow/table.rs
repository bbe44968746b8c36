//! Tables: a line for each pile, with the values of some statistics beside it.

use crate::base::error::{Error, Result};
use crate::base::records::Records;
use crate::base::simd::{Backend, put, vectorised};
use crate::pile::Kind;
use crate::statistics::{BLOCK, Columns, Statistic, Subject, Values};
use std::sync::LazyLock;

const MAX_STATISTICS: usize = 48;

/// No statistic of a `Pile` but a word is greater.
const NUMBERS: usize = 4096;

/// The digits of each number, from the lowest byte on, and their count in the highest.
static DIGITS: LazyLock<[u64; NUMBERS]> = LazyLock::new(|| {
    std::array::from_fn(|number| {
        let text = number.to_string();
        text.bytes().rev().fold(0, |digits, digit| digits << 8 | u64::from(digit)) | (text.len() as u64) << 56
    })
});

/// The letters of each eight creases.
static LETTERS: LazyLock<[[u8; 8]; 256]> =
    LazyLock::new(|| std::array::from_fn(|bits| std::array::from_fn(|nth| b"MV"[bits >> (7 - nth) & 1])));

/// The columns after that of the piles. It is an array, as a `Form` is `Copy`.
#[derive(Clone, Copy)]
pub(crate) struct Beside {
    statistics: [Option<Statistic>; MAX_STATISTICS],
    separator: u8,
}

impl Beside {
    pub const NOTHING: Self = Self { statistics: [None; _], separator: b'\t' };

    pub fn new(statistics: &[Statistic], separator: u8) -> Result<Self> {
        if statistics.len() > MAX_STATISTICS {
            return Err(Error::Invalid(format!("a table has room for {MAX_STATISTICS} statistics")));
        }
        Ok(Self { statistics: std::array::from_fn(|nth| statistics.get(nth).copied()), separator })
    }

    pub fn is_empty(&self) -> bool {
        self.statistics[0].is_none()
    }

    pub fn statistics(&self) -> impl Iterator<Item = Statistic> {
        self.statistics.iter().map_while(|&statistic| statistic)
    }

    pub fn header(&self, first_name: &str) -> String {
        let cells = self.statistics().map(|statistic| format!("{}{statistic}", char::from(self.separator)));
        format!("{first_name}{}\n", String::from_iter(cells))
    }

    /// The most that they add to a line.
    pub fn most_bytes(&self, n: usize) -> usize {
        let bytes =
            |statistic: Statistic| if statistic.is_word() { n } else { 1 + statistic.most(n).to_string().len() };
        self.statistics().map(bytes).sum()
    }

    /// The plain way to add them to a pile's line, which `out` ends with.
    pub fn add_plainly(&self, pile: &Subject, out: &mut Vec<u8>) {
        out.pop();
        for statistic in self.statistics() {
            let value = statistic.of_subject(pile);
            out.push(self.separator);
            out.extend(statistic.word(value, pile.n()).unwrap_or_else(|| value.to_string()).bytes());
        }
        out.push(b'\n');
    }
}

/// One thread's means to write the lines of a table, a block at a time.
///
/// The cells of each pile are gathered in a slot of its own, a column at a time, and then put behind its stamps. Each
/// store may go past its cell, and is written over by the next.
pub(super) struct TableWriter {
    beside: Beside,
    columns: Columns,
    n: usize,
    backend: Backend,
    values: Box<Values>,
    slot_bytes: usize,
    slots: Vec<u8>,
    /// Where the next cell of each pile goes.
    ends: [usize; BLOCK],
}

impl TableWriter {
    pub fn new(beside: &Beside, kind: Option<Kind>, n: usize, backend: Backend) -> Self {
        let slot_bytes = (beside.most_bytes(n) + 8).next_multiple_of(32);
        Self {
            beside: *beside,
            columns: Columns::new(kind, n, backend),
            n,
            backend,
            values: Box::new([0; _]),
            slot_bytes,
            slots: vec![0; BLOCK * slot_bytes],
            ends: [0; _],
        }
    }

    /// Appends the lines of up to a block of rows. `bare` has their lines without values, which are of one length.
    pub fn add_block(&mut self, rows: &[u8], count: usize, bare: &Records, out: &mut Records) {
        let Self { beside, columns, values, slots, ends, slot_bytes, .. } = self;
        columns.load(rows, count);
        *ends = std::array::from_fn(|pile| pile * *slot_bytes);
        for statistic in beside.statistics() {
            columns.measure(statistic, values);
            if statistic.is_word() {
                add_words(values, self.n - 1, beside.separator, slots, &mut ends[..count]);
            } else {
                add_numbers(values, beside.separator, slots, &mut ends[..count]);
            }
        }

        let line_bytes = bare.len() / count;
        let (bare, slot_bytes, ends) = (bare.padded(), *slot_bytes, &ends[..count]);
        out.extend_up_to(count * (line_bytes + slot_bytes), |room| {
            vectorised!(self.backend, {
                // The usual sizes are constants, so that the copies need no loops.
                if line_bytes <= 64 && slot_bytes == 32 {
                    join(bare, line_bytes, 64, slots, 32, ends, room)
                } else {
                    join(bare, line_bytes, line_bytes, slots, slot_bytes, ends, room)
                }
            })
        });
    }
}

fn add_numbers(values: &Values, separator: u8, slots: &mut [u8], ends: &mut [usize]) {
    let table = &*DIGITS;
    for (end, &value) in ends.iter_mut().zip(values) {
        let digits = table[value as usize];
        put(slots, *end, (digits << 8 | u64::from(separator)).to_le_bytes());
        *end += 1 + (digits >> 56) as usize;
    }
}

fn add_words(values: &Values, creases: usize, separator: u8, slots: &mut [u8], ends: &mut [usize]) {
    let table = &*LETTERS;
    for first in (0..creases).step_by(8) {
        for (&end, &value) in ends.iter().zip(values) {
            put(slots, end + 1 + first, table[(value << (64 - creases + first) >> 56) as usize]);
        }
    }
    for end in ends {
        slots[*end] = separator;
        *end += 1 + creases;
    }
}

/// Writes each line, with its cells in place of its line feed, and returns their length. It copies `copied` bytes of each.
#[inline(always)]
fn join(
    lines: &[u8],
    line_bytes: usize,
    copied: usize,
    slots: &[u8],
    slot_bytes: usize,
    ends: &[usize],
    room: &mut [u8],
) -> usize {
    let mut len = 0;
    for (pile, (slot, end)) in slots.chunks_exact(slot_bytes).zip(ends).enumerate() {
        room[len..][..copied].copy_from_slice(&lines[pile * line_bytes..][..copied]);
        room[len + line_bytes - 1..][..slot_bytes].copy_from_slice(slot);
        len += line_bytes + end - pile * slot_bytes;
        room[len - 1] = b'\n';
    }
    len
}
