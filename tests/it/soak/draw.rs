//! The random choices of one case.

use crate::support::*;
use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};
use stampfold::{
    Algorithm, Condition, CountSettings, Kernel, Kind, Listing, Options, Pile, Shard, Statistic, UpTo, count,
};

/// Past this order, a rank far from the start takes seconds to find, so slices stay near the start.
pub const MAX_RANKED_ORDER: usize = 34;

pub struct Draw(ChaCha8Rng);

/// Some piles, for the library and as the command's arguments.
pub struct Slice {
    pub listing: Listing,
    pub arguments: String,
}

/// How to run them.
#[derive(Clone, Copy, Debug)]
pub struct Machine {
    pub threads: usize,
    pub kernel: Kernel,
    pub uses_genr: bool,
}

impl Machine {
    pub fn arguments(self) -> String {
        format!("--threads {} --kernel {} --quiet", self.threads, self.kernel)
    }

    /// For the commands that expand jobs.
    pub fn listing_arguments(self) -> String {
        format!("{} --algorithm {}", self.arguments(), if self.uses_genr { "genr" } else { "fast" })
    }

    pub fn run<R: Send>(self, work: impl FnOnce(&Options) -> R + Send) -> R {
        let mut options = Options::default().with_kernel(self.kernel);
        options.algorithm = self.uses_genr.then_some(Algorithm::GenR);
        with_threads(self.threads, || work(&options))
    }
}

impl Draw {
    pub fn new(seed: u64, case: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(case);
        Self(random)
    }

    pub fn below(&mut self, bound: u128) -> u128 {
        (u128::from(self.0.next_u64()) << 64 | u128::from(self.0.next_u64())) % bound
    }

    pub fn within(&mut self, least: usize, most: usize) -> usize {
        least + self.below((most - least + 1) as u128) as usize
    }

    /// From 1 to `most`, and about as often of one length as of another.
    pub fn amount(&mut self, most: u64) -> u64 {
        let fraction = self.below(1001) as f64 / 900.0;
        ((most as f64).powf(fraction) as u64).clamp(1, most)
    }

