//! The `stampfold` command. Data goes to standard output, and everything else to standard error.

// Each module imports only from those above it. tests/it/source.rs checks that.
mod messages;

mod number;

mod args;

mod signals;

mod output;

mod table;

mod progress;

mod input;

mod runtime;

mod counting;

mod commands;

use anyhow::{Context, Result};
use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, FromArgMatches, Parser};
use commands::Command;
use messages::{advice, say};
use progress::Progress;
use runtime::Runtime;
use stampfold::internal::Interface;
use stampfold::{Error, Kernel};
use std::io;
use std::process::ExitCode;

const INTRODUCTION: &str = "\
Fold a strip of n stamps flat. A pile is the permutation of 1..n in which the
stamps then lie, such as 2 1 4 3, and an arch is the fold that joins two stamps.
Piles are listed in a Gray order, in which neighbours differ by a small change.
A dataset is a listing that is stored on disk.

Kinds:
  foldings              Piles in which no two arches cross
  semi-meanders         Foldings in which stamp n is visible from outside
  meanders              Foldings in which stamps 1 and n are both visible
  open-meanders         The same piles, in the listing order of semi-meanders
  closed-meanders       Loops that cross a river (a line) n times, for even n
  meandric-systems      Sets of such loops, for list, count, tally, sample, draw
  semi-meander-systems  Sets of loops on a half-line, for count and tally

Example:
  stampfold list foldings 4
  stampfold generate foldings 18 -o foldings-18.fold";

/// List, count, sample, store and draw stamp foldings and meanders
#[derive(Parser)]
#[command(name = "stampfold", after_help = INTRODUCTION)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// The number of worker threads [default: SLURM_CPUS_PER_TASK, or else one for each core]
    #[arg(long, global = true, value_name = "T", value_parser = args::threads, help_heading = "Running")]
    threads: Option<usize>,

    /// The processor instructions that generate the piles; every choice gives the same output
    #[arg(long, global = true, default_value_t, value_parser = args::one_of(Kernel::ALL), help_heading = "Running")]
    kernel: Kernel,

    /// Do not show progress or a summary
    #[arg(long, short, global = true, help_heading = "Running")]
    quiet: bool,
}

fn definition() -> clap::Command {
    let kernel = Kernel::Auto.resolve().unwrap_or(Kernel::Portable);
    Cli::command().version(format!("{} ({kernel} kernel)", env!("CARGO_PKG_VERSION")))
}

fn main() -> ExitCode {
    let cli = match definition().try_get_matches().and_then(|matches| Cli::from_arg_matches(&matches)) {
        Ok(cli) => cli,
        Err(error) => return usage_error(&error),
    };
    let code = match run(cli) {
        Ok(()) => ExitCode::SUCCESS,
        // A closed pipe is not a failure: the reader needs no more output, as with `| head`.
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(ref error) if let Some(error) = error.downcast_ref() => usage_error(error),
        Err(error) => {
            say(describe(&error));
            ExitCode::FAILURE
        }
    };
    signals::die_if_caught();
    code
}

fn describe(error: &anyhow::Error) -> String {
    let mut text = String::from("error");
    for cause in error.chain() {
        match cause.downcast_ref() {
            Some(Error::Interrupted) => return signals::stop_message().into(),
            // The library's messages include their sources.
            Some(cause) => return Interface::Command.reword(&format!("{text}: {cause}{}", advice(cause))),
            None => text += &format!(": {cause}"),
        }
    }
    text
}

fn run(cli: Cli) -> Result<()> {
    signals::survive_file_size_limit()?;
    let kernel = cli.kernel.resolve()?;
    let threads = stampfold::affordable_threads(cli.threads.map_or_else(stampfold::default_threads, Ok)?)?;
    rayon::ThreadPoolBuilder::new().num_threads(threads).build_global().context("cannot start the threads")?;
    let runtime = Runtime { kernel, progress: Progress::start(cli.quiet)? };
    let outcome = cli.command.run(&runtime, definition);
    runtime.progress.end_stage();
    outcome
}

/// Prints help in clap's own layout. A usage error is shortened to one line, followed by a line for each tip.
fn usage_error(error: &clap::Error) -> ExitCode {
    if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
        error.exit();
    }
    let text = Interface::Command.reword(&error.to_string());
    let lines = text.lines().take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
    let (tips, cause): (Vec<_>, Vec<_>) =
        lines.map(str::trim).filter(|line| !line.is_empty()).partition(|line| line.starts_with("tip:"));
    say(format_args!("{}{}", cause.join(" "), loose_pile_hint(error)));
    tips.into_iter().for_each(say);
    2.into()
}

/// Returns advice for a pile typed without `--pile`, as in `stampfold check 2 3 4 1`.
fn loose_pile_hint(error: &clap::Error) -> &'static str {
    let is_a_number = error.get(ContextKind::InvalidArg).is_some_and(|word| word.to_string().parse::<u8>().is_ok());
    let takes_piles = std::env::args_os().any(|word| ["check", "rank", "draw"].iter().any(|name| word == *name));
    match error.kind() {
        ErrorKind::UnknownArgument if is_a_number && takes_piles => "; to give a pile, write --pile \"2 3 4 1\"",
        _ => "",
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let io_error = match error.downcast_ref() {
        Some(Error::Output(error)) => Some(error),
        _ => error.downcast_ref::<io::Error>(),
    };
    io_error.is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
