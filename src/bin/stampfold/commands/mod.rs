//! One file for each command.

mod cat;
mod check;
mod completions;
mod count;
mod draw;
mod generate;
mod info;
mod licenses;
mod list;
mod man;
mod merge;
mod plan;
mod rank;
mod sample;
mod status;
mod steps;
mod tally;
mod terms;
mod unrank;
mod verify;
mod work;

use crate::runtime::Runtime;
use anyhow::{Result, ensure};
use stampfold::Format;
use std::path::Path;

/// Refuses standard output as the destination of a dataset, and warns if the extension does not match `format`.
fn check_dataset_name(path: &Path, format: Option<Format>, streaming_command: &str) -> Result<()> {
    ensure!(
        !crate::output::is_standard(path),
        "a dataset needs a file; `stampfold {streaming_command}` writes to standard output"
    );
    if format.is_some() {
        crate::output::warn_of_name(path, format);
    }
    Ok(())
}

#[derive(clap::Subcommand)]
pub enum Command {
    List(list::List),
    Generate(generate::Generate),
    Cat(cat::Cat),
    Info(info::Info),
    Verify(verify::Verify),
    Count(count::Count),
    Tally(tally::Tally),
    Terms(terms::Terms),
    Unrank(unrank::Unrank),
    Rank(rank::Rank),
    Sample(sample::Sample),
    Check(check::Check),
    Steps(steps::Steps),
    Draw(draw::Draw),
    Plan(plan::Plan),
    Work(work::Work),
    Status(status::Status),
    Merge(merge::Merge),
    Completions(completions::Completions),
    Man(man::Man),
    Licenses(licenses::Licenses),
}

impl Command {
    /// Runs the command. `definition` builds the description of the whole interface, for `completions` and `man`.
    pub fn run(self, runtime: &Runtime, definition: fn() -> clap::Command) -> Result<()> {
        match self {
            Self::List(command) => command.run(runtime),
            Self::Generate(command) => command.run(runtime),
            Self::Cat(command) => command.run(runtime),
            Self::Info(command) => command.run(runtime),
            Self::Verify(command) => command.run(runtime),
            Self::Count(command) => command.run(runtime),
            Self::Tally(command) => command.run(runtime),
            Self::Terms(command) => command.run(runtime),
            Self::Unrank(command) => command.run(runtime),
            Self::Rank(command) => command.run(runtime),
            Self::Sample(command) => command.run(runtime),
            Self::Check(command) => command.run(),
            Self::Steps(command) => command.run(runtime),
            Self::Draw(command) => command.run(runtime),
            Self::Plan(command) => command.run(runtime),
            Self::Work(command) => command.run(runtime),
            Self::Status(command) => command.run(runtime),
            Self::Merge(command) => command.run(runtime),
            Self::Completions(command) => command.run(definition()),
            Self::Man(command) => command.run(definition()),
            Self::Licenses(command) => command.run(),
        }
    }
}
