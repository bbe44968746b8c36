//! Tables, as `--with` writes them and as spreadsheets and pandas save them. Only the column of piles is read.

use crate::statistics::Statistic;

/// The names that the column of piles may have.
const NAMES: [&str; 3] = ["pile", "inverse", "arches"];

/// It turns each line of a table into the cell of its pile, in a text that may come in pieces.
#[derive(Clone, Copy)]
pub(super) struct PileColumn {
    pub name: &'static str,
    separator: u8,
    column: usize,
    columns: usize,
    line: Line,
}

/// What the line has had so far.
#[derive(Clone, Copy, Default)]
struct Line {
    cell: usize,
    is_quoted: bool,
    has_words: bool,
    has_pile: bool,
    is_comment: bool,
}

/// It marks a line that lacks its pile, or has more cells than the header. No grammar takes it, so the line is refused.
const MISFIT: u8 = 0x01;

/// The cause for a cell that is no pile, if it is so marked.
pub(super) fn misfit(cell: &[u8]) -> Option<&'static str> {
    cell.contains(&MISFIT)
        .then_some("this line does not fit the header of the table: it lacks its pile, or has more cells")
}

impl PileColumn {
    /// A header names the piles and some statistic. The error says why its table cannot be read.
    pub fn of_header(line: &[u8]) -> Option<Result<Self, &'static str>> {
        let line = String::from_utf8_lossy(line);
        let with = |separator: u8| {
            let is_padding = |letter: char| letter.is_whitespace() || "\"\u{FEFF}".contains(letter);
            let cells: Vec<&str> =
                line.split(char::from(separator)).map(|cell| cell.trim_matches(is_padding)).collect();
            let name_of = |cell: &str| NAMES.into_iter().find(|name| cell.eq_ignore_ascii_case(name));
            let (column, name) = cells.iter().enumerate().find_map(|(nth, cell)| Some((nth, name_of(cell)?)))?;
            let columns = cells.iter().rposition(|cell| !cell.is_empty())? + 1;
            let has_values = cells.iter().any(|cell| cell.parse::<Statistic>().is_ok());
            has_values.then_some(Self { name, separator, column, columns, line: Line::default() })
        };
        let by_spaces = || {
            let words: Vec<&str> = line.split_whitespace().collect();
            let is_a_header = words.len() > 1
                && NAMES.contains(&words[0])
                && words[1..].iter().all(|word| word.parse::<Statistic>().is_ok());
            is_a_header.then_some(Err("this table has lost its tabs, so its piles cannot be told from their values"))
        };
        b"\t,;|".iter().find_map(|&separator| with(separator)).map(Ok).or_else(by_spaces)
    }

    /// Appends what is kept of some bytes. That is at most one byte more than they are. No bytes stand for the end.
    pub fn keep(&mut self, bytes: &[u8], kept: &mut Vec<u8>) {
        for &byte in if bytes.is_empty() { b"\n" } else { bytes } {
            let line = &mut self.line;
            let is_blank = byte.is_ascii_whitespace() || byte == 0x1A;
            match byte {
                b'\n' | b'\r' => {
                    kept.extend((line.has_words && !line.has_pile).then_some(MISFIT));
                    kept.push(byte);
                    *line = Line::default();
                }
                _ if line.is_comment => {}
                b'#' if !line.has_words && line.cell == 0 => line.is_comment = true,
                b'"' => line.is_quoted = !line.is_quoted,
                _ if byte == self.separator && !line.is_quoted => line.cell += 1,
                _ if line.cell == self.column => {
                    line.has_words |= !is_blank;
                    line.has_pile |= !is_blank;
                    kept.push(byte);
                }
                _ => {
                    line.has_words |= !is_blank;
                    kept.extend((line.cell >= self.columns && !is_blank).then_some(MISFIT));
                }
            }
        }
    }
}
