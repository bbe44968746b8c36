//! Classifies lines of text as piles, or as titles, headers and a program's prompts.
//!
//! A plain line of numbers bypasses the grammar, which makes `check` 11 times as fast.

use super::Item;
use super::bytes::{Bytes, VIEW_BYTES};
use super::convention::{AnyPile, Convention, Conventions, Fault};
use super::grammar::{CYCLE, Grammar, Stop};
use super::sides;
use super::table;
use super::tokens::{self, Field, Token, Tokens, excerpt};
use crate::base::wording::INVERSE;
use crate::pile::{MAX_ORDER, Pile};
use std::collections::VecDeque;
use std::io::{self, Read};

/// The most title lines before the first pile. A file with more is probably not a file of piles.
const MAX_TITLES: usize = 10;

pub(super) struct Text<'a> {
    tokens: Tokens<'a>,
    grammar: Grammar,
    conventions: Conventions,
    /// The items that have been read but not yet returned, with their line numbers.
    ready: VecDeque<(u64, Item)>,
    pub line: u64,
    /// The last line that did not start inside a list: its number, and its first bytes.
    statement: (u64, Vec<u8>),
    /// Whether the current line is so long that some of its piles have been passed on before its end.
    is_paused: bool,
    /// Whether the current line has a fault. The fault is reported without waiting for the rest of the line.
    is_bad: bool,
    /// Whether `statement` holds the whole of its line.
    is_short: bool,
    awaits_header: bool,
    pub is_a_table: bool,
    has_data: bool,
    /// The order of the last pile that the grammar read.
    last_n: Option<usize>,
    is_at_end: bool,
    titles: Vec<Vec<u8>>,
    /// Titles that contain a pile as short as `1` or `12`, with its length. The first pile decides if they are titles.
    doubtful: Vec<(u64, Vec<u8>, usize)>,
}

impl<'a> Text<'a> {
    pub fn new(source: Box<dyn Read + Send + 'a>, conventions: Conventions) -> Self {
        Self {
            tokens: Tokens::new(Bytes::new(source)),
            grammar: Grammar::new(conventions),
            conventions,
            ready: VecDeque::new(),
            line: 0,
            statement: (0, Vec::new()),
            is_paused: false,
            is_bad: false,
            is_short: true,
            awaits_header: conventions.header,
            is_a_table: false,
            has_data: false,
            last_n: None,
            is_at_end: false,
            titles: Vec::new(),
            doubtful: Vec::new(),
        }
    }

    /// Returns the next item and its line, or None at the end. Yields `Item::Later` instead of blocking if
    /// `!may_wait()`.
    #[inline]
    pub fn next(&mut self, may_wait: impl Fn() -> bool) -> io::Result<Option<(u64, Item)>> {
        loop {
            if let Some(pile) = self.plain_line() {
                return Ok(Some((self.line, Item::Pile(AnyPile::Small(pile)))));
            }
            if !self.ready.is_empty() || self.is_at_end {
                return Ok(self.ready.pop_front());
            }
            if !self.tokens.bytes.has_line() && !may_wait() {
                return Ok(Some((self.line, Item::Later)));
            }
            self.read_line()?;
        }
    }

    /// Reads a plain line without tokenising it, with the same result as the grammar. A plain line has stamps of one or
    /// two digits, separated by one space, tab or comma.
    #[inline]
    fn plain_line(&mut self) -> Option<Pile> {
        if !self.has_data
            || self.is_paused
            || self.is_bad
            || self.conventions.index_column
            || self.grammar.is_inside_list()
            || !self.ready.is_empty()
        {
            return None;
        }
        let text = self.tokens.bytes.buffered();
        let mut numbers = [0; MAX_ORDER];
        let mut at = 0;
        for len in 1..=MAX_ORDER {
            let [first, second] = text.get(at..)?.first_chunk::<2>()?.map(|byte| byte.wrapping_sub(b'0'));
            if first > 9 {
                return None;
            }
            let is_wide = second <= 9;
            numbers[len - 1] = if is_wide { 10 * first + second } else { first };
            at += 2 + usize::from(is_wide);
            match text.get(at - 1)? {
                b' ' | b',' | b'\t' => {}
                b'\n' | b'\r' if len > 1 => {
                    let pile = self.conventions.pile(&numbers[..len])?;
                    self.tokens.bytes.consume(at - 1);
                    self.tokens.bytes.end_line();
                    self.line += 1;
                    return Some(pile);
                }
                _ => return None,
            }
        }
        None
    }

