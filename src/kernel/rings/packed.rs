//! Rings of packed bits. In a slot, the pile and the appended stamp end at the middle, and the pile
//! starts again there. Bits move in pieces of seven bytes: what one 64-bit load holds after any shift.

use super::{Rings, for_constant, write_each_cut};
use crate::kernel::BATCH;
use crate::kernel::picks::{Pick, gap_of, node_of};
use crate::kernel::slots::{Level, Slots, put, window, write_records};
use crate::pile::{Encoding, stamp_bits};
use crate::simd::Simd;

const PIECE_BYTES: usize = 7;
const PIECE_BITS: usize = 8 * PIECE_BYTES;

/// Records of up to `PIECES` pieces, which must be shorter than `HALF` bytes.
pub(super) struct PackedRings<S, const HALF: usize, const PIECES: usize> {
    simd: S,
    n: usize,
    slots: Slots<HALF>,
}

/// A bit of a level's slots.
#[derive(Clone, Copy, Default)]
struct Start {
    byte: u16,
    shift: u16,
}

/// The bits of piece `nth` that belong to a record of `n` stamps.
#[inline(always)]
fn in_record(n: usize, nth: usize) -> u64 {
    (1 << (n * stamp_bits(n)).saturating_sub(nth * PIECE_BITS).min(PIECE_BITS)) - 1
}

/// Piece `nth` of the bits from bit `start`. Its top byte is not to be trusted.
#[inline(always)]
fn piece(bytes: &[u8], start: usize, nth: usize) -> u64 {
    u64::from_le_bytes(*window(bytes, start / 8 + nth * PIECE_BYTES)) >> (start % 8)
}

impl<S: Simd, const HALF: usize, const PIECES: usize> PackedRings<S, HALF, PIECES> {
    pub fn new(simd: S, n: usize) -> Self {
        Self { simd, n, slots: Slots::new(n) }
    }

    /// Where each pick's rotation starts, given the bit of a slot at which gap 0's does.
    /// As a loop of its own, this runs in vectors.
    #[inline(always)]
    fn locate<'a>(picks: &[Pick], gap_zero: usize, bits: usize, starts: &'a mut [Start; BATCH]) -> &'a [Start] {
        for (start, &pick) in starts.iter_mut().zip(picks) {
            let bit = gap_of(pick) as u16 * bits as u16 + gap_zero as u16;
            *start = Start { byte: (node_of(pick) * 2 * HALF) as u16 + bit / 8, shift: bit % 8 };
        }
        &starts[..picks.len()]
    }

    #[inline(always)]
    fn pieces(level: Level<'_, HALF>, Start { byte, shift }: Start) -> [u64; PIECES] {
        let bytes: &[u8; HALF] = level.read(0, byte.into());
        std::array::from_fn(|nth| piece(bytes, 0, nth).wrapping_shr(shift.into()))
    }

    /// Each store covers the untrusted byte of the one before it.
    #[inline(always)]
    fn put_pieces(out: &mut [u8], pieces: [u64; PIECES]) {
        for (nth, piece) in pieces.into_iter().enumerate() {
            put(out, nth * PIECE_BYTES, piece.to_le_bytes());
        }
    }
}

impl<S: Simd, const HALF: usize, const PIECES: usize> Rings for PackedRings<S, HALF, PIECES> {
    fn grow(&mut self, order: usize, picks: &[Pick]) {
        self.simd.enable(
            #[inline(always)]
            move || {
                let (bits, [mut leads, mut starts]) = (stamp_bits(self.n), [[Start::default(); BATCH]; 2]);
                let (parents, children) = self.slots.parents_and_children(order);
                let starts = Self::locate(picks, 8 * HALF - (order + 1) * bits, bits, &mut starts);
                let leads = Self::locate(picks, 8 * HALF + bits - PIECES * PIECE_BITS, bits, &mut leads);
                let below_newest = (1 << (PIECE_BITS - bits)) - 1;
                let newest = (order as u64 + 1) << (PIECE_BITS - bits);
                for ((&lead, &start), slot) in leads.iter().zip(starts).zip(children.chunks_exact_mut(2 * HALF)) {
                    let mut lead = Self::pieces(parents, lead);
                    lead[PIECES - 1] = lead[PIECES - 1] & below_newest | newest;
                    Self::put_pieces(&mut slot[HALF - PIECES * PIECE_BYTES..], lead);
                    Self::put_pieces(&mut slot[HALF..], Self::pieces(parents, start));
                }
            },
        );
    }