    pub fn one_of<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.within(0, all.len() - 1)]
    }

    pub fn shuffled<T>(&mut self, mut items: Vec<T>) -> Vec<T> {
        for last in 1..items.len() {
            items.swap(last, self.within(0, last));
        }
        items
    }

    pub fn machine(&mut self) -> Machine {
        let kernel = self.one_of(&kernels().collect::<Vec<_>>());
        Machine { threads: self.within(1, 16), kernel, uses_genr: self.below(4) == 0 }
    }

    pub fn family(&mut self) -> (Kind, Option<UpTo>) {
        if self.below(3) > 0 { (self.ranked_kind(), None) } else { self.one_of(&families()) }
    }

    pub fn ranked_kind(&mut self) -> Kind {
        self.one_of(&[Kind::Foldings, Kind::SemiMeanders, Kind::Meanders, Kind::ClosedMeanders])
    }

    /// The name of one that the listing has.
    pub fn statistic(&mut self, listing: Listing) -> String {
        let names: Vec<String> = Statistic::catalogue().map(|(name, _)| name).collect();
        let index = format!("{}{}", self.one_of(&["", "-"]), self.within(1, listing.n()));
        let name = names[self.within(0, names.len() - 1)].replace(['I', 'S'], &index);
        let name = format!("{}{name}", self.one_of(&["", "", "", "inverse:"]));
        let is_lacking = name.parse().and_then(|it| stampfold::Counter::tally(&listing, &[it])).is_err();
        if is_lacking { self.statistic(listing) } else { name }
    }

    /// One that the listing's first pile meets, or nearly does.
    pub fn condition(&mut self, listing: Listing) -> Condition {
        let pile = listing.unfiltered().starting_at(listing.first_rank()).unwrap().piles().unwrap().next().unwrap();
        self.condition_near(listing, pile)
    }

    /// One that a pile meets, or nearly does, unless it is about a pattern.
    pub fn condition_near(&mut self, listing: Listing, pile: Pile) -> Condition {
        if self.below(8) == 0 {
            let letters = ('1'..='9').take(self.one_of(&[3, 3, 4, 4, 5, 6])).collect();
            let name = self.one_of(&["avoids", "avoids", "contains"]);
            return format!("{name}={}", String::from_iter(self.shuffled(letters))).parse().unwrap();
        }
        let statistic: Statistic = self.statistic(listing).parse().unwrap();
        let value = crate::tallies::value_in(listing, statistic, &pile);
        let sign = self.one_of(&["=", "!=", "<", "<=", ">", ">="]);
        let other = self.statistic(listing);
        let text = match statistic.word(value, listing.n()) {
            Some(word) if self.below(3) == 0 => format!("{statistic}={}(?)*", &word[..word.len() / 2]),
            Some(word) => {
                format!("{statistic}={}", String::from_iter(word.chars().map(|it| self.one_of(&[it, '?', '?']))))
            }
            None if !other.ends_with("creases") && self.below(3) == 0 => format!("{statistic}{sign}{other}"),
            None if self.below(4) == 0 => format!("{}<={statistic}<{}", value / 2, value + 1),
            None if self.below(4) == 0 => format!("{statistic}{sign}n{:+}", value as i64 - listing.n() as i64),
            None => format!("{statistic}{sign}{value}"),
        };
        text.parse().unwrap()
    }

    /// A limit would count the piles that match, and so might never be reached. So the ranks are chosen by a shard.
    pub fn with_conditions(&mut self, Slice { listing: like, .. }: Slice) -> Slice {
        let n = like.n().min(if like.kind() == Kind::Foldings { 28 } else { 30 });
        let mut listing = listing(like.kind(), n, like.equivalence());
        let mut arguments = format!("{} {n}", like.kind());
        if let Some(up_to) = like.equivalence() {
            arguments += &format!(" --up-to {up_to}");
        }
        let ranks = listing.unfiltered().size(&Options::default()).unwrap();
        let shards = ranks.div_ceil(self.amount(100_000).into()).min(u32::MAX.into());
        if shards > 1 {
            let shard = Shard::new(self.below(shards) as u32, shards as u32).unwrap();
            listing = listing.shard(shard).unwrap();
            arguments += &format!(" --shard {shard}");
        }
        for _ in 0..self.within(1, 3) {
            let condition = self.condition(listing);
            listing = listing.matching(condition).unwrap();
            arguments += &format!(" --where {condition}");
        }
        Slice { listing, arguments }
    }

    /// At least one rank, and at most `most` piles, from anywhere that can be reached quickly.
    pub fn slice(&mut self, most: u64) -> Slice {
        let (kind, up_to) = self.family();
        let n = self.one_of(&[16, MAX_RANKED_ORDER, 64]);
        let n = order_for(kind, self.within(1, n));
        let whole = listing(kind, n, up_to);
        let mut arguments = format!("{kind} {n}");
        if let Some(up_to) = up_to {
            arguments += &format!(" --up-to {up_to}");
        }
        let ranks = match n {
            ..=MAX_RANKED_ORDER => {
                count(whole.unfiltered().kind(), n, None, &CountSettings::default(), &Options::default()).unwrap()
            }
            _ => 1 << 32,
        };

        let piles = self.amount(most);
        if !whole.is_filtered() {
            let from = self.below(ranks);
            arguments += &format!(" --from {from} --limit {piles}");
            return Slice { listing: whole.starting_at(from).unwrap().limit(piles), arguments };
        }
        // A filtered listing is entered in the middle by way of a shard.
        match u32::try_from(ranks.div_ceil(piles.into())) {
            Ok(shards) if n <= MAX_RANKED_ORDER => {
                let shard = Shard::new(self.below(shards.into()) as u32, shards).unwrap();
                Slice { listing: whole.shard(shard).unwrap(), arguments: format!("{arguments} --shard {shard}") }
            }
            _ => {
                let piles = piles.min(most / 100 + 1);
                Slice { listing: whole.limit(piles), arguments: format!("{arguments} --limit {piles}") }
            }
        }
    }
}
