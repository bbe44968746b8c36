//! The kinds of case.

use super::draw::{Draw, MAX_RANKED_ORDER, Slice};
use crate::definitions;
use crate::support::*;
use crate::tallies::plain_tally;
use rayon::prelude::*;
use stampfold::*;

type Case = fn(&mut Draw);

pub const CASES: &[(&str, Case)] = &[
    ("list", list),
    ("library listings", library_listings),
    ("generate", generate),
    ("a plan", plan),
    ("sample", sample),
    ("rank and unrank", rank_and_unrank),
    ("shards of a stream", stream_shards),
    ("count", counting),
    ("the transfer matrix", transfer),
    ("tally", tally),
    ("where", picking),
    ("a search", searching),
    ("a table", table_of_values),
    ("a range", range_of_orders),
    ("a chain", chain),
    ("steps and a column of ranks", steps),
    ("selected samples", selected_samples),
];

fn reference(listing: Listing, style: Style) -> Vec<u8> {
    let mut bytes = Vec::new();
    listing.send_plainly(Algorithm::GenI, style, &mut Output::to(&mut bytes), &Options::default()).unwrap();
    bytes
}

fn output_of(scratch: &Scratch, command: &str) -> Vec<u8> {
    let output = scratch.command(command).start().wait_with_output().unwrap();
    assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

fn style_for(listing: Listing, draw: &mut Draw) -> Style {
    let styles = Style::ALL.iter().copied().filter(|&style| match style {
        Style::Moves => !listing.is_filtered(),
        Style::Arches => listing.kind() == Kind::ClosedMeanders,
        _ => true,
    });
    draw.one_of(&styles.collect::<Vec<_>>())
}

fn list(draw: &mut Draw) {
    let Slice { listing, arguments } = draw.slice(2_000_000);
    let style = style_for(listing, draw);
    let command = format!("list {arguments} --format {style} {}", draw.machine().listing_arguments());
    assert!(output_of(&Scratch::new(), &command) == reference(listing, style), "{command}");
}

fn library_listings(draw: &mut Draw) {
    let listing = draw.slice(1_000_000).listing;
    let expected = reference(listing, Style::Bytes);
    let machine = draw.machine();
    let case = format!("{listing} on {machine:?}");
    machine.run(|options| {
        assert_eq!(listing.size(options).unwrap(), (expected.len() / listing.n()) as u128, "{case}");

        let mut filled = vec![0; expected.len()];
        listing.fill(&mut filled, options).unwrap();
        assert!(filled == expected, "fill: {case}");

        let piles = listing.piles_with(options).unwrap().map(Result::unwrap);
        assert!(piles.map(|pile| pile.to_vec()).eq(expected.chunks(listing.n())), "piles: {case}");

        let joined = |batches: Vec<Batch>| batches.iter().map(Batch::as_bytes).collect::<Vec<_>>().concat();
        assert!(joined(listing.batches(options).unwrap().map(Result::unwrap).collect()) == expected, "batches: {case}");
        if !listing.is_filtered() || listing.max_piles().is_none() {
            let mut batches: Vec<Batch> = listing.par_batches_with(options).unwrap().map(Result::unwrap).collect();
            batches.sort_by_key(Batch::first_rank);
            assert!(joined(batches) == expected, "par_batches: {case}");
        }
    });
}

/// A slice that has at least one pile, as a dataset must.
fn stored_slice(draw: &mut Draw) -> Slice {
    loop {
        let slice = draw.slice(1_000_000);
        if slice.listing.piles().unwrap().next().is_some() {
            return slice;
        }
    }
}

fn check_dataset(scratch: &Scratch, name: &str, listing: Listing, draw: &mut Draw) {
    let style = style_for(listing, draw);
    let command = format!("cat {name} --format {style} {}", draw.machine().arguments());
    assert!(output_of(scratch, &command) == reference(listing, style), "{command}, of {listing}");
    // An array or a text does not say what it lists, and a few piles from the middle may fit a listing of any kind.
    if !name.ends_with(".npy") && !name.ends_with(".txt") || listing.n() <= MAX_RANKED_ORDER {
        let verify = format!("verify {name} --deep");
        let verdict = scratch.ok(&format!("{verify} {}", draw.machine().arguments()));
        let shards = draw.amount(if listing.n() <= 28 { 16 } else { 3 });
        let shard = |index| {
            format!("{verify} --work-dir {name}.checks --shard {index}/{shards} {}", draw.machine().arguments())
        };
        run_together(scratch, (0..shards).map(shard).collect(), draw);
        let combined = scratch.ok(&format!("{verify} --work-dir {name}.checks"));
        assert!(combined.starts_with(verdict.trim_end()), "{listing} in {shards} shards: {combined}");
    }
}

fn generate(draw: &mut Draw) {
    let Slice { listing, arguments } = stored_slice(draw);
    let name = draw.one_of(&["a.fold", "a.npy", "a.txt"]);
    let mode = draw.one_of(&["", "--direct", "--no-mmap", "--direct --no-mmap"]);
    let level = match draw.below(3) {
        0 => format!("--split-level {}", draw.within(0, listing.n().saturating_sub(8))),
        _ => String::new(),
    };
    let scratch = Scratch::new();
    scratch.ok(&format!("generate {arguments} -o {name} {mode} {level} {}", draw.machine().listing_arguments()));
    check_dataset(&scratch, name, listing, draw);
}

/// Runs commands in a random order, many at a time.
fn run_together(scratch: &Scratch, commands: Vec<String>, draw: &mut Draw) {
    let at_a_time = draw.within(1, commands.len());
    for group in draw.shuffled(commands).chunks(at_a_time) {
        let children: Vec<_> = group.iter().map(|command| scratch.spawn(command)).collect();
        for (command, outcome) in group.iter().zip(children.into_iter().map(finish)) {
            assert_eq!(outcome.code, Some(0), "{command}: {outcome:?}");
        }
    }
}

fn plan(draw: &mut Draw) {
    let Slice { listing, arguments } = stored_slice(draw);
    let name = draw.one_of(&["a.fold", "a.npy", "a.txt"]);
    let scratch = Scratch::new();
    scratch.ok(&format!("plan {arguments} plan --format {}", Format::for_path(name.as_ref())));
    let shards = draw.amount(if listing.n() <= 28 { 64 } else { 6 });
    let commands =
        (0..shards).map(|index| format!("work plan --shard {index}/{shards} {}", draw.machine().listing_arguments()));
    run_together(&scratch, commands.collect(), draw);
    check_dataset(&scratch, "plan", listing, draw);
    scratch.ok(&format!("merge plan -o {name} {}", draw.machine().arguments()));
    check_dataset(&scratch, name, listing, draw);
}

fn sample(draw: &mut Draw) {
    let kind = draw.ranked_kind();
    let n = order_for(kind, draw.within(1, MAX_RANKED_ORDER).max(draw.within(1, MAX_RANKED_ORDER)));
    let count = draw.amount(1_000_000) as usize;
    let seed = draw.below(1 << 64) as u64;
    let command =
        format!("sample {kind} {n} --count {count} --seed {seed} --format bytes {}", draw.machine().arguments());
    let stamps = output_of(&Scratch::new(), &command);
    let piles: Vec<Pile> = stamps.chunks(n).map(|stamps| Pile::new(stamps).unwrap()).collect();
    assert!(piles.len() == count && piles.iter().all(|pile| pile.is(kind)), "{command}");

    let mut ranker = Ranker::new(kind, n).unwrap().with_kernel(draw.machine().kernel).unwrap();
    assert!(ranker.samples(seed).zip(&piles).take(3000).all(|(again, pile)| again == *pile), "{command}");
    for pile in piles.iter().rev().take(20) {
        let rank = ranker.rank(pile).unwrap();
        assert!(definitions::is(pile, kind) && ranker.unrank(rank).unwrap() == *pile, "{command}: {pile}");
    }
}

fn rank_and_unrank(draw: &mut Draw) {
    let kind = draw.ranked_kind();
    let n = order_for(kind, draw.within(1, MAX_RANKED_ORDER + 2));
    let total = count(kind, n, None, &CountSettings::default(), &Options::default()).unwrap();
    let mut ranks = vec![0, total - 1];
    ranks.extend((0..draw.amount(100)).map(|_| draw.below(total)));
    let ranks: String = ranks.iter().map(|rank| format!("{rank}\n")).collect();

    let scratch = Scratch::new();
    let piles = scratch.ok(&format!("unrank {kind} {n} {} {ranks}", draw.machine().arguments()));
    let ranked = scratch.feed(&format!("rank {kind} {}", draw.machine().arguments()), &piles);
    assert_eq!(ranked.stdout, ranks, "{kind} {n}: {}", ranked.stderr);
    assert_eq!(scratch.feed(&format!("check {}", draw.machine().arguments()), &piles).code, Some(0));
}

fn stream_shards(draw: &mut Draw) {
    let listing = draw.slice(1_000_000).listing;
    if listing.is_filtered() && listing.max_piles().is_some() {
        assert!(listing.shard(Shard::default()).is_err());
        return stream_shards(draw);
    }
    let shards = draw.amount(64) as u32;
    let machine = draw.machine();
    let whole = listing.unfiltered();
    let joined = machine.run(|options| {
        let ranker = Ranker::new(whole.kind(), whole.n().min(MAX_RANKED_ORDER)).unwrap().fill(options).unwrap();
        let options = options.with_ranker(&ranker);
        let write = |index: u32| {
            let shard = listing.shard_with(Shard::new(index, shards).unwrap(), &options).unwrap();
            let mut bytes = Vec::new();
            shard.write(Encoding::Packed, &mut bytes, &options).unwrap();
            bytes
        };
        // Each of these runs the parallel driver from inside the pool.
        (0..shards).into_par_iter().map(write).collect::<Vec<_>>().concat()
    });
    assert!(joined == reference(listing, Style::Packed), "{listing} in {shards} shards on {machine:?}");
}

fn counting(draw: &mut Draw) {
    let (kind, up_to) = draw.family();
    let is_walked = draw.below(4) == 0;
    let n = if is_walked { draw.within(1, 19) } else { draw.within(1, 36).max(draw.within(1, 36)) };
    let n = order_for(kind, n);
    let column = 1 + Kind::ALL.iter().position(|&other| other == kind).unwrap().min(2);
    let expected = match up_to {
        _ if kind == Kind::ClosedMeanders => published(column).get(n - 2).copied().filter(|_| up_to.is_none()),
        None => published(column).get(n - 1).copied(),
        Some(UpTo::Mirror) => published(column).get(n - 1).map(|count| count.div_ceil(2)),
        Some(_) => published(if kind == Kind::Foldings { 4 } else { 5 }).get(n - 1).copied(),
    };
    let Some(expected) = expected else { return counting(draw) };

    let scratch = Scratch::new();
    let mut count = format!("count {kind} {n} {}", up_to.map_or(String::new(), |up_to| format!("--up-to {up_to}")));
    if is_walked {
        count += " --method enumerate";
    } else if draw.below(2) == 0 {
        count += draw.one_of(&[" --work-dir work", " --work-dir work --method forest"]);
        for _ in 0..draw.within(0, 2) {
            let shards = draw.amount(64);
            let shard = |index| format!("{count} --shard {index}/{shards} {}", draw.machine().arguments());
            run_together(&scratch, (0..shards).map(shard).collect(), draw);
        }
    }
    let command = format!("{count} {} {}", draw.one_of(&["", "--memory 40M"]), draw.machine().arguments());
    assert_eq!(scratch.ok(&command), format!("{expected}\n"), "{command}");
}

/// The transfer matrix, alone or in shards, against an enumeration or the forest recurrence.
fn transfer(draw: &mut Draw) {
    let by = draw.one_of(&[
        "descents",
        "inverse:descents",
        "mountains",
        "exterior-above",
        "exterior-below",
        "short-arches",
        "total-width",
    ]);
    let (request, other) = match draw.below(3) {
        0 => (format!("tally closed-meanders {} --by {by}", 2 * draw.within(1, 10)), "enumerate"),
        1 => (format!("tally meandric-systems {} --by loops", 2 * draw.within(1, 15)), "forest"),
        _ => (format!("terms A005316 --to {}", draw.within(1, 36)), "forest"),
    };
    let scratch = Scratch::new();
    let mut command = format!("{request} --method transfer");
    if draw.below(2) == 0 {
        command += " --work-dir work";
        let shards = draw.amount(16);
        let shard = |index| format!("{command} --shard {index}/{shards} {}", draw.machine().arguments());
        run_together(&scratch, (0..shards).skip(usize::from(shards > 1)).map(shard).collect(), draw);
    }
    let command = format!("{command} {}", draw.machine().arguments());
    assert_eq!(scratch.ok(&command), scratch.ok(&format!("{request} --method {other}")), "{command}");
}

fn tally(draw: &mut Draw) {
    let slice = draw.slice(100_000);
    let Slice { listing, arguments } = if draw.below(2) == 0 { draw.with_conditions(slice) } else { slice };
    let mut by: Vec<String> = (0..draw.amount(6)).map(|_| draw.statistic(listing)).collect();
    by.sort();
    by.dedup();
    let by = draw.shuffled(by).join(",");
    let expected = plain_tally(listing, &by);

    let scratch = Scratch::new();
    let mut tally = format!("tally {arguments} --by {by}");
    let has_fixed_ranks = !listing.is_filtered() || listing.max_piles().is_none();
    // With a work folder, a slice that is chosen by `--shard` would be taken for a share of the whole.
    if has_fixed_ranks && !arguments.contains("--shard") && draw.below(2) == 0 {
        tally += " --work-dir work";
        for _ in 0..draw.within(0, 2) {
            let shards = draw.amount(if listing.n() <= 28 { 64 } else { 6 });
            let shard = |index| format!("{tally} --shard {index}/{shards} {}", draw.machine().arguments());
            run_together(&scratch, (0..shards).step_by(2).map(shard).collect(), draw);
        }
    }
    assert_eq!(scratch.ok(&format!("{tally} {}", draw.machine().arguments())), expected, "{tally}");
}

fn picking(draw: &mut Draw) {
    let slice = draw.slice(100_000);
    let Slice { listing, arguments } = draw.with_conditions(slice);
    let style = style_for(listing, draw);
    let scratch = Scratch::new();
    let command = format!("list {arguments} --format {style} {}", draw.machine().listing_arguments());
    assert!(output_of(&scratch, &command) == reference(listing, style), "{command}");

    scratch.ok(&format!("generate {arguments} -o a.npy {}", draw.machine().listing_arguments()));
    let more = draw.condition(listing);
    let closed = if listing.kind() == Kind::ClosedMeanders { "--closed" } else { "" };
    let command = format!("cat a.npy {closed} --where {more} --format {style} {}", draw.machine().arguments());
    assert!(
        output_of(&scratch, &command) == reference(listing.matching(more).unwrap(), style),
        "{command}, of {listing}"
    );
}

/// The orders are just large enough for a search to be chosen. The reference visits every pile, with the kernel.
fn searching(draw: &mut Draw) {
    let (kind, up_to) = draw.family();
    let n = match kind {
        Kind::Foldings => draw.within(15, 16),
        Kind::SemiMeanders | Kind::OpenMeanders => draw.within(17, 18),
        _ => draw.within(19, 20),
    };
    let whole = listing(kind, n, up_to);
    let n = whole.n();
    let ranks = whole.unfiltered().size(&Options::default()).unwrap();
    // Piles near the start are tame, so the conditions that they meet are rare ones.
    let rank = u128::from(draw.amount(ranks as u64)) - 1;
    let model = whole.unfiltered().starting_at(rank).unwrap().piles().unwrap().next().unwrap();
    let mut listing = whole;
    let mut arguments = format!("{kind} {n} {}", up_to.map_or(String::new(), |up_to| format!("--up-to {up_to}")));
    for _ in 0..draw.within(2, 6) {
        let condition = draw.condition_near(whole, model);
        // The reference would take minutes to look for a longer pattern in so many piles.
        if matches!(condition.to_string().split_once('='), Some(("avoids" | "contains", pattern)) if pattern.len() > 4)
        {
            continue;
        }
        listing = listing.matching(condition).unwrap();
        arguments += &format!(" --where {condition}");
    }
    let scratch = Scratch::new();
    if scratch.ok(&format!("count {arguments} --estimate")).contains("pruned_by     none") {
        return searching(draw);
    }
    let is_kept = |pile: &&[u8]| listing.admits(&Pile::new(pile).unwrap());
    let all = written(whole, Encoding::Bytes);
    let mut expected: Vec<&[u8]> = all.par_chunks(n).filter(is_kept).collect();

    let list = format!("list {arguments} --format bytes");
    assert!(output_of(&scratch, &format!("{list} {}", draw.machine().arguments())) == expected.concat(), "{list}");
    let in_any_order = output_of(&scratch, &format!("{list} --any-order {}", draw.machine().arguments()));
    let mut found: Vec<&[u8]> = in_any_order.chunks(n).collect();
    found.par_sort();
    expected.par_sort();
    assert!(found == expected, "{list} --any-order");

    let count = format!("count {arguments} --work-dir work");
    let shards = draw.amount(32);
    let shard = |index| format!("{count} --shard {index}/{shards} {}", draw.machine().arguments());
    run_together(&scratch, (0..shards).step_by(2).map(shard).collect(), draw);
    assert_eq!(scratch.ok(&count), format!("{}\n", expected.len()), "{count}");
}

fn table_of_values(draw: &mut Draw) {
    let Slice { listing, arguments } = stored_slice(draw);
    let mut names: Vec<String> = (0..draw.amount(5)).map(|_| draw.statistic(listing)).collect();
    names.sort();
    names.dedup();
    let values: Vec<Statistic> = names.iter().map(|name| name.parse().unwrap()).collect();
    let mut expected = Vec::new();
    let mut out = Output::to(&mut expected).with_values(&values);
    listing.send_plainly(Algorithm::GenI, Style::Text, &mut out, &Options::default()).unwrap();
    out.finish().unwrap();

    let scratch = Scratch::new();
    let with = format!("--with {} {}", names.join(","), draw.machine().arguments());
    assert!(output_of(&scratch, &format!("list {arguments} {with}")) == expected, "{arguments} {with}");
    scratch.ok(&format!("generate {arguments} {with} -o a.csv"));
    let closed = if listing.kind() == Kind::ClosedMeanders { "--closed" } else { "" };
    assert!(output_of(&scratch, &format!("cat a.csv {closed} {with}")) == expected, "{arguments} {with}");

    if let Some(&number) = values.iter().find(|it| it.word(0, 1).is_none()) {
        let all = listing.piles().unwrap().map(|pile| crate::tallies::value_in(listing, number, &pile));
        let (piles, sum) = all.fold((0u64, 0), |(piles, sum), value| (piles + 1, sum + value));
        let json = scratch.ok(&format!("tally a.csv {closed} --by {number} --summary --json"));
        assert!(json.contains(&format!("\"mean\": {},", sum as f64 / piles as f64)), "{arguments}: {json}");
    }
}

fn range_of_orders(draw: &mut Draw) {
    let (kind, up_to) = draw.family();
    let first = listing(kind, draw.within(1, 9), up_to);
    let last = draw.within(first.n(), 12);
    let (by, condition) = (draw.statistic(first), draw.condition(first));
    let classes = up_to.map_or(String::new(), |up_to| format!("--up-to {up_to}"));
    let command = format!("tally {kind} {}..{last} {classes} --by {by} --where {condition}", first.n());
    let mut expected = format!("n\t{by}\tcount\n");
    for n in (first.n()..=last).filter(|&n| order_for(kind, n) == n) {
        let Ok(piles) = listing(kind, n, up_to).matching(condition) else {
            return drop(Scratch::new().refused(&command, "letters"));
        };
        expected.extend(plain_tally(piles, &by).lines().skip(1).map(|row| format!("{n}\t{row}\n")));
    }
    assert_eq!(Scratch::new().ok(&format!("{command} {}", draw.machine().arguments())), expected, "{command}");
}

fn chain(draw: &mut Draw) {
    let kind = draw.ranked_kind();
    let n = order_for(kind, draw.amount(100_000) as usize);
    let (count, sweeps, seed) = (draw.amount(1 + 300_000 / n as u64), draw.amount(5), draw.below(1 << 64) as u64);
    let name = draw.one_of(&["a.npy", "a.txt"]);
    let scratch = Scratch::new();
    let command = format!("sample {kind} {n} --method chain --count {count} --sweeps {sweeps} --seed {seed} -o {name}");
    scratch.ok(&format!("{command} {}", draw.machine().arguments()));
    let chain = Chain::new(kind, n).unwrap().with_sweeps(sweeps).unwrap();
    let piles: Vec<LargePile> =
        (0..count).map(|index| chain.sample(seed, index, &Options::default()).unwrap()).collect();
    assert!(piles.iter().all(|pile| pile.is(kind)), "{command}");
    let text = scratch.ok(&format!("cat {name} {}", draw.machine().arguments()));
    assert!(text.lines().eq(piles.iter().map(LargePile::to_string)), "{command}");
}

/// The steps of a listing must be those of its text, and its column of ranks what `rank` prints.
fn steps(draw: &mut Draw) {
    let Slice { listing, arguments } = stored_slice(draw);
    let own = draw.machine().run(|options| listing.steps(options)).unwrap();
    let scratch = Scratch::new();
    let text = output_of(&scratch, &format!("list {arguments}"));
    let read =
        draw.machine().run(|options| PileReader::new(&text[..], "text", &[])?.steps(listing.kind(), options)).unwrap();
    let numbers =
        |it: &StepReport| (it.piles, it.invalid, it.repeated, it.illegal_steps, it.is_cyclic, it.steps.clone());
    assert_eq!(numbers(&own), numbers(&read), "{arguments}");
    assert!(listing.is_filtered() || own.illegal_steps == 0, "{arguments}");

    if listing.n() <= MAX_RANKED_ORDER && listing.kind() != Kind::OpenMeanders {
        let table = scratch.ok(&format!("list {arguments} --with rank {}", draw.machine().listing_arguments()));
        let ranks = scratch.feed(&format!("rank {}", listing.kind()), &text).stdout;
        assert!(table.lines().skip(1).map(|row| row.split_once('\t').unwrap().1).eq(ranks.lines()), "{arguments}");
    }
}

fn selected_samples(draw: &mut Draw) {
    let whole = listing(draw.ranked_kind(), draw.within(4, 22), None);
    let (condition, draws, seed) = (draw.condition(whole), draw.amount(300_000), draw.below(1 << 64));
    let scratch = Scratch::new();
    let sample = format!("sample {} {} --seed {seed} --format bytes", whole.kind(), whole.n());
    let plain = output_of(&scratch, &format!("{sample} --count {draws}"));
    let (wanted, mut seen) = (whole.matching(condition).unwrap(), std::collections::HashSet::new());
    let is_kept = |pile: &&[u8]| wanted.admits(&Pile::new(pile).unwrap()) && seen.insert(pile.to_vec());
    let expected: Vec<&[u8]> = plain.chunks(whole.n()).filter(is_kept).collect();
    // A request for which nearly every draw is rejected may be refused.
    if (expected.len() as u64) * 300 > draws + 3000 {
        let flags = format!("--count {} --distinct --where {condition} {}", expected.len(), draw.machine().arguments());
        assert!(output_of(&scratch, &format!("{sample} {flags}")) == expected.concat(), "{sample} {flags}");
    } else {
        selected_samples(draw);
    }
}
