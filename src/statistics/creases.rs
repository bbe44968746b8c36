//! Patterns for the word of creases, such as `M?V`, `M^4V^4` and `V(M^2V^2)*`.

use super::rule::Operand;
use crate::pile::MAX_ORDER;
use std::fmt;

const MAX_LETTERS: usize = MAX_ORDER - 1;

const TOO_LONG: &str = "has a pattern of more than 63 letters";
const MALFORMED: &str = "must have a pattern of M, V and ?, as in M?V, M^4V^4 or (M^2V^2)*";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct CreasePattern {
    /// M, V and `?`.
    letters: [u8; MAX_LETTERS],
    len: u8,
    /// The start and end in `letters` of the starred group, which is repeated to fill the length.
    filling: Option<[u8; 2]>,
}

impl CreasePattern {
    /// Parses a pattern. An error is the end of a sentence that starts with "the condition".
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let text = text.to_ascii_uppercase().replace(char::is_whitespace, "");
        let mut letters = Vec::new();
        let mut filling = None;
        // Where each open group starts in `letters`.
        let mut open = Vec::new();
        let mut rest = &text[..];
        while let Some(symbol) = rest.chars().next() {
            rest = &rest[symbol.len_utf8()..];
            // A power or a star repeats the letters from `start` on.
            let start = match symbol {
                '(' => {
                    open.push(letters.len());
                    continue;
                }
                ')' => open.pop().filter(|&start| start < letters.len()).ok_or(MALFORMED)?,
                'M' | 'V' | '?' => {
                    letters.push(symbol as u8);
                    letters.len() - 1
                }
                _ => return Err(MALFORMED),
            };
            if let Some(power) = rest.strip_prefix('^') {
                rest = power.trim_start_matches(|letter: char| letter.is_ascii_digit());
                let digits = &power[..power.len() - rest.len()];
                let times = digits
                    .parse::<u8>()
                    .map_err(|_| if digits.is_empty() { "needs a number after ^" } else { TOO_LONG })?;
                let group = letters.split_off(start);
                letters.extend(group.repeat(times.into()));
            } else if let Some(after) = rest.strip_prefix('*') {
                rest = after;
                if !open.is_empty() {
                    return Err("has * inside a group, where only a power such as ^2 can be");
                }
                if filling.replace([start, letters.len()]).is_some() {
                    return Err("has two groups with *, and only one can fill the length");
                }
            }
            if letters.len() > MAX_LETTERS {
                return Err(TOO_LONG);
            }
        }
        if !open.is_empty() {
            return Err("leaves a bracket open");
        }
        let filling = filling.map(|ends| ends.map(|end| end as u8));
        let mut pattern = Self { letters: [0; _], len: letters.len() as u8, filling };
        pattern.letters[..letters.len()].copy_from_slice(&letters);
        Ok(pattern)
    }

    /// Returns the letters before the starred group, in it, and after it.
    fn parts(&self) -> [&[u8]; 3] {
        let [start, end] = self.filling.unwrap_or([self.len; 2]).map(usize::from);
        [&self.letters[..start], &self.letters[start..end], &self.letters[end..self.len.into()]]
    }

    /// Expands the pattern to `creases` letters. If that is impossible, the error is the pattern's length, as text.
    pub fn fitted_to(self, creases: usize) -> Result<Operand, String> {
        let [before, filling, after] = self.parts();
        let least = before.len() + after.len();
        if creases < least || creases > least && filling.is_empty() {
            return Err(format!("{}{least}", if filling.is_empty() { "" } else { "at least " }));
        }
        let mut word = 0;
        let mut fixed = 0;
        for &letter in before.iter().chain(filling.iter().cycle().take(creases - least)).chain(after) {
            word = word << 1 | u64::from(letter == b'V');
            fixed = fixed << 1 | u64::from(letter != b'?');
        }
        Ok(Operand::Word { letters: creases as u8, word, fixed })
    }
}

impl fmt::Display for CreasePattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.parts().map(String::from_utf8_lossy) {
            [all, filling, _] if filling.is_empty() => write!(f, "{all}"),
            [before, filling, after] => write!(f, "{before}({filling})*{after}"),
        }
    }
}
