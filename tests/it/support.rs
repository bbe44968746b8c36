//! Helpers that the other modules share.

use proptest::test_runner::{Config, RngSeed};
use sha2::{Digest, Sha256};
use stampfold::{Algorithm, Encoding, GenerateSettings, Kernel, Kind, Listing, Monitor, Options, UpTo};
use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

/// The kinds whose neighbours differ by one rotation.
pub const GRAY_KINDS: [Kind; 2] = [Kind::Foldings, Kind::SemiMeanders];

pub const RANKED_KINDS: [Kind; 3] = [Kind::Foldings, Kind::SemiMeanders, Kind::Meanders];

/// The back ends that this CPU has.
pub fn kernels() -> impl Iterator<Item = Kernel> {
    Kernel::ALL.iter().copied().filter(|&kernel| kernel.resolve().is_ok_and(|actual| actual == kernel))
}

/// The least order from `n` on that a kind has.
pub fn order_for(kind: Kind, n: usize) -> usize {
    if kind == Kind::ClosedMeanders { n.next_multiple_of(2) } else { n }
}

/// Of `order_for` this order.
pub fn listing(kind: Kind, n: usize, up_to: Option<UpTo>) -> Listing {
    let listing = Listing::new(kind, order_for(kind, n)).unwrap();
    up_to.map_or(listing, |up_to| listing.up_to(up_to).unwrap())
}

/// Every valid pair of kind and equivalence.
pub fn families() -> Vec<(Kind, Option<UpTo>)> {
    let pairs =
        Kind::ALL.iter().flat_map(|&kind| [None, Some(UpTo::Mirror), Some(UpTo::Symmetry)].map(|up_to| (kind, up_to)));
    let refused = [(Kind::SemiMeanders, Some(UpTo::Symmetry)), (Kind::ClosedMeanders, Some(UpTo::Mirror))];
    pairs.filter(|pair| !refused.contains(pair)).collect()
}

/// Those that have every order.
pub fn open_families() -> Vec<(Kind, Option<UpTo>)> {
    families().into_iter().filter(|&(kind, _)| kind != Kind::ClosedMeanders).collect()
}

pub fn written(listing: Listing, encoding: Encoding) -> Vec<u8> {
    let mut bytes = Vec::new();
    listing.write(encoding, &mut bytes, &Options::default()).unwrap();
    bytes
}

pub fn plainly(listing: Listing, algorithm: Algorithm, encoding: Encoding) -> Vec<u8> {
    let mut bytes = Vec::new();
    listing.write_plainly(algorithm, encoding, &mut bytes, &Options::default()).unwrap();
    bytes
}

pub fn piles(listing: Listing) -> Vec<Vec<u8>> {
    listing.piles().unwrap().map(|pile| pile.to_vec()).collect()
}

pub fn with_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// Fails the test if `work` panics, or has not returned after far longer than any case takes.
pub fn unless_it_hangs<R: Send + 'static>(name: &str, work: impl FnOnce() -> R + Send + 'static) -> R {
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(work()).is_ok());
    match receiver.recv_timeout(std::time::Duration::from_secs(300)) {
        Ok(result) => result,
        Err(std::sync::mpsc::RecvTimeoutError::Timeout) => panic!("this hangs: {name}"),
        Err(_) => panic!("this failed: {name}"),
    }
}

/// The rows of a table under tests/data, without its comments and its header.
pub fn table(name: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)).unwrap();
    let rows = text.lines().filter(|line| !line.starts_with('#')).skip(1);
    rows.map(|row| row.split('\t').map(String::from).collect()).collect()
}

/// One column of the published counts, from n = 1.
pub fn published(column: usize) -> Vec<u128> {
    table("published-counts.tsv").iter().map_while(|row| row[column].parse().ok()).collect()
}

/// The number of closed meanders with 2n crossings. The tables of published terms lack 26 and 27, which come from the
/// shipped triangle by loops.
pub fn closed_meanders(n: usize) -> u128 {
    let by_loops = include_str!("../../docs/terms/b008828.txt").lines().nth(n * (n - 1) / 2);
    let record = table("meander-records.tsv").into_iter().find(|row| row[0] == "A005315" && row[1] == n.to_string());
    match n {
        ..=25 => published(3)[2 * n - 2],
        26 | 27 => by_loops.unwrap().split_once(' ').unwrap().1.parse().unwrap(),
        _ => record.unwrap()[2].parse().unwrap(),
    }
}

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x57A3_F01D), failure_persistence: None, ..Config::default() }
}

/// Asks for a stop once the work has advanced by some amount.
pub struct StopAfter(AtomicU64);

impl StopAfter {
    pub fn new(amount: u64) -> Self {
        Self(amount.into())
    }

    pub fn options(&self) -> Options<'_> {
        Options::default().with_monitor(self)
    }
}

impl Monitor for StopAfter {
    fn advance(&self, amount: u64) {
        self.0.update(Ordering::Relaxed, Ordering::Relaxed, |left| left.saturating_sub(amount));
    }

