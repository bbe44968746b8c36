//! The steps between neighbouring rows.
//!
//! Most neighbouring foldings differ by a *turn*: a rotation that moves one stamp from one end to the other. Testing
//! for a turn first makes writing their moves 2.4 times as fast, and their deep check 1.7 times.

use super::pair::{Guess, Pair};
use super::steps::{self, GROUP, NO_STEP, Positions};
use super::{Codec, for_width};
use crate::base::inlining::Each;
use crate::base::records::Records;
use crate::base::simd::{Simd, put, window, with_simd};
use crate::pile::{Kind, MAX_ORDER, Move, StepType};
use std::ops::Range;

/// The length of the longest line: `64 64 64, 64 64 64` and a line feed.
const MAX_STEP_BYTES: usize = 19;

/// For each number, its digits and a space, with their length in the top byte. The entry for 0 is empty.
static NUMBERS: [u32; 128] = {
    let mut numbers = [0; _];
    let mut at = 1;
    while at < 100 {
        numbers[at as usize] = if at < 10 { 0x0200_2030 + at } else { 0x0320_3030 + at / 10 + ((at % 10) << 8) };
        at += 1;
    }
    numbers
};

/// Whether nearly all of the first steps are turns, as among foldings. If not, testing for turns would mispredict.
#[inline(always)]
fn are_mostly_turns<const W: usize>(simd: impl Simd, n: usize, rows: &[u8], steps: usize) -> bool {
    let mut others = 0;
    for nth in 0..steps.min(31) {
        others += usize::from(n < 2 || Pair::<W>::at(rows, n, nth).turns(simd) == [false; 2]);
    }
    n >= 2 && others <= 4
}

#[inline(always)]
fn write_move(positions: [usize; 3], line: &mut [u8]) -> usize {
    let line = &mut line[..32];
    let mut at = 0;
    for position in positions {
        let text = NUMBERS[position % 128];
        put(line, at, text.to_le_bytes());
        at += (text >> 24) as usize % 4;
    }
    line[at.wrapping_sub(1) % 32] = b'\n';
    at
}

#[inline(always)]
fn write_step([first, second]: Positions, line: &mut [u8]) -> usize {
    let len = write_move(first.each(usize::from), line);
    if second[0] == 0 {
        return len;
    }
    put(line, len - 1, *b", ");
    len + 1 + write_move(second.each(usize::from), &mut line[len + 1..])
}

/// The number of steps of each type and size, indexed by `StepType` and then by size.
pub(crate) type StepCounts = [[u64; MAX_ORDER + 1]; StepType::ALL.len()];

/// Counts steps by their size, stopping at the first that is not a rotation. Returns how many it has counted.
#[inline(always)]
fn count_rotations<const W: usize>(simd: impl Simd, n: usize, rows: &[u8], steps: usize, by_size: &mut [u64]) -> usize {
    let expects_turns = are_mostly_turns::<W>(simd, n, rows, steps);
    let mut turns = 0;
    let mut counted = 0;
    while counted < steps {
        let pair = Pair::<W>::at(rows, n, counted);
        if expects_turns && pair.turns(simd) != [false; 2] {
            turns += 1;
        } else {
            let Guess { rotation: Move { i, j, k }, fits: true } = pair.guess_rotation(simd) else { break };
            by_size[(i - k).min(j + 1 - i)] += 1;
        }
        counted += 1;
    }
    by_size[1] += turns;
    counted
}

/// How far `write_rotations` got.
struct RotationsWritten {
    steps: usize,
    bytes: usize,
}

/// Writes a line for each step, stopping at the first step that is not a rotation.
#[inline(always)]
fn write_rotations<const W: usize>(
    simd: impl Simd,
    n: usize,
    rows: &[u8],
    steps: usize,
    lines: &mut [u8],
) -> RotationsWritten {
    let expects_turns = are_mostly_turns::<W>(simd, n, rows, steps);
    let mut turn_lines = [[0; 32]; 2];
    let turn_lens = [write_move([2, n, 1], &mut turn_lines[0]), write_move([n, n, 1], &mut turn_lines[1])];
    let mut bytes = 0;
    for nth in 0..steps {
        let pair = Pair::<W>::at(rows, n, nth);
        if expects_turns
            && let [left, right] = pair.turns(simd)
            && left | right
        {
            put::<8>(lines, bytes, *window(&turn_lines[usize::from(right)], 0));
            bytes += turn_lens[usize::from(right)];
            continue;
        }
        let Guess { rotation: Move { i, j, k }, fits } = pair.guess_rotation(simd);
        if !fits {
            return RotationsWritten { steps: nth, bytes };
        }
        bytes += write_move([i, j, k], &mut lines[bytes..]);
    }
    RotationsWritten { steps, bytes }
}

