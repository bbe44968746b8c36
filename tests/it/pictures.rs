//! Pictures in each format and view. scripts/test-pictures.sh has the programs that show them.

use crate::support::*;
use stampfold::{Error, Kind, LargePile, Listing, Picture, PictureFormat, Statistic};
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
        assert!(colours(&scratch.ok(&steps)).is_superset(&["ffd98a", "dda8fa"].into()), "{view}");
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
    scratch.ok("draw foldings 6 --columns 1 --limit 129 --width 4cm -o a.tex");
    let text = String::from_utf8(scratch.read("a.tex")).unwrap();
    let numbers = text.split(|letter: char| !letter.is_ascii_digit() && letter != '.').flat_map(str::parse::<f64>);
    let largest = numbers.fold(0.0, f64::max);
    assert!(largest < 16_383.0 && largest / tikz_unit(&text) > 16_383.0, "{largest}");
}

/// The number that follows the first `before`.
fn number_after(text: &str, before: &str) -> f64 {
    let rest = text.split_once(before).unwrap().1;
    rest.split(|letter: char| !letter.is_ascii_digit() && !".-".contains(letter)).next().unwrap().parse().unwrap()
}

/// The size of a pixel, in TeX's points.
fn tikz_unit(text: &str) -> f64 {
    number_after(text, "[x=")
}

fn labels(svg: &str) -> Vec<&str> {
    svg.lines().filter_map(|line| Some(line.strip_suffix("</text>")?.split_once('>')?.1)).collect()
}

#[test]
fn no_shading_removes_only_the_moved_blocks() {
    let scratch = Scratch::new();
    for look in ["", "--dots", "--river --bare --mono"] {
        let shaded = scratch.ok(&format!("draw closed-meanders 8 {look}"));
        let plain = scratch.ok(&format!("draw closed-meanders 8 {look} --no-shading"));
        assert!(shaded.matches("rx=").count() >= 41, "{look}");
        assert!(plain.lines().eq(shaded.lines().filter(|line| !line.contains("rx="))), "{look}");
    }
}

