//! Tables: a line for each pile, with the values of some statistics beside it.

use crate::base::error::{Error, Result};
use crate::base::records::Records;
use crate::base::simd::{put, window};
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
pub(super) struct TableWriter {
    separator: u8,
    columns: Columns,
    n: usize,
    added_bytes: usize,
    values: Vec<(Statistic, Values)>,
}

impl TableWriter {
    pub fn new(beside: &Beside, columns: Columns, n: usize) -> Self {
        let values = beside.statistics().map(|statistic| (statistic, [0; BLOCK])).collect();
        Self { separator: beside.separator, columns, n, added_bytes: beside.most_bytes(n), values }
    }

    /// Appends the lines of up to a block of rows. `bare` has their lines without values, which are of one length.
    pub fn add_block(&mut self, rows: &[u8], count: usize, bare: &Records, out: &mut Records) {
        self.columns.load(rows, count);
        for (statistic, values) in &mut self.values {
            self.columns.measure(*statistic, values);
        }
        let line_bytes = bare.len() / count;
        let bare = bare.padded();
        let (digits, letters) = (&*DIGITS, &*LETTERS);
        let creases = self.n - 1;
        // Each store may go past its cell, and is written over by the next.
        out.extend_up_to(count * (line_bytes + self.added_bytes), |room| {
            let mut end = 0;
            for pile in 0..count {
                for at in (0..line_bytes).step_by(64) {
                    put::<64>(room, end + at, *window(bare, pile * line_bytes + at));
                }
                end += line_bytes - 1;
                for (statistic, values) in &self.values {
                    let value = values[pile % BLOCK];
                    if statistic.is_word() {
                        room[end] = self.separator;
                        let mut bits = value.unbounded_shl(64 - creases as u32);
                        for at in (0..creases).step_by(8) {
                            put(room, end + 1 + at, letters[(bits >> 56) as usize]);
                            bits <<= 8;
                        }
                        end += 1 + creases;
                    } else {
                        let digits = digits[value as usize];
                        put(room, end, (digits << 8 | u64::from(self.separator)).to_le_bytes());
                        end += 1 + (digits >> 56) as usize;
                    }
                }
                room[end] = b'\n';
                end += 1;
            }
            end
        });
    }
}
