//! A tally on standard output: as tab-separated text, as JSON, or for a terminal.

use stampfold::{Statistic, Tally};
use std::io::{self, IsTerminal, Write};

/// That of the largest count.
const BAR_CELLS: usize = 30;

/// A cell that is filled to one eighth, two eighths, and so on.
const EIGHTHS: [char; 8] = ['▏', '▎', '▍', '▌', '▋', '▊', '▉', '█'];

pub fn print(tally: &Tally, as_json: bool) -> io::Result<()> {
    crate::output::print_with(|out| {
        if as_json {
            crate::output::note_if_rounded([tally.total()]);
            json(tally, out)
        } else if io::stdout().is_terminal() {
            aligned(tally, out)
        } else {
            write!(out, "{tally}")
        }
    })
}

/// The values of one row, with `quote` round each word.
fn cells(tally: &Tally, values: &[u64], quote: &str) -> Vec<String> {
    let cell = |(statistic, &value): (&Statistic, &u64)| match statistic.word(value, tally.n()) {
        Some(word) => format!("{quote}{word}{quote}"),
        None => value.to_string(),
    };
    tally.statistics().iter().zip(values).map(cell).collect()
}

fn json(tally: &Tally, out: &mut dyn Write) -> io::Result<()> {
    let names: Vec<String> = tally.statistics().iter().map(|statistic| format!("\"{statistic}\"")).collect();
    write!(out, "{{\"by\": [{}], \"total\": {}, \"rows\": [", names.join(", "), tally.total())?;
    for (nth, (values, piles)) in tally.rows().enumerate() {
        write!(out, "{}{{", if nth == 0 { "" } else { ", " })?;
        for (name, cell) in names.iter().zip(cells(tally, values, "\"")) {
            write!(out, "{name}: {cell}, ")?;
        }
        write!(out, "\"count\": {piles}}}")?;
    }
    writeln!(out, "]}}")
}

fn aligned(tally: &Tally, out: &mut dyn Write) -> io::Result<()> {
    let line_of = |values: &[u64], piles: u128| [cells(tally, values, ""), vec![piles.to_string()]].concat();
    let mut heading: Vec<String> = tally.statistics().iter().map(Statistic::to_string).collect();
    heading.push("count".into());
    let mut widths: Vec<usize> = heading.iter().map(String::len).collect();
    let mut largest = 0;
    for (values, piles) in tally.rows() {
        for (width, cell) in widths.iter_mut().zip(line_of(values, piles)) {
            *width = cell.len().max(*width);
        }
        largest = largest.max(piles);
    }

    let padded = |line: Vec<String>| {
        line.iter().zip(&widths).map(|(cell, &width)| format!("{cell:>width$}")).collect::<Vec<_>>().join("  ")
    };
    writeln!(out, "{}", padded(heading))?;
    for (values, piles) in tally.rows() {
        writeln!(out, "{}  {}", padded(line_of(values, piles)), bar(piles as f64 / largest as f64))?;
    }
    Ok(())
}

/// Even the least share shows.
fn bar(share: f64) -> String {
    let eighths = ((share * (8 * BAR_CELLS) as f64).round() as usize).max(1);
    let whole_cells = std::iter::repeat_n(EIGHTHS[7], (eighths - 1) / 8);
    whole_cells.chain([EIGHTHS[(eighths - 1) % 8]]).collect()
}