    fn read_line(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.is_bad) {
            self.tokens.skip_bad_line()?;
            self.end_line();
            return Ok(());
        }
        let is_whole = !self.is_paused && !self.grammar.is_inside_list();
        self.line += u64::from(!self.is_paused);
        let begun = if is_whole { self.begin_line() } else { Ok(()) };
        let outcome = begun.and_then(|()| self.grammar.continue_line(&mut self.tokens));
        self.is_paused = matches!(outcome, Ok(false));
        self.note_doubtful_settings();
        let found = match outcome {
            Ok(_) => std::mem::take(&mut self.grammar.found),
            Err(Stop::Fatal(error)) => return Err(error),
            Err(Stop::Fault(fault)) => {
                self.grammar.reset();
                self.is_bad = true;
                vec![Err(fault)]
            }
        };
        let is_one_line = is_whole && self.is_short && !self.is_paused && !self.grammar.is_inside_list();
        let line = &self.statement.1;
        match &found[..] {
            [Err(fault)] if is_one_line && fault.cause != CYCLE && is_mostly_words(line) => self.take_title(),
            // The grammar takes Dyck words such as `(()) (())` for empty lists, and finds nothing in them.
            _ if is_one_line && (found.is_empty() || found.iter().any(Result::is_err)) && sides::are_in(line) => {
                let cause = "these look like the arches of a closed meander, and not like piles".into();
                self.take(self.line, Err(Fault { cause, hints: vec![Convention::Arches] }));
            }
            _ => {
                for outcome in found {
                    self.take(self.line, outcome);
                }
            }
        }
        if !self.is_paused && !self.is_bad {
            self.end_line();
        }
        Ok(())
    }

    fn end_line(&mut self) {
        if !self.tokens.bytes.end_line() {
            self.is_at_end = true;
            if let Some(fault) = self.grammar.unclosed() {
                self.take(self.statement.0, Err(fault));
            }
        }
    }

    /// Notes skipped settings whose values could be piles. As `n = 12` is common, short values need equally short
    /// piles.
    fn note_doubtful_settings(&mut self) {
        for value in std::mem::take(&mut self.grammar.doubtful_settings) {
            let len = value.bytes().len();
            if len > 2 || len == 2 && self.last_n == Some(2) {
                let note = format!("took {} for the value of a setting, not for a pile", value.text());
                self.ready.push_back((self.line, Item::Note(note)));
            }
        }
    }

    fn begin_line(&mut self) -> Result<(), Stop> {
        self.statement.1.clear();
        if self.is_a_table {
            table::fault_of(self.tokens.bytes.view()?).map_or(Ok(()), |cause| Err(Stop::Fault(cause.into())))?;
        } else if let Some(name) = table::enter(&mut self.tokens.bytes, self.conventions, self.has_data)? {
            if name == "inverse" && !self.conventions.inverse {
                let note = format!("this table holds inverses; {INVERSE} reads them as piles");
                self.ready.push_back((self.line, Item::Note(note)));
            }
            // The header has said where the piles are.
            (self.is_a_table, self.awaits_header, self.conventions.index_column) = (true, false, false);
            self.grammar = Grammar::new(self.conventions);
        }
        let view = self.tokens.bytes.view()?;
        let text = tokens::trim_start(view);
        self.statement.0 = self.line;
        // What is out of view could be a pile, so a long line is never taken for a decoration or a title.
        self.is_short = view.len() < VIEW_BYTES;
        text[..text.len().min(VIEW_BYTES)].clone_into(&mut self.statement.1);
        // The programs of Liu, Wong, Lam and Im print two prompts without a line feed, so the first pile shares their
        // line. In a copy of a terminal, each prompt has its own line, and is followed by the user's answer.
        const LAST_WORDS: &[u8] = b"Semi-meanders):";
        let frame =
            text.starts_with(b"ENTER n:").then(|| view.windows(LAST_WORDS.len()).position(|words| words == LAST_WORDS));
        match frame {
            Some(Some(at)) => self.tokens.bytes.consume(at + LAST_WORDS.len()),
            _ if !self.is_short => {}
            Some(None)
                if tokens::fields(text).filter(is_number).map(|field| field.bytes().len()).sum::<usize>() <= 2 =>
            {
                self.tokens.skip_line()?
            }
            _ if text.starts_with(b"Enter selection #") || is_decoration(view) => self.tokens.skip_line()?,
            _ => {}
        }
        if self.awaits_header && !matches!(self.tokens.peek(0)?, Token::LineEnd) {
            self.awaits_header = false;
            self.titles.push(self.statement.1.clone());
            self.tokens.skip_line()?;
        }
        self.grammar.begin_line(&mut self.tokens)
    }

    fn take(&mut self, line: u64, outcome: Result<AnyPile, Fault>) {
        for (line, title, held) in std::mem::take(&mut self.doubtful) {
            let is_like_the_rest = outcome.as_ref().is_ok_and(|pile| pile.len() == held);
            self.ready.push_back((line, if is_like_the_rest { holds_a_pile(&title) } else { skipped(&title) }));
        }
        let is_first = !std::mem::replace(&mut self.has_data, true);
        let item = match outcome {
            Ok(pile) => {
                self.last_n = Some(pile.len());
                Item::Pile(pile)
            }
            Err(fault) if is_first => Item::Fault(self.with_header_hint(fault)),
            Err(fault) => Item::Fault(fault),
        };
        self.ready.push_back((line, item));
    }

    /// Refines the hints for a first line 0, 1, 2, ..., which is either pandas' column numbers or a zero-based pile.
    /// The next line distinguishes the two. The column of a frame's index has no number.
    fn with_header_hint(&mut self, mut fault: Fault) -> Fault {
        let columns: Vec<Field> = tokens::fields(&self.statement.1).collect();
        let counts_up = (0u32..).zip(&columns).all(|(nth, field)| field.text() == nth.to_string());
        if !counts_up || self.conventions.header || fault.hints.is_empty() || fault.hints == [Convention::Arches] {
            return fault;
        }
        let mut lines = self.tokens.bytes.buffered().split(|byte| b"\r\n".contains(byte));
        let next_line = lines.find(|line| !line.is_empty()).unwrap_or_default();
        let row: Vec<Field> = tokens::fields(next_line).collect();
        fault.hints = if matches!(self.statement.1.first(), Some(b',' | b';')) || row.len() == columns.len() + 1 {
            vec![Convention::Header, Convention::IndexColumn]
        } else if row.len() == columns.len() && self.conventions.read(&row).is_ok() {
            vec![Convention::Header]
        } else {
            vec![Convention::ZeroBased]
        };
        fault
    }

    /// Handles a line of words. Titles may come before the piles, and may recur where files were concatenated.
    fn take_title(&mut self) {
        let title = self.statement.1.clone();
        let is_known = self.titles.contains(&title);
        let item = match held_pile_len(&title, self.conventions) {
            _ if is_known => skipped(&title),
            _ if self.has_data || self.titles.len() >= MAX_TITLES => {
                Item::Fault(format!("{:?} is not a pile", excerpt(&title)).into())
            }
            0 => skipped(&title),
            held @ (1 | 2) => {
                self.titles.push(title.clone());
                return self.doubtful.push((self.line, title, held));
            }
            _ => holds_a_pile(&title),
        };
        match item {
            Item::Note(_) if !is_known => self.titles.push(title),
            Item::Note(_) => {}
            _ => self.has_data = true,
        }
        self.ready.push_back((self.line, item));
    }
}