    fn should_stop(&self) -> bool {
        self.0.load(Ordering::Relaxed) == 0
    }
}

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    #[cfg(all(target_os = "linux", target_arch = "x86_64"))]
    pub signal: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A scratch folder, which is also where the command runs.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        let parent = Path::new(env!("CARGO_TARGET_TMPDIR"));
        // The supervisor sees paths without links.
        let parent = if cfg!(unix) { parent.canonicalize().unwrap() } else { parent.into() };
        Self(tempfile::tempdir_in(parent).unwrap())
    }

    pub fn copy_of(folder: &Path) -> Self {
        let scratch = Self::new();
        for file in files_under(folder) {
            let copy = scratch.0.path().join(file.strip_prefix(folder).unwrap());
            std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
            std::fs::copy(file, copy).unwrap();
        }
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn remove(&self, name: &str) {
        std::fs::remove_file(self.path(name)).unwrap();
    }

    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).into_iter().flatten().flatten();
        let mut names: Vec<String> = entries.map(|entry| entry.file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn generate(&self, listing: Listing, name: &str) -> Vec<u8> {
        listing.generate(self.path(name), &GenerateSettings::default(), &Options::default()).unwrap();
        self.read(name)
    }

    fn program<'a>(&self, program: &Path, args: impl IntoIterator<Item = &'a str>) -> Command {
        let mut command = Command::new(program);
        command.args(args).current_dir(self.0.path()).env("TMPDIR", self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn command(&self, args: &str) -> Command {
        self.program(&program_under_test(), args.split_whitespace())
    }

    /// A shell script with the command on its PATH.
    #[cfg(target_os = "linux")]
    pub fn script(&self, script: &str) -> Command {
        let mut shell = self.program(Path::new("sh"), ["-c", script]);
        let folder = program_under_test().parent().unwrap().to_owned();
        shell.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
        shell
    }

    #[cfg(target_os = "linux")]
    pub fn shell(&self, script: &str) -> Outcome {
        finish(self.script(script).start())
    }

    pub fn spawn(&self, args: &str) -> Child {
        self.command(args).start()
    }

    pub fn feed(&self, args: &str, input: impl AsRef<[u8]>) -> Outcome {
        let mut child = self.spawn(args);
        let input = input.as_ref();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            scope.spawn(move || drop(stdin.write_all(input)));
            finish(child)
        })
    }

    /// Runs a command that must succeed, and returns its standard output.
    #[track_caller]
    pub fn ok(&self, args: &str) -> String {
        let outcome = self.feed(args, "");
        assert_eq!(outcome.code, Some(0), "{args}: {}", outcome.stderr);
        outcome.stdout
    }

    /// Runs a command that must print nothing but one line of error, which holds `cause`, and any tips.
    /// The command must change no file.
    #[track_caller]
    pub fn refused(&self, args: &str, cause: &str) -> String {
        let before = snapshot(self.0.path());
        let outcome = self.feed(args, "");
        assert_eq!(snapshot(self.0.path()), before, "{args} changed the folder: {outcome:?}");
        assert!(matches!(outcome.code, Some(1 | 2)) && outcome.stdout.is_empty(), "{args}: {outcome:?}");
        let lines = outcome.stderr.lines().skip_while(|line| !line.starts_with("error: "));
        let errors: Vec<&str> = lines.filter(|line| !line.starts_with("tip: ")).collect();
        assert!(errors.len() == 1 && errors[0].contains(cause), "{args}: {outcome:?}");
        outcome.stderr
    }
}

pub trait Start {
    /// Starts the process, and panics if that fails.
    fn start(&mut self) -> Child;
}

impl Start for Command {
    fn start(&mut self) -> Child {
        // Wine occasionally fails to create a process, with this code. The program has then not started.
        const ERROR_INTERNAL_ERROR: i32 = 1359;
        match self.spawn() {
            Err(error) if cfg!(windows) && error.raw_os_error() == Some(ERROR_INTERNAL_ERROR) => self.spawn().unwrap(),
            child => child.unwrap(),
        }
    }
}

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

pub fn finish(child: Child) -> Outcome {
    let output = child.wait_with_output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Outcome {
        code: output.status.code(),
        #[cfg(all(target_os = "linux", target_arch = "x86_64"))]
        signal: std::os::unix::process::ExitStatusExt::signal(&output.status),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

/// The command that is tested. `STAMPFOLD_UNDER_TEST` names another build, such as an earlier release.
fn program_under_test() -> PathBuf {
    std::env::var_os("STAMPFOLD_UNDER_TEST").map_or(env!("CARGO_BIN_EXE_stampfold").into(), PathBuf::from)
}

/// Every name under a folder, with the length of each file and the time of its last change.
fn snapshot(folder: &Path) -> BTreeMap<PathBuf, Option<(u64, SystemTime)>> {
    let mut found = BTreeMap::new();
    for entry in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let metadata = entry.metadata().unwrap();
        found.insert(entry.path(), metadata.is_file().then(|| (metadata.len(), metadata.modified().unwrap())));
        if metadata.is_dir() {
            found.extend(snapshot(&entry.path()));
        }
    }
    found
}