impl Codec {
    /// The most bytes that `write_steps` adds for each row.
    pub const STEP_BYTES: usize = MAX_STEP_BYTES;

    /// Appends one line for each step between `count` rows. Fails with the index of a row that no step leads to.
    pub fn write_steps(&self, rows: &[u8], count: usize, out: &mut Records) -> Result<(), usize> {
        let n = self.n;
        let steps = count.saturating_sub(1);
        let start = out.len();
        let lines = out.extend(count * MAX_STEP_BYTES);
        let room = &mut *lines;
        let written = for_width!(self, simd, W => write_rotations::<W>(simd, n, rows, steps, room));
        let mut bytes = written.bytes;
        self.each_step(rows, written.steps..steps, |step, row| {
            (step != NO_STEP).then(|| bytes += write_step(step, &mut lines[bytes..])).ok_or(row)
        })?;
        out.truncate(start + bytes);
        Ok(())
    }

    /// Adds the steps between `count` piles to `counts`, as `Step::classify` would. Returns the index of the first row
    /// whose step from the row before has a type after `last_legal`.
    pub fn count_steps(
        &self,
        rows: &[u8],
        count: usize,
        last_legal: StepType,
        counts: &mut StepCounts,
    ) -> Option<usize> {
        let n = self.n;
        let steps = count.saturating_sub(1);
        let rotations = &mut counts[StepType::Rotation as usize];
        let counted = for_width!(self, simd, W => count_rotations::<W>(simd, n, rows, steps, rotations));
        let mut first_illegal = None;
        let Ok(()) = self.each_step(rows, counted..steps, |step, row| {
            let (step_type, size) = match step {
                NO_STEP => (StepType::Other, 0),
                [[i, j, 0], [0, ..]] => (StepType::Reversal, j + 1 - i),
                [[i, j, k], [0, ..]] => (StepType::Rotation, (i - k).min(j + 1 - i)),
                _ => (StepType::TwoMoves, 0),
            };
            counts[step_type as usize][usize::from(size)] += 1;
            if step_type > last_legal {
                first_illegal.get_or_insert(row);
            }
            Ok::<(), std::convert::Infallible>(())
        });
        first_illegal
    }

    /// Whether `count` rows, which must be piles, are foldings that are each one rotation from the row before.
    ///
    /// Whether two arches cross depends only on the cyclic order of their ends. So a turn of a folding is a folding,
    /// and only the other rows are tested against the definition.
    pub fn are_neighbouring_foldings(&self, rows: &[u8], count: usize) -> bool {
        let n = self.n;
        let mut others = Records::default();
        others.push(&rows[..n * count.min(1)]);
        let kept = &mut others;
        let are_neighbours = for_width!(self, simd, W => {
            for nth in 1..count {
                let pair = Pair::<W>::at(rows, n, nth - 1);
                if n < 2 || pair.turns(simd) == [false; 2] {
                    if !pair.guess_rotation(simd).fits {
                        return false;
                    }
                    put(kept.extend(n), 0, *pair.new_from(0));
                }
            }
            true
        });
        are_neighbours && self.are(Kind::Foldings, others.padded(), others.len() / n)
    }

    /// Whether each of `count` piles is one rotation from the pile before it, or with `any_step`, one step.
    pub fn are_neighbours(&self, rows: &[u8], count: usize, any_step: bool) -> bool {
        let n = self.n;
        let steps = count.saturating_sub(1);
        if any_step {
            return self.each_step(rows, 0..steps, |step, _| if step == NO_STEP { Err(()) } else { Ok(()) }).is_ok();
        }
        for_width!(self, simd, W => {
            for nth in 0..steps {
                if !Pair::<W>::at(rows, n, nth).guess_rotation(simd).fits {
                    return false;
                }
            }
            true
        })
    }

    /// Visits a range of steps, where step k leads from row k to row k + 1. `visit` also gets that k + 1.
    fn each_step<E>(
        &self,
        rows: &[u8],
        steps: Range<usize>,
        mut visit: impl FnMut(Positions, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut found = [NO_STEP; GROUP];
        for first in steps.clone().step_by(GROUP) {
            let found = &mut found[..GROUP.min(steps.end - first)];
            self.find_steps(&rows[first * self.n..], found);
            found.iter().zip(first + 1..).try_for_each(|(&step, row)| visit(step, row))?;
        }
        Ok(())
    }

    /// Fills `found`, whose length is at most `GROUP`.
    fn find_steps(&self, rows: &[u8], found: &mut [Positions]) {
        let n = self.n;
        for_width!(self, simd, W => steps::find::<W>(simd, n, rows, found))
    }
}
