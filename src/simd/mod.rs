//! The vector operations that the kernel is written over, and the choice of a back end.
//!
//! A back end is a zero-sized value that only a successful CPU check can make, so holding one
//! proves that its instructions exist.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

use crate::error::{Error, Result};
use crate::named::named_enum;

pub(crate) const LANES: usize = 32;

/// The bytes that [`Simd::shift_pair`] keeps of each source: seven for each 64-bit word.
pub(crate) const WINDOW_BYTES: usize = 14;

/// One vector of bytes. Every byte that is compared must be below 128.
pub(crate) type Lanes = [u8; LANES];

/// The indices for 64 output bytes of [`Simd::gather`], aligned so that loading them is cheap.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Indices(pub [u8; 64]);

/// The two distances of a [`Simd::shift_pair`], each below 8, as an index that needs no more scaling.
#[derive(Clone, Copy)]
pub(crate) struct Shifts(u8);

impl Shifts {
    #[inline(always)]
    pub fn new(first: u8, second: u8) -> Self {
        Self(first << 2 | second << 5)
    }

    #[inline(always)]
    const fn distances(self) -> [u8; 2] {
        [self.0 >> 2 & 7, self.0 >> 5]
    }
}

pub(crate) trait Simd: Copy + Send + 'static {
    /// Whether `gather` and `shift_pair` write a block of foldings faster than plain copies and shifts do.
    const GATHERS_FAST: bool;

    /// Runs `work` with this back end's instructions enabled. Only code inlined into `work` gains.
    fn enable<R>(self, work: impl FnOnce() -> R) -> R;

    /// Bit i is set where `lanes[i] == value`.
    fn equal(self, lanes: &Lanes, value: u8) -> u32;

    /// Bit i is set where `left[i] < right[i]`.
    fn less(self, left: &Lanes, right: &Lanes) -> u32;

    /// Replaces `old` by `new` in the lanes where `allowed` is 0xFF. It must be 0 in the others.
    fn replace(self, lanes: &Lanes, old: u8, new: u8, allowed: &Lanes) -> Lanes;

    /// Adds byte i of `bytes`, counted from the lowest, to `base[i]`. No sum may overflow.
    fn add_bytes(self, base: &[u16; 8], bytes: u64) -> [u16; 8];

    /// Byte i of the result is `source[indices[i]]`. Indices must be below 32.
    fn gather(self, source: &Lanes, indices: &Indices, out: &mut [u8; 64]);

    /// Shifts two little-endian numbers right, and gives a window of `WINDOW_BYTES` from each in one half of
    /// the result. The second window starts its half. So does the first, unless `JOINED` makes it end its half.
    /// The result keeps only the bits in `keep`, which must lie in the windows, and gains those in `set`.
    fn shift_pair<const JOINED: bool>(
        self,
        sources: [&[u8; 16]; 2],
        shifts: Shifts,
        keep: &Lanes,
        set: &Lanes,
    ) -> [[u8; 16]; 2];
}

named_enum! {
    /// A back end of the listing kernel. All give the same bytes.
    #[derive(Default)]
    Kernel ("kernel") {
        /// The first of the others that this CPU can run.
        #[default]
        Auto = "auto",
        /// x86-64 with AVX-512 F, BW, VL and VBMI.
        Avx512 = "avx512",
        /// x86-64 with AVX2, BMI1 and BMI2.
        Avx2 = "avx2",
        /// Any CPU.
        Portable = "portable",
    }
}

impl Kernel {
    /// The kernel that would run: never `Auto`. Fails if this CPU lacks the instructions.
    pub fn resolve(self) -> Result<Self> {
        Ok(match self.backend()? {
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512(_) => Self::Avx512,
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2(_) => Self::Avx2,
            Backend::Portable(_) => Self::Portable,
        })
    }

    pub(crate) fn backend(self) -> Result<Backend> {
        let backend = match self {
            Self::Auto => Some(Backend::best()),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => avx512::Avx512::detect().map(Backend::Avx512),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => avx2::Avx2::detect().map(Backend::Avx2),
            #[cfg(not(target_arch = "x86_64"))]
            Self::Avx512 | Self::Avx2 => None,
            Self::Portable => Some(Backend::Portable(portable::Portable)),
        };
        backend.ok_or(Error::KernelUnavailable(self.name()))
    }
}

/// A back end that this CPU can run.
#[derive(Clone, Copy)]
pub(crate) enum Backend {
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    Portable(portable::Portable),
}

impl Backend {
    pub fn best() -> Self {
        let vector = Kernel::Avx512.backend().or_else(|_| Kernel::Avx2.backend());
        vector.unwrap_or(Self::Portable(portable::Portable))
    }
}

/// Evaluates an expression with `$simd` bound to the back end's own type.
macro_rules! with_simd {
    ($backend:expr, $simd:ident => $body:expr) => {
        match $backend {
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Backend::Avx512($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Backend::Avx2($simd) => $body,
            $crate::simd::Backend::Portable($simd) => $body,
        }
    };
}

pub(crate) use with_simd;
