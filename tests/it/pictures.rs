//! Pictures in each format and view. scripts/test-pictures.sh has the programs that show them.

use crate::support::*;
use stampfold::{Error, Picture};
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

/// The odd stamps and then the even ones. Every arch is half as wide as the pile, and crosses others.
pub fn crossing_pile(n: usize) -> String {
    (1..=n).step_by(2).chain((2..=n).step_by(2)).map(|stamp| format!("{stamp} ")).collect()
}

fn decoded(file: &[u8]) -> (png::Info<'static>, Vec<u8>) {
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
    let mut levels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut levels).unwrap();
    (reader.info().clone(), levels)
}

#[test]
#[ignore = "slow"]
fn over_a_million_dashes_are_drawn() {
    let scratch = Scratch::new();
    scratch.write("a.txt", crossing_pile(8000));
    let [colour, mono] = ["", "--mono"].map(|look| {
        scratch.ok(&format!("draw a.txt --bare {look} --width 200 -o a.png --force"));
        decoded(&scratch.read("a.png")).1.chunks(3).filter(|pixel| pixel[1] < 200).count()
    });
    assert!(colour > 5000 && mono > colour / 2, "{mono} dark pixels, against {colour} in colour");
}

#[test]
fn a_long_path_is_split_and_loses_nothing() {
    let scratch = Scratch::new();
    scratch.write("crossing.txt", crossing_pile(20_000));
    scratch.ok("sample closed-meanders 20000 --method chain --sweeps 2 --seed 1 -o a.npy");
    scratch.write("system.txt", format!("{} ({})", "()".repeat(10_000), "()".repeat(9999)));
    for (piles, part, parts) in [
        ("crossing.txt", "A", 19_999),
        ("crossing.txt --dots", "h0", 20_000),
        ("a.npy --closed", "A", 20_000),
        ("system.txt --arches", "A", 20_000),
    ] {
        let svg = scratch.ok(&format!("draw {piles} --mono"));
        assert_eq!(svg.matches(part).count(), parts, "{piles}");
        // Closing a piece of a loop would draw a straight line across the picture.
        assert!(svg.lines().all(|line| line.len() < 40_000 && !line.contains('Z')), "{piles}");
        let most_dashed = svg.lines().filter(|line| line.contains("dash")).map(|line| line.matches('A').count()).max();
        assert_eq!(most_dashed, (piles == "crossing.txt").then_some(32));
    }
    let svg = scratch.ok("draw a.npy --closed --mono");
    let paths = Vec::from_iter(svg.split(" d=\"M").skip(1).map(|rest| rest.split('"').next().unwrap()));
    assert!(paths.len() > 30);
    for (path, next) in paths.iter().zip(paths.iter().cycle().skip(1)) {
        let (x, y) = next.split(['A', 'V']).next().unwrap().split_once(' ').unwrap();
        assert!(path.ends_with(&format!(" {x} {y}")) || path.ends_with(&format!("V{y}")), "no piece ends at {x} {y}");
    }
}

#[test]
fn a_png_states_a_size_that_tex_can_hold() {
    let scratch = Scratch::new();
    let points = |piles: &str| {
        scratch.ok(&format!("draw {piles} -o a.png --force"));
        let (info, _) = decoded(&scratch.read("a.png"));
        let dots_an_inch = (f64::from(info.pixel_dims.unwrap().yppu) * 0.0254).round();
        (dots_an_inch, f64::from(info.height) * 72.0 / dots_an_inch)
    };
    assert_eq!(points("--pile 2143").0, 192.0);
    let (_, height) = points("foldings 6 --columns 1 --limit 144 --dots --width 40");
    let (_, capped) = points("foldings 7 --columns 1 --limit 400 --width 40");
    assert!([height, capped].iter().all(|points| (13_000.0..=14_400.0).contains(points)), "{height}, {capped}");
}

#[test]
fn no_number_in_tikz_is_too_large_for_tex() {
    let scratch = Scratch::new();
    scratch.ok("draw foldings 6 --columns 1 --limit 129 -o a.tex");
    let text = String::from_utf8(scratch.read("a.tex")).unwrap();
    let numbers = text.split(|letter: char| !letter.is_ascii_digit() && letter != '.').flat_map(str::parse::<f64>);
    let largest = numbers.fold(0.0, f64::max);
    assert!(largest < 16_383.0 && largest / 0.75 > 16_383.0, "{largest}");
}

#[test]
fn drawing_stops_when_it_is_asked_to_and_leaves_no_file() {
    let scratch = Scratch::new();
    let picture = Picture::of_piles(&["2143".parse().unwrap()]).unwrap();
    // The picture has 12 shapes, so a PNG is being encoded after 50 units of progress.
    for (name, progress) in [("a.pdf", 3), ("a.png", 3), ("a.png", 50), ("a.svg", 0)] {
        let outcome = picture.save_with(&scratch.path(name), false, &StopAfter::new(progress).options());
        assert!(matches!(outcome, Err(Error::Interrupted)) && scratch.names("").is_empty(), "{name}: {outcome:?}");
    }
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

    scratch.write("systems.txt", "(())() ()()()\n(()) (())\n");
    scratch.ok("draw systems.txt --arches -o systems.html");
    let systems = [("(())()", "()()()"), ("(())", "(())")].map(|(a, b)| stampfold::System::from_arches(a, b).unwrap());
    stampfold::Picture::of_systems(&systems).unwrap().save(scratch.path("saved.html"), false).unwrap();
    assert!(data("saved.html")["kind"] == "systems" && piles("saved.html") == 2);
    assert_eq!(data("saved.html")["records"], data("systems.html")["records"]);
    scratch.ok("draw systems.txt --arches --mono -o still.html");
    assert!(!String::from_utf8(scratch.read("still.html")).unwrap().contains("<script"));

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
