//! The commands in the docs work, one after another, and print what the docs show.

use crate::support::*;

const README: &str = include_str!("../../README.md");
const TUTORIAL: &str = include_str!("../../docs/tutorial.md");
const STATISTICS: &str = include_str!("../../docs/statistics.md");
const SYSTEMS: &str = include_str!("../../docs/systems.md");
const INDEXING: &str = include_str!("../../docs/indexing.md");
const TRANSFER_MATRIX: &str = include_str!("../../docs/transfer-matrix.md");
const GRAY_CODES: &str = include_str!("../../docs/gray-codes.md");
const RECIPES: &str = include_str!("../../docs/recipes.md");

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// Runs each `$` line of a page that calls the command, and returns how many there were.
fn check_transcripts(scratch: &Scratch, page: &str) -> usize {
    let mut checked = 0;
    for block in blocks(page, "console") {
        let transcript = format!("\n{block}\n");
        for exchange in transcript.split("\n$ ").skip(1) {
            let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
            if command.contains("stampfold ") {
                let outcome = scratch.shell(command);
                assert_eq!(outcome.stdout.trim_end(), shown.trim_end(), "{command}: {}", outcome.stderr);
                let shows_a_fault = shown.contains("not a folding") || shown.contains("(first: ");
                assert!(outcome.code == Some(0) || shows_a_fault, "{command}: {outcome:?}");
                checked += 1;
            }
        }
    }
    checked
}

#[test]
fn the_transcripts_are_what_the_command_prints() {
    let scratch = Scratch::new();
    assert_eq!(
        [README, TUTORIAL, STATISTICS, RECIPES, SYSTEMS, INDEXING, TRANSFER_MATRIX, GRAY_CODES]
            .map(|page| check_transcripts(&scratch, page)),
        [4, 12, 4, 10, 7, 6, 2, 3]
    );
    assert_eq!(scratch.read("leaflets.svg"), include_bytes!("../../docs/tutorial.svg"));
}

#[test]
fn the_first_command_of_the_readme_says_what_is_shown() {
    let mut lines = blocks(README, "console")[0].lines();
    let arguments = lines.next().unwrap().strip_prefix("$ cargo run --release -- ").unwrap();
    let (shown, _time) = lines.next().unwrap().split_once(" in ").unwrap();
    assert!(Scratch::new().feed(arguments, "").stderr.contains(shown));
}

#[test]
#[ignore = "slow"]
fn the_examples_of_the_manual_run_in_turn() {
    let scratch = Scratch::new();
    let pages = [
        include_str!("../../docs/commands.md"),
        STATISTICS,
        include_str!("../../docs/batch.md"),
        include_str!("../../docs/large.md"),
        include_str!("../../docs/pictures.md"),
        include_str!("../../docs/page.md"),
    ];
    let mut examples: Vec<&str> = pages.into_iter().flat_map(|page| blocks(page, "sh")).collect();
    examples.retain(|example| !example.contains("#SBATCH") && !example.contains("| parallel "));
    assert!(examples.len() > 10);
    for example in examples {
        let outcome = scratch.shell(&format!("set -e\n{example}"));
        assert_eq!(outcome.code, Some(0), "{example}: {}", outcome.stderr);
    }
}
