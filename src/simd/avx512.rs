//! The AVX-512 back end: compares into mask registers, and a 64-byte gather in one instruction.
#![allow(unsafe_code)]

use super::avx2::Avx2;
use super::{Indices, Lanes, Shifts, Simd};
use bytemuck::cast;
use std::arch::x86_64::*;

/// Proof that the CPU has the features that `detect` checks.
#[derive(Clone, Copy)]
pub(crate) struct Avx512(Avx2);

impl Avx512 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi");
        Avx2::detect().filter(|_| present).map(Self)
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512vl,avx512vbmi")]
fn enabled<R>(work: impl FnOnce() -> R) -> R {
    work()
}

impl Simd for Avx512 {
    const GATHERS_FAST: bool = true;

    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        // SAFETY: `self` proves that the CPU has every feature that `enabled` names.
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn equal(self, lanes: &Lanes, value: u8) -> u32 {
        // SAFETY: `self` proves AVX-512 BW and VL, and the intrinsics touch registers only.
        unsafe { _mm256_cmpeq_epi8_mask(cast(*lanes), _mm256_set1_epi8(value as i8)) }
    }

    #[inline(always)]
    fn less(self, left: &Lanes, right: &Lanes) -> u32 {
        // SAFETY: `self` proves AVX-512 BW and VL, and the intrinsic touches registers only.
        unsafe { _mm256_cmplt_epu8_mask(cast(*left), cast(*right)) }
    }

    #[inline(always)]
    fn replace(self, lanes: &Lanes, old: u8, new: u8, allowed: &Lanes) -> Lanes {
        // SAFETY: `self` proves AVX-512 BW and VL, and the intrinsics touch registers only.
        unsafe {
            let chosen = self.equal(lanes, old) & _mm256_movepi8_mask(cast(*allowed));
            cast(_mm256_mask_set1_epi8(cast(*lanes), chosen, new as i8))
        }
    }

    #[inline(always)]
    fn add_bytes(self, base: &[u16; 8], bytes: u64) -> [u16; 8] {
        self.0.add_bytes(base, bytes)
    }

    #[inline(always)]
    fn gather(self, source: &Lanes, indices: &Indices, out: &mut [u8; 64]) {
        // SAFETY: `self` proves AVX-512 VBMI, and the intrinsics touch registers only.
        *out = cast(unsafe { _mm512_permutexvar_epi8(cast(indices.0), _mm512_zextsi256_si512(cast(*source))) });
    }

    #[inline(always)]
    fn shift_pair<const JOINED: bool>(
        self,
        sources: [&[u8; 16]; 2],
        shifts: Shifts,
        keep: &Lanes,
        set: &Lanes,
    ) -> [[u8; 16]; 2] {
        self.0.shift_pair::<JOINED>(sources, shifts, keep, set)
    }
}