    fn write(&self, leaves: &[Pick], out: &mut [u8]) {
        self.simd.enable(
            #[inline(always)]
            move || {
                let (n, bits, mut starts) = (self.n, stamp_bits(self.n), [Start::default(); BATCH]);
                let (parents, record_bytes) = (self.slots.level(n - 1), Encoding::Packed.record_bytes(n));
                let masks: [u64; PIECES] = std::array::from_fn(|nth| in_record(n, nth));
                for (nth, picks) in leaves.chunks(BATCH).enumerate() {
                    let starts = Self::locate(picks, 8 * HALF - n * bits, bits, &mut starts);
                    write_records::<HALF, _>(
                        &mut out[nth * BATCH * record_bytes..],
                        record_bytes,
                        starts,
                        #[inline(always)]
                        |start, room| {
                            let pieces = Self::pieces(parents, start);
                            Self::put_pieces(room, std::array::from_fn(|nth| pieces[nth] & masks[nth]));
                        },
                    );
                }
            },
        );
    }

    fn write_every_cut(&mut self, parents: &[Pick], backwards: bool, out: &mut [u8]) {
        let sizes = (self.n, Encoding::Packed.record_bytes(self.n));
        // Only the orders that this `HALF` serves are compiled.
        if HALF == 16 {
            for_constant!(self.n, N in [14, 15, 16, 17, 18, 19, 20, 21, 22] {
                self.grow(N - 2, parents); write_rotations::<HALF, N>(self.slots.level(N - 1), parents.len(), backwards, out)
            } else write_each_cut(self, sizes, parents, backwards, out));
        } else if HALF == 32 {
            for_constant!(self.n, N in [23, 24, 25, 26, 27, 28, 29, 30, 31, 32] {
                self.grow(N - 2, parents); write_rotations::<HALF, N>(self.slots.level(N - 1), parents.len(), backwards, out)
            } else write_each_cut(self, sizes, parents, backwards, out));
        } else {
            write_each_cut(self, sizes, parents, backwards, out);
        }
    }
}

/// With the order known, every offset and shift of a parent's records is a constant.
fn write_rotations<const HALF: usize, const N: usize>(
    parents: Level<'_, HALF>,
    nodes: usize,
    backwards: bool,
    out: &mut [u8],
) {
    let block = N * Encoding::Packed.record_bytes(N);
    for node in 0..nodes.min(BATCH) {
        let (slot, out) = (parents.read(node, 0), &mut out[node * block..][..block + 8]);
        if backwards ^ (node % 2 == 1) {
            write_block::<HALF, N, true>(slot, out);
        } else {
            write_block::<HALF, N, false>(slot, out);
        }
    }
}

#[inline(always)]
fn write_block<const HALF: usize, const N: usize, const BACKWARDS: bool>(slot: &[u8; 64], out: &mut [u8]) {
    seq_macro::seq!(RECORD in 0..32 {
        write_rotation::<HALF, N>(slot, RECORD, BACKWARDS, out);
    });
}

#[inline(always)]
fn write_rotation<const HALF: usize, const N: usize>(slot: &[u8; 64], record: usize, backwards: bool, out: &mut [u8]) {
    let Some(gap_from_end) = (N - 1).checked_sub(record) else { return };
    let (bits, record_bytes) = (stamp_bits(N), Encoding::Packed.record_bytes(N));
    let (ring_start, turn) = (8 * HALF - N * bits, bits * if backwards { gap_from_end } else { record });
    if N * bits == 64 {
        return put(out, record * record_bytes, piece(slot, ring_start, 0).rotate_right(turn as u32).to_le_bytes());
    }
    let last = (record_bytes - 1) / PIECE_BYTES;
    for nth in 0..=last {
        let mask = if nth == last { in_record(N, nth) } else { u64::MAX };
        put(out, record * record_bytes + nth * PIECE_BYTES, (piece(slot, ring_start + turn, nth) & mask).to_le_bytes());
    }
}
