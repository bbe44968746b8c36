//! One *side* of a closed meander is its arches above, or those below. These are all the same side:
//!
//! ```text
//! ()(())     101100     1, 0, 1, 1, 0, 0     [(1, 2), (3, 6), (4, 5)]     [(0, 1), (2, 5), (3, 4)]
//! ```

use crate::pile::MAX_LARGE_ORDER;
use rustc_hash::{FxHashMap, FxHashSet};

const OPENERS: [char; 3] = ['(', '[', '{'];
const CLOSERS: [char; 3] = [')', ']', '}'];
const QUOTES: [char; 2] = ['"', '\''];

pub(super) fn is_a_mark(letter: char) -> bool {
    letter.is_whitespace() || ",;|\"'`\u{FEFF}\u{1A}".contains(letter)
}

/// Returns the start of a line, shortened for use in a message.
pub(super) fn excerpt(line: &str) -> String {
    let mut letters = line.trim().chars();
    let start: String = letters.by_ref().take(200).collect();
    if letters.next().is_some() { start + "..." } else { start }
}

/// Returns each side on a line as a string of brackets. Only a side that is written as pairs is validated here.
pub(super) fn of_line(line: &str) -> Result<Vec<String>, String> {
    let is_foreign = |letter: char| !is_a_mark(letter) && !letter.is_ascii_digit() && !"()[]{}".contains(letter);
    let mut digits = line.chars().filter(char::is_ascii_digit);
    match digits.next() {
        None => Ok(words(line)),
        Some(_) if line.contains(is_foreign) => {
            Err(format!("{:?} is neither words of 1 and 0, nor pairs", excerpt(line)))
        }
        Some('1') if digits.all(|digit| digit <= '1') => Ok(words_of_bits(line)),
        Some(_) => words_of_pairs(line),
    }
}

/// Whether a line that is not a pile would make sense as arches. `1 0` is more likely a zero-based pile, and
/// `()` an empty list.
pub(super) fn are_in(line: &[u8]) -> bool {
    let is_a_side = |word: &String| {
        let step = |depth: usize, letter| {
            if letter == '(' { Some(depth + 1) } else { depth.checked_sub(1).filter(|_| letter == ')') }
        };
        word.chars().try_fold(0, step) == Some(0)
    };
    let line = String::from_utf8_lossy(line);
    let line = line.split('#').next().unwrap_or_default();
    let are_cycles = line.contains(")(") && line.contains(|letter: char| letter.is_ascii_digit());
    let are_sides = |sides: Vec<String>| sides.len() <= 2 && sides.concat().len() >= 4 && sides.iter().all(is_a_side);
    !are_cycles && of_line(line).is_ok_and(are_sides)
}

fn words(line: &str) -> Vec<String> {
    // Brackets round quoted words make a tuple or a list.
    let inner = line.trim().trim_end_matches(',').strip_prefix(OPENERS).and_then(|rest| rest.strip_suffix(CLOSERS));
    let inner = inner.map(str::trim).filter(|inner| inner.starts_with(QUOTES) && inner.ends_with(QUOTES));
    inner.unwrap_or(line).split(is_a_mark).filter(|word| !word.is_empty()).map(String::from).collect()
}

fn numbers(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_ascii_digit()).filter(|number| !number.is_empty())
}

/// Parses sides written as bits: each side is either one run of bits, or a list of single bits.
fn words_of_bits(line: &str) -> Vec<String> {
    let sides: Vec<&str> = if numbers(line).any(|run| run.len() > 1) {
        numbers(line).collect()
    } else {
        line.split(|letter| CLOSERS.contains(&letter) || QUOTES.contains(&letter) || letter == ';').collect()
    };
    let word = |side: &str| {
        String::from_iter(numbers(side).flat_map(str::chars).map(|bit| if bit == '1' { '(' } else { ')' }))
    };
    sides.into_iter().map(word).filter(|word| !word.is_empty()).collect()
}

/// Parses sides written as pairs of places. A new side starts where a place occurs for the second time.
fn words_of_pairs(line: &str) -> Result<Vec<String>, String> {
    let mut sides: Vec<Vec<[usize; 2]>> = Vec::new();
    let mut used = FxHashSet::default();
    for group in line.split(|letter| OPENERS.contains(&letter) || CLOSERS.contains(&letter)) {
        let places: Vec<usize> = numbers(group).map(|number| number.parse().unwrap_or(usize::MAX)).collect();
        let pair = match places[..] {
            [] => continue,
            [one, other] if one.max(other) <= MAX_LARGE_ORDER => [one.min(other), one.max(other)],
            _ => {
                return Err(format!(
                    "({}) is not a pair of places up to {MAX_LARGE_ORDER}, as in (3, 6)",
                    excerpt(group)
                ));
            }
        };
        match sides.last_mut().filter(|_| !pair.iter().any(|place| used.contains(place))) {
            Some(side) => side.push(pair),
            None => {
                sides.push(vec![pair]);
                used = FxHashSet::default();
            }
        }
        used.extend(pair);
    }
    sides.iter().map(|pairs| word_of_pairs(pairs)).collect()
}

fn word_of_pairs(pairs: &[[usize; 2]]) -> Result<String, String> {
    let first = usize::from(!pairs.as_flattened().contains(&0));
    let pair_at: FxHashMap<usize, &[usize; 2]> =
        pairs.iter().flat_map(|pair| pair.map(|place| (place, pair))).collect();
    let mut word = String::new();
    let mut unclosed = Vec::new();
    for place in first..first + 2 * pairs.len() {
        let pair = *pair_at.get(&place).ok_or_else(|| format!("no arch ends at place {place}"))?;
        if place == pair[0] {
            unclosed.push(pair);
        } else if let Some(inner) = unclosed.pop().filter(|&inner| inner != pair) {
            return Err(format!("the arches ({}, {}) and ({}, {}) cross", pair[0], pair[1], inner[0], inner[1]));
        }
        word.push(if place == pair[0] { '(' } else { ')' });
    }
    Ok(word)
}
