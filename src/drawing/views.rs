//! Converts one pile to the items of a scene, in each view. The origin is the top of the leftmost stamp.

use super::cell::Cell;
use super::look::{CROSSING, FAINT, INK, LOOP_COLOURS, Look, STREAM, View, WATER, shade_of_loop};
use super::scene::{Colour, Item, Paint, Pen, Point, Segment};

/// The distance from the river's banks to the ends of the arches, which keeps a small pile's shortest arches dry.
const BANK: f64 = 7.0;

/// How far a free end goes past the ends of the arches, if it is hidden under one.
const STUB: f64 = 1.0;

/// Half the gap that a stamp leaves for its number.
const NUMBER_GAP: f64 = 7.0;

/// The height reserved for the numbers under a permutation plot.
pub(super) const NUMBERS_HEIGHT: f64 = 16.0;

/// The most segments or dots in one item. libxml2 refuses an attribute of over 10 MB, and a PNG can be interrupted only
/// between items.
const ITEM_PARTS: usize = 1024;

/// The most segments in a dashed path. An arch has up to 300 dashes. tiny-skia holds all those of a path in memory, and
/// silently draws nothing if there are over a million.
const DASHED_PARTS: usize = 64;

struct Painter<'a> {
    cell: &'a Cell,
    look: Look,
    is_crossed: Vec<bool>,
    items: Vec<Item>,
}

/// Returns the items that draw a cell. `reach` is the height of the highest arch in the picture.
pub(super) fn items(cell: &Cell, look: Look, reach: f64) -> Vec<Item> {
    let mut painter = Painter { cell, look, is_crossed: cell.pile.crossed_arches(), items: Vec::new() };
    match look.view {
        // A system has no dots, and no stamps for arches to stand on.
        _ if cell.is_a_system() => painter.system(),
        View::Arches => painter.arches(),
        View::River => painter.river(reach),
        View::Dots => painter.dots(),
        View::Source => painter.source(),
    }
    let most =
        |item: &Item| if matches!(item, Item::Path(_, pen) if pen.is_dashed) { DASHED_PARTS } else { ITEM_PARTS };
    painter.items.into_iter().map(|item| (most(&item), item)).flat_map(|(most, item)| item.split(most)).collect()
}

