//! Standard output.

use crate::messages;
use anyhow::Result;
use stampfold::internal::{Interface, rough_size, rough_time};
use stampfold::{Error, Estimate, Format, Output};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

/// Prints text, and succeeds only if the system accepted all of it. The caller may then delete saved results.
pub fn print(text: impl AsRef<[u8]>) -> io::Result<()> {
    print_with(|out| out.write_all(text.as_ref()))
}

/// Prints the text that `write` produces, which may be too long to hold in memory.
pub fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    // A Windows console decodes raw bytes in its own code page instead of UTF-8. `io::stdout` converts them.
    if cfg!(windows) && io::stdout().is_terminal() {
        return write(&mut io::stdout()).and_then(|()| io::stdout().flush());
    }
    let plain = |error| if let Error::Output(error) = error { error } else { io::Error::other(error) };
    let mut out = io::BufWriter::with_capacity(1 << 16, Output::stdout().map_err(plain)?);
    write(&mut out)?;
    out.into_inner()?.finish().map_err(plain)
}

pub fn lines(lines: impl IntoIterator<Item = impl Display>) -> Result<()> {
    Ok(print(lines.into_iter().map(|line| format!("{line}\n")).collect::<String>()).map_err(Error::Output)?)
}

pub fn line(text: impl Display) -> Result<()> {
    lines([text])
}

/// Warns if a file's extension suggests a different format from `format`. `None` means that the file is a picture.
pub fn warn_of_name(path: &Path, format: Option<Format>) {
    if let Some(warning) = stampfold::misleading_name(path, format) {
        messages::say(format_args!("warning: {}", Interface::Command.reword(&warning)));
    }
}

/// Whether a path names standard output, wherever that is redirected.
pub fn is_standard(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path == Path::new(name))
}

/// A named value, kept as JSON text because a rank can be too large for `serde_json::Value`.
pub struct Field {
    pub name: &'static str,
    pub json: String,
}

pub fn field(name: &'static str, value: impl serde::Serialize) -> Field {
    Field { name, json: serde_json::to_string(&value).expect("numbers, strings and lists always serialise") }
}

/// Prints a note if any of these numbers, which are written exactly, could be rounded by a JSON reader.
pub fn note_if_rounded(numbers: impl IntoIterator<Item = u128>) {
    if numbers.into_iter().any(|number| number > 1 << 53) {
        messages::note(
            "this JSON has numbers past 2^53, which jq and JavaScript round; Python's json keeps them exact",
        );
    }
}

/// Prints fields as one JSON object, or as aligned lines for people.
pub fn fields(fields: &[Field], as_json: bool) -> Result<()> {
    if as_json {
        note_if_rounded(fields.iter().filter_map(|field| field.json.parse().ok()));
        let members: Vec<String> = fields.iter().map(|Field { name, json }| format!("\"{name}\": {json}")).collect();
        return line(format_args!("{{{}}}", members.join(", ")));
    }
    lines(fields.iter().map(|Field { name, json }| {
        format!("{name:<13} {}", if json == "null" { "none" } else { json.trim_matches('"') })
    }))
}

/// Prints an estimate: rounded on a terminal, and in exact bytes and seconds otherwise. For a count with conditions,
/// `pruning` lists those that let a search skip subtrees.
pub fn estimate(estimate: &Estimate, pruning: Option<Vec<String>>) -> Result<()> {
    let is_for_a_person = io::stdout().is_terminal();
    let size = |name, bytes: u128| if is_for_a_person { field(name, rough_size(bytes)) } else { field(name, bytes) };
    let mut fields = vec![field("method", estimate.method.name())];
    fields.extend(estimate.piles.map(|piles| field("piles", piles)));
    fields.extend(estimate.bytes.map(|bytes| size("bytes", bytes)));
    fields.extend([
        size("memory", estimate.memory.into()),
        size("disk", estimate.disk.into()),
        size("sharded_disk", estimate.sharded_disk.into()),
        match is_for_a_person {
            true => field("core_seconds", format!("about {}", rough_time(estimate.core_seconds))),
            false => field("core_seconds", estimate.core_seconds.ceil() as u128),
        },
        field("large_layers", estimate.large_layers),
    ]);
    fields.extend(pruning.map(|conditions| field("pruned_by", (!conditions.is_empty()).then(|| conditions.join(" ")))));
    self::fields(&fields, false)
}
