//! Bytes of text, with a view of the line ahead in bounded memory.

use super::table::PileColumn;
use std::io::{self, Read};

/// This much of a line can be seen at once. Longer lines pass through in pieces.
pub(super) const VIEW_BYTES: usize = 4096;

const BUFFER_BYTES: usize = 64 << 10;

pub(super) struct Bytes<'a> {
    source: Box<dyn Read + Send + 'a>,
    buffer: Vec<u8>,
    start: usize,
    /// The bytes from `start` to here are known to hold no line end.
    searched: usize,
    end: usize,
    is_at_end: bool,
    after_carriage_return: bool,
    /// From the header of a table on, only this is seen.
    column: Option<PileColumn>,
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

impl<'a> Bytes<'a> {
    pub fn new(source: Box<dyn Read + Send + 'a>) -> Self {
        let buffer = vec![0; 2 * VIEW_BYTES];
        Self {
            source,
            buffer,
            start: 0,
            searched: 0,
            end: 0,
            is_at_end: false,
            after_carriage_return: false,
            column: None,
        }
    }

    /// What is at hand, without reading.
    #[inline]
    pub fn buffered(&mut self) -> &[u8] {
        if self.start < self.end && std::mem::take(&mut self.after_carriage_return) && self.buffer[self.start] == b'\n'
        {
            self.start += 1;
        }
        &self.buffer[self.start..self.end]
    }

    /// Whether the rest of the line is at hand, so that going on cannot wait for a person or another program.
    pub fn has_line(&mut self) -> bool {
        self.is_at_end || self.buffered().iter().any(is_line_end)
    }

    /// The rest of the line without its end, or at least `VIEW_BYTES` of it. It never reads past that line.
    pub fn view(&mut self) -> io::Result<&[u8]> {
        loop {
            self.buffered();
            let from = self.searched.max(self.start);
            self.searched = from + self.buffer[from..self.end].iter().position(is_line_end).unwrap_or(self.end - from);
            if self.searched < self.end || self.is_at_end || self.end - self.start >= VIEW_BYTES {
                return Ok(&self.buffer[self.start..self.searched]);
            }
            self.buffer.copy_within(self.start..self.end, 0);
            self.end -= self.start;
            self.searched = self.end;
            self.start = 0;
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(read) => {
                    self.is_at_end = read == 0;
                    self.end += read;
                    self.keep_column_from(self.end - read);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
            if self.end == self.buffer.len() || self.column.is_some() {
                self.buffer.resize(self.buffer.len().max(BUFFER_BYTES), 0);
            }
        }
    }

    /// For the start of a table's header. From there on, each line is only its cell in one column.
    pub fn enter_table(&mut self, column: PileColumn) {
        self.column = Some(column);
        self.searched = self.start;
        self.keep_column_from(self.start);
    }

    fn keep_column_from(&mut self, from: usize) {
        let Some(column) = &mut self.column else { return };
        let mut kept = Vec::new();
        column.keep(&self.buffer[from..self.end], &mut kept);
        self.end = from + kept.len();
        self.buffer.resize(self.buffer.len().max(self.end), 0);
        self.buffer[from..self.end].copy_from_slice(&kept);
    }

    #[inline]
    pub fn consume(&mut self, bytes: usize) {
        self.start += bytes;
    }

    /// Passes the LF, CRLF or CR that an empty view stands before. Returns false at the end of the text.
    #[inline]
    pub fn end_line(&mut self) -> bool {
        let Some(&ending) = self.buffered().first() else { return false };
        self.start += 1;
        self.after_carriage_return = ending == b'\r';
        true
    }
}
