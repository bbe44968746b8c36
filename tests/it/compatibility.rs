//! What a release has written must open in every later one. Never change the files under tests/fixtures.

use crate::support::*;
use std::path::Path;

fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

fn version_1() -> Scratch {
    let scratch = Scratch::new();
    copy_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1"), &scratch.path(""));
    scratch
}

#[test]
fn version_1_files_open_and_are_still_written() {
    let scratch = version_1();
    for (name, what) in [
        ("foldings-4.fold", "foldings 4"),
        ("slice.fold", "semi-meanders 20 --from 80986534 --limit 5"),
        ("classes.fold", "open-meanders 7 --up-to symmetry"),
    ] {
        assert_eq!(scratch.ok(&format!("cat {name}")), scratch.ok(&format!("list {what}")));
        scratch.ok(&format!("verify {name} --deep"));
        scratch.ok(&format!("generate {what} -o new.fold --force"));
        assert_eq!(scratch.read("new.fold"), scratch.read(name));
    }
}

#[test]
fn a_version_1_plan_is_finished_by_the_shard_that_it_lacks() {
    let scratch = version_1();
    scratch.ok("work plan --shard 1/2");
    scratch.ok("merge plan -o all.fold");
    assert_eq!(scratch.ok("cat all.fold"), scratch.ok("list foldings 6"));
}

/// The note names its output by an absolute path. It is read whole before that path is found to be gone.
#[test]
fn a_version_1_note_of_a_merge_is_read() {
    let scratch = version_1();
    assert!(scratch.ok("status merged-plan --json").contains(r#""done": 0, "merged": 0"#));
    let note = String::from_utf8(scratch.read("merged-plan/merged.json")).unwrap();
    scratch.write("merged-plan/merged.json", note.replace("gone", "here"));
    scratch.refused("status merged-plan", "checksum does not match");
}

#[test]
fn version_1_progress_is_resumed() {
    let scratch = version_1();
    assert!(scratch.feed("generate foldings 7 -o stopped.fold", "").stderr.contains("resuming after"));
    assert!(scratch.ok("verify stopped.fold --deep").contains("the whole listing"));
    let outcome = scratch.feed("count foldings 20 --work-dir sweep", "");
    assert!(outcome.stderr.contains("resuming at layer") && outcome.stdout == "2050228360\n", "{outcome:?}");
}

#[test]
fn a_seed_keeps_its_samples() {
    assert_eq!(Scratch::new().ok("sample foldings 24 --count 5 --seed 1"), include_str!("../fixtures/v1/samples.txt"));
}