#[test]
fn a_caption_shows_the_chosen_fields() {
    let scratch = Scratch::new();
    assert_eq!(labels(&scratch.ok("draw --pile 312 --caption none")), ["1", "2", "3"]);
    let svg = scratch.ok("draw --pile 2134 --bare --caption pile,creases --caption inverse:first");
    assert_eq!(labels(&svg), ["2 1 3 4", "creases = VVM", "inverse:first = 2"]);

    let listing = "semi-meanders 6 --from 7 --limit 2";
    let usual = scratch.ok(&format!("draw {listing}"));
    let moves = labels(&usual).last().unwrap().strip_prefix("8: ").unwrap();
    assert_eq!(labels(&scratch.ok(&format!("draw {listing} --bare --caption move,rank"))), ["7", moves, "8"]);
    let ranks = scratch.feed("rank foldings", scratch.ok("list foldings 5 --where first=2")).stdout;
    assert_eq!(
        labels(&scratch.ok("draw foldings 5 --where first=2 --bare --caption rank")),
        Vec::from_iter(ranks.lines())
    );

    // The closing arch is the widest.
    assert_eq!(labels(&scratch.ok("draw --pile 1234 --closed --bare --caption width")), ["width = 2"]);
    scratch.write("system.txt", "()(()) ()()()");
    let svg = scratch.ok("draw system.txt --arches --caption pile,loops,largest-loop");
    assert_eq!(labels(&svg), ["()(()) ()()()", "loops = 2", "largest-loop = 4"]);
    scratch.refused("draw system.txt --arches --caption peaks", "systems have no peaks");
    scratch.refused("draw system.txt --arches --source", "a system has none");
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn a_caption_is_not_measured_without_the_memory_for_it() {
    let scratch = Scratch::new();
    scratch.write("a.txt", String::from_iter((1..=1_000_000).map(|stamp| format!("{stamp} "))));
    let draw = "stampfold draw a.txt --caption inverse:exterior-above --threads 2";
    let outcomes = [40, 44, 48, 64].map(|megabytes| scratch.shell(&format!("ulimit -d {megabytes}000; {draw}")));
    assert!(outcomes.iter().all(|outcome| outcome.code == Some(1)), "{outcomes:?}");
    assert!(outcomes[3].stderr.contains("this picture needs up to"), "{outcomes:?}");
}

#[test]
fn a_page_refuses_the_choices_of_a_figure() {
    let plain = || Picture::of_piles(&["312".parse().unwrap()]).unwrap();
    for picture in
        [plain().source(true), plain().caption("none"), plain().printed_width("1in"), Ok(plain().shading(false))]
    {
        assert!(picture.unwrap().to_bytes(PictureFormat::Html).unwrap_err().to_string().contains("no choice of"));
    }
}

#[test]
fn a_length_is_the_width_on_paper_in_every_format() {
    let scratch = Scratch::new();
    for (length, inches) in [("12cm", 12.0 / 2.54), ("345pt", 345.0 / 72.27), ("0.5in", 0.5), ("90bp", 1.25)] {
        let file = |format: &str| {
            scratch.ok(&format!("draw --pile 2143 --pile 312 --width {length} -o a.{format} --force"));
            scratch.read(&format!("a.{format}"))
        };
        let width = |format, before| number_after(&String::from_utf8_lossy(&file(format)), before);
        let widths =
            [width("svg", " width=\"") / 25.4, width("pdf", "[0 0 ") / 72.0, width("tex", "rectangle (") / 72.27];
        assert!(widths.iter().all(|width| (width - inches).abs() < 1e-4), "{length}: {widths:?}");
        let (info, _) = decoded(&file("png"));
        let dots_an_inch = (f64::from(info.pixel_dims.unwrap().xppu) * 0.0254).round();
        let missing_pixels = inches * dots_an_inch - f64::from(info.width);
        assert!(dots_an_inch >= 300.0 && (-1e-6..1.0).contains(&missing_pixels), "{length}: {info:?}");
    }
}

#[test]
fn tikz_shrinks_only_to_fit_an_article() {
    let scratch = Scratch::new();
    for (piles, is_shrunk, is_noted) in [
        ("foldings 3", false, false),
        ("foldings 4 --bare", false, false),
        ("foldings 4 --columns 4", true, false),
        ("foldings 4 --columns 8", true, true),
        ("foldings 6 --columns 1", true, true),
    ] {
        let outcome = scratch.feed(&format!("draw {piles} -o a.tex --force"), "");
        let text = String::from_utf8(scratch.read("a.tex")).unwrap();
        assert!(number_after(&text, "rectangle (") <= 330.0 && number_after(&text, "pt,-") <= 500.0, "{piles}");
        assert_eq!((tikz_unit(&text) < 0.75, outcome.stderr.contains("shrinking")), (is_shrunk, is_noted), "{piles}");
    }
}

#[test]
fn a_long_pdf_has_pages_of_one_size() {
    let scratch = Scratch::new();
    let pages = |piles: &str| {
        let outcome = scratch.feed(&format!("draw {piles} -o a.pdf --force"), "");
        let text = String::from_utf8_lossy(&scratch.read("a.pdf")).into_owned();
        let boxes = text.split("/MediaBox [0 0 ").skip(1).map(|rest| rest.split_once(']').unwrap().0.to_owned());
        (Vec::from_iter(boxes), outcome.stderr)
    };
    let (boxes, note) = pages("closed-meanders 12 --limit 2000 --bare");
    assert_eq!(number_after(&note, "the PDF has ") as usize, boxes.len());
    assert_eq!(1828usize.div_ceil(number_after(&note, "up to ") as usize), boxes.len());
    assert!(boxes.len() > 10 && boxes.iter().all(|size| *size == boxes[0]));
    assert!(number_after(&boxes[0], "") > 500.0 && number_after(&boxes[0], " ") <= 1125.0, "{}", boxes[0]);
    for figure in ["closed-meanders 8", "closed-meanders 8 --bare --width 12cm", "foldings 9"] {
        let (boxes, note) = pages(figure);
        assert!(boxes.len() == 1 && !note.contains("pages"), "{figure}");
    }
}

/// Reads the drawn loop back from the SVG. Returns its crossings of the river in turn, numbered from the source, and
/// the number of its crossings beyond the source.
fn drawn_loop(pile: &LargePile) -> (Vec<u32>, u64) {
    let svg = Picture::of_large_piles([pile.clone()], false).unwrap().source(true).unwrap().to_string();
    let source = number_after(svg.lines().find(|line| line.contains("h0")).unwrap(), "d=\"M");
    let (mut crossings, mut arches) = (Vec::new(), Vec::new());
    for path in svg.split(" d=\"M").filter(|path| path.contains('V')).map(|rest| rest.split('"').next().unwrap()) {
        let mut x = number_after(path, "");
        for piece in path.split('V').skip(1) {
            let words = Vec::from_iter(piece.trim_end_matches('Z').split(' '));
            let (to, is_above) = (words[5].parse::<f64>().unwrap(), words[6] == "0");
            assert_eq!(is_above, (words[4] == "1") == (to > x), "an arch bends into the river");
            crossings.push(x);
            arches.push((is_above, x.min(to), x.max(to)));
            x = to;
        }
    }
    let &(_, left, right) = arches.last().unwrap();
    assert!([left, right].contains(&crossings[0]), "the loop of {} is open", pile.excerpt());
    for (one, other) in arches.iter().flat_map(|one| arches.iter().map(move |other| (one, other))) {
        let do_cross = one.0 == other.0 && one.1 < other.1 && other.1 <= one.2 && one.2 < other.2;
        assert!(!do_cross, "the loop of {} crosses itself", pile.excerpt());
    }
    let on_the_river = Vec::from_iter(crossings.iter().filter(|&&x| x > source));
    let number = |x: &&f64| on_the_river.iter().filter(|other| *other <= x).count() as u32;
    (on_the_river.iter().map(number).collect(), (crossings.len() - on_the_river.len()) as u64)
}

#[test]
fn the_loop_round_a_source_has_the_crossings_and_the_winding_of_its_pile() {
    let scratch = Scratch::new();
    let small = (1..=8).flat_map(|n| Listing::new(Kind::SemiMeanders, n).unwrap().piles().unwrap());
    let large = scratch.ok("sample semi-meanders 200 --method chain --sweeps 20 --count 3 --seed 1");
    let large = large.lines().map(|line| LargePile::new(line.split(' ').flat_map(str::parse).collect()).unwrap());
    let mut windings = BTreeSet::new();
    for pile in small.map(LargePile::from).chain(large) {
        let (mut ring, winding) = drawn_loop(&pile);
        let last = ring.iter().position(|&point| point as usize == pile.len() + 1).unwrap();
        ring.rotate_left(last);
        assert_eq!(ring[1..], pile[..]);
        assert_eq!(winding, "winding".parse::<Statistic>().unwrap().of_large(&pile, false).unwrap());
        windings.insert(winding);
    }
    assert!(windings.is_superset(&(0..=7).collect()));
    let svg = scratch.ok("draw --pile 312 --source --caption none");
    let xs = Vec::from_iter(svg.split("<text").skip(1).map(|rest| number_after(rest, "x=\"")));
    assert_eq!((labels(&svg), xs), (vec!["1", "2", "3", "4"], vec![43.0, 63.0, 83.0, 103.0]));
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
        ("draw foldings 3 --width 12px", "mm, cm, in, pt or bp"),
        ("draw foldings 3 --width 2.5", "needs a unit"),
        ("draw foldings 3 --width -3cm", "1mm to 200in"),
        ("draw foldings 3 --width nancm", "1mm to 200in"),
        ("draw foldings 5 --columns 1 --width 1e3mm -o a.png", "over 200 inches tall"),
        ("draw foldings 5 --columns 1 --width 1e3mm -o a.tex", "over 200 inches tall"),
        ("draw foldings 3 --width 5cm -o a.html", "do not apply"),
        ("draw foldings 3 --caption none -o a.html", "do not apply"),
        ("draw foldings 3 --no-shading -o a.html", "do not apply"),
        ("draw meanders 3 --source -o a.html", "do not apply"),
        ("draw meanders 3 --source --dots", "cannot be used with"),
        ("draw --pile 2134 --pile 2143 --source", "2 1 4 3 is not a semi-meander"),
        ("draw closed-meanders 4 --source", "closed meander or a system has none"),
        ("draw foldings 3 --caption rank,none", "a caption is none, or a list"),
        ("draw foldings 3 --caption windng", "the nearest is winding"),
        ("draw foldings 4 --caption winding", "has no winding"),
        ("draw foldings 3 --caption stamp:4", "outside a pile of 3"),
        ("draw foldings 4 --where first=1 --caption move", "no piles filtered out"),
        ("draw open-meanders 4 --caption rank", "of any kind but open-meanders"),
        ("draw --pile 12 --caption move", "only for a listing"),
        ("draw foldings 3 --dots --river", "cannot be used with"),
        ("draw foldings 3 --mono -o a.html", "do not apply"),
        ("draw foldings 12 --limit 100001 -o a.html", "at most 100000 piles"),
        ("draw foldings 9 --limit 2000 -o a.tex", "too large for TeX"),
        ("draw --pile 12 --where first=1", "pipe `stampfold cat --where`"),
    ] {
        scratch.refused(command, cause);
    }
}