/// Whether a line is a Markdown fence, the rule under a Markdown table's header, or an R matrix's column headings.
fn is_decoration(line: &[u8]) -> bool {
    let is_a_head = |word: &[u8]| {
        let number = word.strip_prefix(b"[,").and_then(|rest| rest.strip_suffix(b"]"));
        word.is_empty() || number.is_some_and(|number| number.iter().all(u8::is_ascii_digit))
    };
    let text = tokens::trim_start(line);
    line[..line.len() - text.len()].windows(3).any(|marks| marks == b"```")
        && !tokens::fields(text).any(|field| is_number(&field))
        || text.contains(&b'|') && text.contains(&b'-') && text.iter().all(|byte| b"|-:+ \t".contains(byte))
        || text.split(u8::is_ascii_whitespace).all(is_a_head)
}

fn skipped(title: &[u8]) -> Item {
    Item::Note(format!("skipped the title or header {:?}", excerpt(title)))
}

fn holds_a_pile(title: &[u8]) -> Item {
    let cause =
        format!("{:?} holds a pile among other words, so it is no title; a label must end in : or =", excerpt(title));
    Item::Fault(Fault { cause, hints: vec![Convention::Header] })
}

fn is_number(field: &Field) -> bool {
    field.bytes()[0].is_ascii_digit()
}

fn is_mostly_words(text: &[u8]) -> bool {
    let fields: Vec<Field> = tokens::fields(text).collect();
    // A date counts as one number.
    let joined = tokens::of_line(text).filter(|token| matches!(token, Token::Hyphenated(_))).count();
    2 * (fields.iter().filter(|field| is_number(field)).count() - joined) <= fields.len() - joined
        && fields.iter().any(|field| field.text().contains(char::is_alphabetic))
}

/// The length of the longest pile that a number, or a run of numbers, spells in a line. It is 0 if none does.
fn held_pile_len(text: &[u8], conventions: Conventions) -> usize {
    let fields: Vec<Field> = tokens::fields(text).collect();
    let rows = fields.split(|field| !is_number(field)).flat_map(|run| run.chunks(1).chain([run]));
    rows.filter_map(|row| conventions.read(row).ok()).map(|pile| pile.len()).max().unwrap_or(0)
}
