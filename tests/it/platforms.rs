//! What users of Windows meet. All of it must hold everywhere.

use crate::support::*;
use stampfold::{Dataset, Kind};

/// What `>` makes of bytes in Windows PowerShell: lines of a code page's characters, in UTF-16.
fn as_utf_16(bytes: &[u8]) -> Vec<u8> {
    let text: String = bytes.iter().map(|&byte| char::from(byte)).collect();
    format!("\u{FEFF}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn binary_data_that_powershell_re_encoded_is_named() {
    let scratch = Scratch::new();
    let piles = listing(Kind::Foldings, 11, None).starting_at(5000).unwrap();
    let datasets = [scratch.generate(piles, "a.fold"), scratch.generate(piles, "a.npy")];
    let streams = [stampfold::Encoding::Bytes, stampfold::Encoding::Packed].map(|encoding| written(piles, encoding));
    let by_version_5 = datasets.iter().chain(&streams).map(|bytes| as_utf_16(bytes));
    let by_version_7 = datasets.iter().map(|bytes| String::from_utf8_lossy(bytes).into_owned().into_bytes());
    for bytes in by_version_5.chain(by_version_7) {
        scratch.write("saved", bytes);
        for command in ["cat saved", "verify saved", "info saved", "check saved", "rank foldings saved"] {
            scratch.refused(command, "re-encoded as text");
        }
    }

    scratch.write("text", as_utf_16(scratch.ok("list foldings 3").as_bytes()));
    assert_eq!(scratch.ok("rank foldings text"), "0\n1\n2\n3\n4\n5\n");
}

#[test]
fn paths_may_have_spaces_and_any_letters() {
    let scratch = Scratch::new();
    let folder = scratch.path("Meine Mäander (第 2 版)");
    std::fs::create_dir(&folder).unwrap();
    let run = |command: &str, names: &[&str]| {
        let paths = names.iter().map(|name| if *name == "-o" { name.into() } else { folder.join(name) });
        let outcome = finish(scratch.command(command).args(paths).start());
        assert_eq!(outcome.code, Some(0), "{command}: {outcome:?}");
        outcome.stdout
    };
    run("generate foldings 9", &["-o", "à plat.fold"]);
    run("plan foldings 9", &["les pièces"]);
    run("work", &["les pièces"]);
    run("merge", &["les pièces", "-o", "всё вместе.fold"]);
    assert!(run("status --verify", &["les pièces"]).contains("complete      true"));
    assert_eq!(run("cat", &["всё вместе.fold"]), run("cat", &["à plat.fold"]));
    assert_eq!(run("count foldings 12 --work-dir", &["στρώσεις 12"]), "146376\n");
}

#[test]
fn a_file_can_be_replaced_while_it_is_read() {
    let scratch = Scratch::new();
    scratch.ok("generate foldings 9 -o a.fold");
    scratch.ok("draw foldings 3 -o a.svg");
    let dataset = Dataset::open(scratch.path("a.fold")).unwrap();
    let first = dataset.get(0).unwrap();
    let picture = std::fs::File::open(scratch.path("a.svg")).unwrap();

    scratch.ok("generate foldings 4 -o a.fold --force");
    scratch.ok("draw foldings 4 -o a.svg --force");
    assert_eq!(scratch.ok("cat a.fold"), scratch.ok("list foldings 4"));
    assert_eq!(scratch.read("a.svg"), scratch.ok("draw foldings 4").as_bytes());
    assert_eq!(dataset.get(0).unwrap(), first);
    assert_eq!(std::io::read_to_string(picture).unwrap(), scratch.ok("draw foldings 3"));
}