impl Painter<'_> {
    fn n(&self) -> usize {
        self.cell.pile.len()
    }

    fn x_of(&self, stamp: usize) -> f64 {
        self.cell.place_of(stamp) as f64 * self.look.pitch()
    }

    /// The height at which an arch meets its stamps.
    fn y_of(&self, arch: usize) -> f64 {
        if arch.is_multiple_of(2) { 0.0 } else { self.look.stamp_height() }
    }

    fn arch_to(&self, arch: usize, place: usize) -> Segment {
        let [from, to] = self.cell.ends_of(arch);
        let height = self.look.arch_height(from.abs_diff(to));
        let rise = if arch.is_multiple_of(2) { height } else { -height };
        Segment::Arch { to: [place as f64 * self.look.pitch(), self.y_of(arch)], rise }
    }

    /// Returns the path of a single arch, drawn from its left end.
    fn arch(&self, arch: usize) -> Vec<Segment> {
        let [from, to] = self.cell.ends_of(arch);
        vec![
            Segment::Move([from.min(to) as f64 * self.look.pitch(), self.y_of(arch)]),
            self.arch_to(arch, from.max(to)),
        ]
    }

    fn pen(&self, band: usize) -> Pen {
        Pen::solid(self.look.colour_of_band(band), self.look.line_width())
    }

    fn shade_changes(&mut self, top: f64, height: f64) {
        let pitch = self.look.pitch();
        for (places, change) in self.cell.changes().into_iter().filter(|_| !self.look.is_unshaded) {
            let corner = [(places.start as f64 - 0.5) * pitch + 1.0, top];
            let size = [places.len() as f64 * pitch - 2.0, height];
            self.items.push(Item::Box { corner, size, radius: 4.0, paint: self.look.paint_of(change) });
        }
    }

    fn numbers(&mut self, [right, baseline]: Point, size: f64, colour: Colour) {
        for stamp in (1..=self.n() - self.cell.winding).filter(|_| self.look.has_numbers()) {
            // A river with a source is the unfolded strip, so its numbers are in order.
            let is_unfolded = self.look.view == View::Source;
            let place = if is_unfolded { self.cell.winding + stamp - 1 } else { self.cell.place_of(stamp) };
            self.items.push(Item::Label {
                at: [place as f64 * self.look.pitch() + right, baseline],
                text: stamp.to_string(),
                size,
                is_centred: right == 0.0,
                colour: self.look.colour(colour),
            });
        }
    }

    fn arches(&mut self) {
        let height = self.look.stamp_height();
        self.shade_changes(0.0, height);
        if self.look.is_large() {
            return self.strip([0.0; 2]);
        }
        for arch in self.cell.arches() {
            let pen = if self.is_crossed[arch] { self.look.crossing_pen() } else { self.pen(0) };
            self.items.push(Item::Path(self.arch(arch), pen));
        }
        let stub = height / 2.0 - if self.look.has_numbers() { NUMBER_GAP } else { 0.0 };
        for stamp in 1..=self.n() {
            let x = self.x_of(stamp);
            let stubs = [[0.0, stub], [height, height - stub]]
                .map(|[from, to]| [Segment::Move([x, from]), Segment::Line([x, to])]);
            self.items.push(Item::Path(stubs.concat(), self.pen(0)));
        }
        self.numbers([0.0, height / 2.0 + 4.0], 11.0, INK);
    }

    /// Draws the strip as one curve, split only where the pen changes. The free ends extend by the given overhangs.
    fn strip(&mut self, [first_overhang, last_overhang]: [f64; 2]) {
        let n = self.n();
        let mut crossings = Vec::new();
        let mut path = vec![Segment::Move([self.x_of(1), -first_overhang])];
        for stamp in 1..=n {
            // The curve goes down at odd stamps, and up at even ones.
            let y = self.y_of(stamp);
            if !self.cell.arches().contains(&stamp) {
                path.push(Segment::Line([
                    self.x_of(stamp),
                    y + if stamp % 2 == 1 { last_overhang } else { -last_overhang },
                ]));
                break;
            }
            let next = stamp % n + 1;
            let after_arch = Segment::Move([self.x_of(next), y]);
            path.push(Segment::Line([self.x_of(stamp), y]));
            if self.is_crossed[stamp] {
                crossings.extend(self.arch(stamp));
                path.push(after_arch);
            } else {
                path.push(self.arch_to(stamp, self.cell.place_of(next)));
            }
            let band = self.look.band(stamp, n);
            if next > 1 && self.look.band(next, n) != band {
                self.items.push(Item::Path(std::mem::replace(&mut path, vec![after_arch]), self.pen(band)));
            }
        }
        path.extend((self.cell.is_closed && self.look.band(n, n) == 0).then_some(Segment::Close));
        self.items.push(Item::Path(path, self.pen(self.look.band(n, n))));
        self.items.extend((!crossings.is_empty()).then(|| Item::Path(crossings, self.look.crossing_pen())));
    }

    /// Draws each loop of a system as a closed curve. The largest loops get the first colours, which differ most.
    fn system(&mut self) {
        if self.look.view == View::River {
            self.water();
        } else {
            let [left, right] = self.river_ends();
            let y = self.look.stamp_height() / 2.0;
            let line = vec![Segment::Move([left, y]), Segment::Line([right, y])];
            self.items.push(Item::Path(line, Pen::solid(self.look.colour(FAINT), 0.5)));
        }
        let mut loops = self.cell.loops.clone();
        loops.sort_by_key(|stamps| std::cmp::Reverse(stamps.len()));
        let mut paths = vec![Vec::new(); loops.len().min(LOOP_COLOURS)];
        for (nth, stamps) in loops.into_iter().enumerate() {
            let path = &mut paths[shade_of_loop(nth)];
            path.push(Segment::Move([self.x_of(stamps.start), 0.0]));
            for stamp in stamps {
                path.push(Segment::Line([self.x_of(stamp), self.y_of(stamp)]));
                path.push(self.arch_to(stamp, self.cell.ends_of(stamp)[1]));
            }
            path.push(Segment::Close);
        }
        for (shade, path) in paths.into_iter().enumerate() {
            self.items.push(Item::Path(path, Pen::solid(self.look.colour_of_loop(shade), self.look.line_width())));
        }
    }

    fn river_ends(&self) -> [f64; 2] {
        let overhang = (0.75 * self.look.pitch()).max(8.0);
        [-overhang, (self.n() - 1) as f64 * self.look.pitch() + overhang]
    }

    fn water(&mut self) {
        let height = self.look.stamp_height();
        let bank = if self.look.is_large() { 0.0 } else { BANK };
        let [left, right] = self.river_ends();
        if self.look.is_mono {
            let banks = [bank, height - bank].map(|y| [Segment::Move([left, y]), Segment::Line([right, y])]);
            self.items.push(Item::Path(banks.concat(), Pen::solid(self.look.colour(INK), 0.5)));
        } else {
            self.items.push(Item::Box {
                corner: [left, bank],
                size: [right - left, height - 2.0 * bank],
                radius: 0.0,
                paint: Paint::Fill(WATER),
            });
        }
    }

    fn river(&mut self, reach: f64) {
        let (pitch, height) = (self.look.pitch(), self.look.stamp_height());
        self.shade_changes(0.0, height);
        self.water();
        let ends = self.cell.pile.ends();
        let overhang = |is_in_sight: bool| if is_in_sight { reach } else { STUB.min(pitch / 8.0) };
        self.strip(if self.cell.is_closed {
            [0.0; 2]
        } else {
            [ends.first_is_visible, ends.last_is_visible].map(overhang)
        });
        self.numbers([3.0, height / 2.0 + 3.0], 9.0, FAINT);
    }

    /// Draws a loop round the source of a river. The river's continuation is dashed, if the loop crosses it.
    fn source(&mut self) {
        let y = self.look.stamp_height() / 2.0;
        let source = [(self.cell.winding as f64 - 0.5) * self.look.pitch(), y];
        let line = |x: f64, pen| Item::Path(vec![Segment::Move(source), Segment::Line([x, y])], pen);
        let [left, right] = self.river_ends();
        let colour = self.look.colour(STREAM);
        let dashed = Pen { colour: self.look.colour(FAINT), width: 0.8, is_dashed: true };
        self.items.extend((self.cell.winding > 0).then(|| line(left, dashed)));
        self.items.push(line(right, Pen::solid(colour, 1.4)));
        self.strip([0.0; 2]);
        self.items.push(Item::Dots { centres: vec![source], radius: 3.5, colour });
        self.numbers([3.0, y - 3.5], 9.0, FAINT);
    }

    /// Draws the permutation plot: places rightwards, stamps upwards. Stamps of crossing arches are red, or larger.
    fn dots(&mut self) {
        let (n, pitch) = (self.n(), self.look.pitch());
        let side = n as f64 * pitch;
        let top = (self.look.order - n) as f64 * pitch;
        self.shade_changes(top + 1.0, side - 2.0);
        let frame = Paint::Outline(Pen::solid(self.look.colour(FAINT), 0.5));
        self.items.push(Item::Box { corner: [-pitch / 2.0, top], size: [side; 2], radius: 0.0, paint: frame });

        let radius = (1.3 * pitch.sqrt()).clamp(0.6, 4.0);
        let style = |stamp: usize| (self.look.band(stamp, n), self.is_crossed[stamp - 1] || self.is_crossed[stamp]);
        let mut stamps: Vec<usize> = (1..=n).collect();
        stamps.sort_by_key(|&stamp| style(stamp));
        let dots = |alike: &[usize]| {
            let centre = |&stamp: &usize| [self.x_of(stamp), top + side - (stamp as f64 - 0.5) * pitch];
            let (radius, colour) = match style(alike[0]) {
                (_, true) if self.look.is_mono => (1.6 * radius, self.look.colour(INK)),
                (_, true) => (radius, CROSSING),
                (band, false) => (radius, self.look.colour_of_band(band)),
            };
            Item::Dots { centres: alike.iter().map(centre).collect(), radius, colour }
        };
        let dots: Vec<Item> = stamps.chunk_by(|&one, &other| style(one) == style(other)).map(dots).collect();
        self.items.extend(dots);
        self.numbers([0.0, top + side + NUMBERS_HEIGHT - 3.0], 11.0, INK);
    }
}
