//! Pictures in each format and view. scripts/test-pictures.sh has the programs that show them.

use crate::support::*;
use std::collections::BTreeSet;

fn colours(svg: &str) -> BTreeSet<&str> {
    svg.split("\"#").skip(1).map(|rest| &rest[..6]).collect()
}

#[test]
fn the_name_chooses_the_format() {
    let scratch = Scratch::new();
    for (name, start) in [
        ("a.svg", &b"<svg "[..]),
        ("a.PDF", b"%PDF-1.4"),
        ("a.png", b"\x89PNG"),
        ("a.tex", b"% It needs \\usepackage{tikz}.\n\\begin{tikzpicture}"),
        ("a.html", b"<!doctype html>"),
    ] {
        let outcome = scratch.feed(&format!("draw meanders 4 -o {name}"), "");
        assert!(outcome.stderr.is_empty() && scratch.read(name).starts_with(start), "{name}: {outcome:?}");
        scratch.refused(&format!("draw meanders 4 -o {name}"), "already exists");
    }
    scratch.ok("draw --pile 2143 --width 321 -o b.png");
    assert_eq!(scratch.read("b.png")[16..20], 321u32.to_be_bytes());
}

#[test]
fn every_view_shows_steps_and_crossings_also_in_black_and_white() {
    let scratch = Scratch::new();
    for view in ["", "--river", "--dots"] {
        let steps = format!("draw meanders 6 {view}");
        assert!(colours(&scratch.ok(&steps)).is_superset(&["ffd98a", "b6dcff"].into()), "{view}");
        assert!(colours(&scratch.ok(&format!("draw --pile 1423 {view}"))).contains("d1242f"), "{view}");
        assert!(!colours(&scratch.ok(&format!("draw --pile 1432 {view}"))).contains("d1242f"), "{view}");

        let mono = scratch.ok(&format!("{steps} --mono"));
        assert_eq!(colours(&mono), ["000000"].into());
        assert!(mono.matches("rx=").count() == scratch.ok(&steps).matches("rx=").count() && mono.contains("dasharray"));
        assert!(mono.contains("<text") && !scratch.ok(&format!("{steps} --bare")).contains("<text"));
    }
    assert_eq!(scratch.ok("draw --pile 25341 --dots").matches("h0").count(), 5);
}

#[test]
fn a_large_pile_has_colours_in_place_of_numbers() {
    let scratch = Scratch::new();
    scratch.ok("sample closed-meanders 20000 --method chain --sweeps 2 --seed 1 -o a.npy");
    for (view, part) in [("", "A"), ("--river", "A"), ("--dots", "h0")] {
        let svg = scratch.ok(&format!("draw a.npy --closed {view}"));
        assert!(svg.matches(part).count() == 20_000 && svg.matches("<text").count() == 1 && colours(&svg).len() > 100);
    }
    scratch.refused("draw a.npy -o a.tex", ".pdf, .png and .svg can hold it");
}

#[test]
fn a_page_holds_any_piles_and_keeps_text_as_text() {
    let scratch = Scratch::new();
    let data = |name: &str| {
        let page = String::from_utf8(scratch.read(name)).unwrap();
        assert!(page.matches("</script>").count() == 2 && !page.contains("src=") && !page.contains("https:"));
        let json = page.split_once("application/json\">").unwrap().1.split_once("</script>").unwrap().0;
        serde_json::from_str::<serde_json::Value>(json).unwrap()
    };
    let piles = |name| data(name)["records"].as_str().unwrap().split(' ').count();
    scratch.ok("draw foldings 20 --where width<=2 --any-order -o search.html");
    assert_eq!(format!("{}\n", piles("search.html")), scratch.ok("count foldings 20 --where width<=2"));
    assert_eq!(
        data("search.html")["command"],
        "stampfold draw foldings 20 --where 'width<=2' --any-order -o search.html"
    );
    assert!(scratch.feed("draw foldings 12 --from 5 -o long.html", "").stderr.contains("the first 100000 piles"));
    assert!(piles("long.html") == 100_000 && data("long.html")["firstRank"] == "5");

    let hostile = "</script><script>alert(1)</script>/* script */";
    let page = stampfold::Page::of_piles(["2143".parse::<stampfold::Pile>().unwrap().into()], false).unwrap();
    page.title(hostile).command(hostile).save(scratch.path("hostile.html"), false).unwrap();
    assert_eq!(data("hostile.html")["title"], hostile);
}

#[test]
fn what_a_format_lacks_is_refused() {
    let scratch = Scratch::new();
    for (command, cause) in [
        ("draw foldings 3 --width 500 -o a.pdf", "--width is for a .png"),
        ("draw foldings 3 --width 0 -o a.png", "pixels wide, not 0"),
        ("draw foldings 3 --width 1e6 -o a.png", "pixels wide, not 1000000"),
        ("draw foldings 3 --dots --river", "cannot be used with"),
        ("draw foldings 3 --mono -o a.html", "do not apply"),
        ("draw foldings 12 --limit 100001 -o a.html", "at most 100000 piles"),
        ("draw foldings 9 --limit 2000 -o a.tex", "too large for TeX"),
        ("draw --pile 12 --where first=1", "pipe `stampfold cat --where`"),
    ] {
        scratch.refused(command, cause);
    }
}
