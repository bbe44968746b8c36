//! The AVX-512 instructions that the back end uses, as plain loops. Only scripts/test-avx512-model.sh builds this.

use bytemuck::cast;
use std::arch::x86_64::{__m128i, __m256i};
pub use std::arch::x86_64::{
    _mm256_add_epi8, _mm256_add_epi16, _mm256_cvtepu8_epi16, _mm256_set1_epi8, _mm256_set1_epi16, _pdep_u64, _pext_u64,
};
use std::array::from_fn;

type Bytes = [u8; 64];

fn bytes(half: __m256i) -> [u8; 32] {
    cast(half)
}

fn mask_of(lanes: usize, is_set: impl Fn(usize) -> bool) -> u64 {
    (0..lanes).map(|lane| u64::from(is_set(lane)) << lane).sum()
}

fn blend<const N: usize>(others: [u8; N], mask: u64, chosen: [u8; N]) -> [u8; N] {
    from_fn(|lane| if mask >> lane & 1 == 1 { chosen[lane] } else { others[lane] })
}

fn compress<const N: usize>(mut out: [u8; N], mask: u64, source: [u8; N]) -> [u8; N] {
    let chosen = (0..N).filter(|lane| mask >> lane & 1 == 1);
    for (byte, lane) in out.iter_mut().zip(chosen) {
        *byte = source[lane];
    }
    out
}

fn permute<const N: usize>(indices: [u8; N], source: &[u8]) -> [u8; N] {
    indices.map(|index| source[usize::from(index) % source.len()])
}

fn each_word(left: Bytes, right: Bytes, join: impl Fn(u64, u64) -> u64) -> Bytes {
    let [left, right]: [[u64; 8]; 2] = cast([left, right]);
    cast(from_fn::<u64, 8, _>(|word| join(left[word], right[word])))
}

pub fn _mm256_cmpeq_epi8_mask(left: __m256i, right: __m256i) -> u32 {
    mask_of(32, |lane| bytes(left)[lane] == bytes(right)[lane]) as u32
}

pub fn _mm256_mask_cmpeq_epi8_mask(mask: u32, left: __m256i, right: __m256i) -> u32 {
    mask & _mm256_cmpeq_epi8_mask(left, right)
}

pub fn _mm256_cmplt_epu8_mask(left: __m256i, right: __m256i) -> u32 {
    mask_of(32, |lane| bytes(left)[lane] < bytes(right)[lane]) as u32
}

pub fn _mm256_movepi8_mask(source: __m256i) -> u32 {
    mask_of(32, |lane| bytes(source)[lane] >= 128) as u32
}

pub fn _mm512_test_epi8_mask(left: Bytes, right: Bytes) -> u64 {
    mask_of(64, |lane| left[lane] & right[lane] != 0)
}

pub fn _mm512_kunpackd(high: u64, low: u64) -> u64 {
    high << 32 | low & 0xFFFF_FFFF
}

pub fn _mm256_mask_set1_epi8(others: __m256i, mask: u32, value: i8) -> __m256i {
    cast(blend(bytes(others), mask.into(), [value as u8; 32]))
}

pub fn _mm512_mask_mov_epi8(others: Bytes, mask: u64, chosen: Bytes) -> Bytes {
    blend(others, mask, chosen)
}

pub fn _mm256_mask_compress_epi8(others: __m256i, mask: u32, source: __m256i) -> __m256i {
    cast(compress(bytes(others), mask.into(), bytes(source)))
}

pub fn _mm512_mask_compress_epi8(others: Bytes, mask: u64, source: Bytes) -> Bytes {
    compress(others, mask, source)
}

pub fn _mm256_permutexvar_epi8(indices: __m256i, source: __m256i) -> __m256i {
    cast(permute(bytes(indices), &bytes(source)))
}

pub fn _mm512_permutexvar_epi8(indices: Bytes, source: Bytes) -> Bytes {
    permute(indices, &source)
}

pub fn _mm512_permutex2var_epi8(low: Bytes, indices: Bytes, high: Bytes) -> Bytes {
    permute(indices, [low, high].as_flattened())
}

pub fn _mm512_multishift_epi64_epi8(starts: Bytes, words: Bytes) -> Bytes {
    let words: [u64; 8] = cast(words);
    from_fn(|lane| words[lane / 8].rotate_right(starts[lane].into()) as u8)
}

pub fn _mm512_add_epi8(left: Bytes, right: Bytes) -> Bytes {
    from_fn(|lane| left[lane].wrapping_add(right[lane]))
}

pub fn _mm512_and_si512(left: Bytes, right: Bytes) -> Bytes {
    each_word(left, right, |left, right| left & right)
}

pub fn _mm512_or_si512(left: Bytes, right: Bytes) -> Bytes {
    each_word(left, right, |left, right| left | right)
}

pub fn _mm512_rolv_epi64(words: Bytes, distances: Bytes) -> Bytes {
    each_word(words, distances, |word, distance| word.rotate_left(distance as u32))
}

pub fn _mm512_rolv_epi32(words: Bytes, distances: Bytes) -> Bytes {
    let [words, distances]: [[u32; 16]; 2] = cast([words, distances]);
    cast(from_fn::<u32, 16, _>(|word| words[word].rotate_left(distances[word])))
}

pub fn _mm512_set1_epi32(word: i32) -> Bytes {
    cast([word; 16])
}

pub fn _mm512_set1_epi64(word: i64) -> Bytes {
    cast([word; 8])
}

pub fn _mm512_castsi512_si128(source: Bytes) -> __m128i {
    cast::<_, [__m128i; 4]>(source)[0]
}

pub fn _mm512_zextsi256_si512(low: __m256i) -> Bytes {
    cast([bytes(low), [0; 32]])
}

pub fn _mm512_inserti64x4<const HALF: usize>(source: Bytes, half: __m256i) -> Bytes {
    let mut halves: [[u8; 32]; 2] = cast(source);
    halves[HALF] = bytes(half);
    cast(halves)
}
