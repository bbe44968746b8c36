//! Closed meanders and systems as their two sides, on one line or on two. In the grammar of piles, those brackets would be lists.

use super::Item;
use super::convention::{AnyPile, Convention, Conventions, Fault};
use super::sides::{self, is_a_mark};
use super::table::{self, PileColumn};
use crate::pile::System;
use std::io::{self, BufRead, BufReader, Read};

/// More than the pairs of a million crossings take.
const MAX_LINE_BYTES: usize = 32 << 20;

pub(super) struct ArchLines<'a> {
    source: BufReader<Box<dyn Read + Send + 'a>>,
    conventions: Conventions,
    pub line: u64,
    follows_carriage_return: bool,
    has_data: bool,
    column: Option<PileColumn>,
    /// A side that stood alone, with its line.
    above: Option<(u64, String)>,
    /// It comes after the fault of such a side.
    held: Option<(u64, Item)>,
}

impl<'a> ArchLines<'a> {
    pub fn new(source: Box<dyn Read + Send + 'a>, conventions: Conventions) -> Self {
        Self {
            source: BufReader::new(source),
            conventions,
            line: 0,
            follows_carriage_return: false,
            has_data: false,
            column: None,
            above: None,
            held: None,
        }
    }

    pub fn is_a_table(&self) -> bool {
        self.column.is_some()
    }

    /// As `Text::next`.
    pub fn next(&mut self, may_wait: impl Fn() -> bool) -> io::Result<Option<(u64, Item)>> {
        loop {
            if self.held.is_some() {
                return Ok(self.held.take());
            }
            if self.source.buffer().is_empty() && !may_wait() {
                return Ok(Some((self.line, Item::Later)));
            }
            let Some(line) = self.read_line()? else { return Ok(self.lone_side()) };
            let Some(line) = self.cell_of(line)? else { continue };
            if let Some(cause) = table::misfit(&line) {
                return Ok(Some((self.line, Item::Fault(cause.into()))));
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
                    Some((_, above)) => item_of(&above, side),
                    None => {
                        self.above = Some((self.line, side.clone()));
                        continue;
                    }
                },
                Ok([above, below]) => item_of(above, below),
                Ok(_) => Err(not_two_sides(text).into()),
                Err(cause) => Err(cause.into()),
            };
            self.held = Some((self.line, item.unwrap_or_else(Item::Fault)));
            if self.above.is_some() {
                return Ok(self.lone_side());
            }
        }
    }

    /// In a table, only the cell of arches counts. Returns None for a header.
    fn cell_of(&mut self, line: Vec<u8>) -> io::Result<Option<Vec<u8>>> {
        if let Some(column) = line.iter().any(u8::is_ascii_alphabetic).then(|| PileColumn::of_header(&line)).flatten() {
            self.column = Some(column.map_err(|cause| io::Error::new(io::ErrorKind::InvalidData, cause))?);
            (self.conventions.header, self.conventions.index_column) = (false, false);
            return Ok(None);
        }
        let Some(column) = &mut self.column else { return Ok(Some(line)) };
        let mut cell = Vec::new();
        column.keep(&[&line[..], b"\n"].concat(), &mut cell);
        Ok(Some(cell))
    }

    fn lone_side(&mut self) -> Option<(u64, Item)> {
        self.above.take().map(|(line, side)| (line, Item::Fault(not_two_sides(&side).into())))
    }

    /// A line ends with LF, CRLF or CR.
    fn read_line(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut line = Vec::new();
        self.line += 1;
        while let Some(&byte) = self.source.fill_buf()?.first() {
            self.source.consume(1);
            let ends_the_last = std::mem::replace(&mut self.follows_carriage_return, byte == b'\r') && byte == b'\n';
            match byte {
                _ if ends_the_last => {}
                b'\n' | b'\r' => return Ok(Some(line)),
                _ if line.len() == MAX_LINE_BYTES => {
                    return Err(io::Error::new(io::ErrorKind::InvalidData, "the line is far too long for two words"));
                }
                _ => line.push(byte),
            }
        }
        Ok((!line.is_empty()).then_some(line))
    }
}

fn item_of(above: &str, below: &str) -> Result<Item, Fault> {
    let system = System::from_arches(above, below).map_err(|error| error.to_string())?;
    Ok(match system.to_meander() {
        Ok(pile) => Item::Pile(AnyPile::from(pile)),
        Err(error) => Item::System(Box::new(system), error.to_string().into()),
    })
}

fn not_two_sides(text: &str) -> String {
    format!("{:?} is not two words of brackets, as in (()) ()(), or two sides in some other form", sides::excerpt(text))
}

fn is_a_fence(line: &str) -> bool {
    line.trim().strip_prefix("```").is_some_and(|language| language.chars().all(char::is_alphabetic))
}
