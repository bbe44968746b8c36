//! Reads closed meanders and systems as two sides, on one line or two. The pile grammar would read brackets as lists.

use super::Item;
use super::bytes::Bytes;
use super::convention::{AnyPile, Convention, Conventions, Fault};
use super::sides::{self, is_a_mark};
use super::table;
use super::tokens::{self, Token};
use crate::pile::System;
use std::io::{self, Read};

pub(super) struct ArchLines<'a> {
    bytes: Bytes<'a>,
    conventions: Conventions,
    pub line: u64,
    has_data: bool,
    pub is_a_table: bool,
    /// Whether to give every entry as a system, instead of converting those of one loop to piles.
    pub keeps_systems: bool,
    /// A side that was alone on its line, with its line number. The next line should hold the other side.
    above: Option<(u64, String)>,
    /// The next item, which is held back while an unpaired side before it is reported.
    held: Option<(u64, Item)>,
}

impl<'a> ArchLines<'a> {
    pub fn new(source: Box<dyn Read + Send + 'a>, conventions: Conventions) -> Self {
        Self {
            bytes: Bytes::new(source),
            conventions,
            line: 0,
            has_data: false,
            is_a_table: false,
            keeps_systems: false,
            above: None,
            held: None,
        }
    }

    /// Returns the next item with its line number, under the same rules as `Text::next`.
    pub fn next(&mut self, may_wait: impl Fn() -> bool) -> io::Result<Option<(u64, Item)>> {
        loop {
            if self.held.is_some() {
                return Ok(self.held.take());
            }
            if !self.bytes.has_line() && !may_wait() {
                return Ok(Some((self.line, Item::Later)));
            }
            self.line += 1;
            if !self.is_a_table && table::enter(&mut self.bytes, self.conventions, self.has_data)?.is_some() {
                (self.is_a_table, self.conventions.header, self.conventions.index_column) = (true, false, false);
            }
            let mut line = Vec::new();
            if !self.bytes.append_line(&mut line)? {
                return Ok(self.lone_side());
            }
            if let Some(cause) = table::fault_of(&line).filter(|_| self.is_a_table).or_else(|| error_value(&line)) {
                return Ok(Some((self.line, Item::Fault(cause.trim_end().into()))));
            }
            let line = String::from_utf8_lossy(&line);
            let mut text = line.split('#').next().unwrap_or_default();
            if text.chars().all(is_a_mark) || is_a_fence(text) || std::mem::take(&mut self.conventions.header) {
                continue;
            }
            if self.conventions.index_column {
                text = text.trim_start_matches(is_a_mark).trim_start_matches(|letter| !is_a_mark(letter));
            }

            let is_first = !std::mem::replace(&mut self.has_data, true);
            let item = match sides::of_line(text).as_deref() {
                _ if is_first && text.contains(char::is_alphabetic) && !text.contains('(') => {
                    Err(Fault { cause: not_two_sides(text), hints: vec![Convention::Header] })
                }
                Ok([side]) => match self.above.take() {
                    Some((_, above)) => self.item_of(&above, side),
                    None => {
                        self.above = Some((self.line, side.clone()));
                        continue;
                    }
                },
                Ok([above, below]) => self.item_of(above, below),
                Ok(_) => Err(not_two_sides(text).into()),
                Err(cause) => Err(cause.into()),
            };
            self.held = Some((self.line, item.unwrap_or_else(Item::Fault)));
            if self.above.is_some() {
                return Ok(self.lone_side());
            }
        }
    }

    fn item_of(&self, above: &str, below: &str) -> Result<Item, Fault> {
        let system = Box::new(System::from_arches(above, below).map_err(|error| error.to_string())?);
        if self.keeps_systems {
            return Ok(Item::Pile(AnyPile::System(system)));
        }
        Ok(match system.to_meander() {
            Ok(pile) => Item::Pile(AnyPile::from(pile)),
            Err(error) => Item::System(system, error.to_string().into()),
        })
    }

    fn lone_side(&mut self) -> Option<(u64, Item)> {
        self.above.take().map(|(line, side)| (line, Item::Fault(not_two_sides(&side).into())))
    }
}

/// Reports a spreadsheet error value such as `#N/A`. Treating it as a comment would silently drop a system.
fn error_value(line: &[u8]) -> Option<String> {
    let Token::CellError(cell) = tokens::of_line(line[memchr::memchr(b'#', line)?..].trim_ascii_end()).next()? else {
        return None;
    };
    Some(format!("{:?} is a spreadsheet's error value, not a Dyck word or a comment", cell.text()))
}

fn not_two_sides(text: &str) -> String {
    format!("{:?} is not two words of brackets, as in (()) ()(), or two sides in some other form", sides::excerpt(text))
}

fn is_a_fence(line: &str) -> bool {
    line.trim().strip_prefix("```").is_some_and(|language| language.chars().all(char::is_alphabetic))
}
