//! A process is stopped at each of its file operations in turn. Another takes it for dead and gets part way,
//! and then the first wakes up.

use crate::supervisor::{Call, Verdict, supervise};
use crate::support::*;
use libc::{ENOSYS, ESRCH, SYS_close, SYS_fcntl, SYS_flock, SYS_kill, SYS_link, SYS_linkat, SYS_renameat2};
use stampfold::Kind;
use std::io::Write;
use std::sync::mpsc::channel;

/// A file system with no `flock`, and no way to rename without replacing.
fn bare_file_system(call: &Call) -> Verdict {
    match call.number {
        number if number == SYS_flock => Verdict::Fail(ENOSYS),
        number if [SYS_renameat2, SYS_link, SYS_linkat].contains(&number) => Verdict::Fail(libc::EINVAL),
        _ if call.is_sync() => Verdict::Skip,
        _ => Verdict::Run,
    }
}

fn is_a_stop(scratch: &Scratch, call: &Call) -> bool {
    call.is_in(scratch) && ![SYS_close, SYS_fcntl].contains(&call.number)
}

/// What happens while the first process is stopped.
struct Successors<'a> {
    /// These run to their ends.
    before: &'a [&'a str],
    /// This is stopped too, until the first has ended.
    last: &'a str,
    stops_at: usize,
}

struct Outcomes {
    late: Outcome,
    last: Outcome,
    /// Whether the last successor was still under way when the first process woke.
    overlapped: bool,
}

/// Returns None if the command makes fewer than `nth` calls.
fn stop_and_wake(scratch: &Scratch, command: &str, nth: usize, successors: &Successors) -> Option<Outcomes> {
    let (stopped_sender, stopped) = channel();
    let (wake, woken) = channel::<()>();
    let run_successors = move |late_process: u64| {
        // Seeing the process dead has the effect of a lease that has run out, without the wait.
        let seeing_it_dead = |call: &Call| match call.number == SYS_kill && call.args[0] == late_process {
            true => Verdict::Fail(ESRCH),
            false => bare_file_system(call),
        };
        for command in successors.before {
            supervise(scratch.command(command), seeing_it_dead);
        }
        let mut calls = 0;
        supervise(scratch.command(successors.last), |call| {
            calls += usize::from(is_a_stop(scratch, call));
            if calls == successors.stops_at && is_a_stop(scratch, call) {
                stopped_sender.send(()).unwrap();
                woken.recv().unwrap_err();
            }
            seeing_it_dead(call)
        })
    };
    std::thread::scope(|scope| {
        let mut run_successors = Some(run_successors);
        let mut running = None;
        let mut overlapped = false;
        let mut calls = 0;
        let mut wake = Some(wake);
        let mut tries_for_the_lock = 0;
        let late = supervise(scratch.command(command), |call| {
            calls += usize::from(is_a_stop(scratch, call));
            if let Some(run) = run_successors.take_if(|_| calls == nth) {
                let late_process = call.process();
                running = Some(scope.spawn(move || run(late_process)));
                overlapped = stopped.recv().is_ok();
            }
            // A shard waits for the lock, and so for the successor.
            tries_for_the_lock += usize::from(overlapped && call.number == SYS_flock);
            if tries_for_the_lock > 2 {
                wake = None;
            }
            bare_file_system(call)
        });
        drop(wake);
        Some(Outcomes { late, last: running?.join().unwrap(), overlapped })
    })
}

struct Scenario<'a> {
    prepared: Scratch,
    command: &'a str,
    before: &'a [&'a str],
    last: &'a str,
    /// Runs after all have ended, and says whether the result is right.
    is_right: &'a dyn Fn(&Scratch, &Outcomes) -> bool,
}

impl Scenario<'_> {
    fn stop_everywhere(&self, stride: usize) {
        let mut all_calls = 0;
        let alone = Scratch::copy_of(&self.prepared.path(""));
        supervise(alone.command(self.command), |call| {
            all_calls += usize::from(is_a_stop(&alone, call));
            bare_file_system(call)
        });

        let mut cases = 0;
        let mut overlaps = 0;
        for nth in (1..).step_by(stride) {
            let scratch = Scratch::copy_of(&self.prepared.path(""));
            // The successor stops at points that are spread over its run. Now and then it gets to its end.
            let stops_at = 1 + nth * 7919 % all_calls;
            let successors = Successors { before: self.before, last: self.last, stops_at };
            let Some(outcomes) = stop_and_wake(&scratch, self.command, nth, &successors) else { break };
            let Outcomes { late, last, .. } = &outcomes;
            let case = format!("{}, stopped at {nth} and {stops_at}: {late:?}, and {last:?}", self.command);
            for outcome in [late, last] {
                let is_clear = ["is in use", "already exists", "holds an unfinished"];
                let is_clear = outcome.code == Some(1) && is_clear.iter().any(|cause| outcome.stderr.contains(cause));
                assert!(outcome.code == Some(0) || is_clear, "{case}");
            }
            assert!((self.is_right)(&scratch, &outcomes), "{case}");
            cases += 1;
            overlaps += usize::from(outcomes.overlapped);
        }
        assert!(cases * stride >= all_calls / 2 && overlaps >= cases / 8, "{cases} cases, {overlaps} overlaps");
        // Written past the test harness, which would hide it.
        let line = format!("stops: {cases} cases, {overlaps} with both under way, of {}\n", self.command);
        std::io::stderr().write_all(line.as_bytes()).unwrap();
    }
}

fn run_quickly(scratch: &Scratch, command: &str) -> Outcome {
    supervise(scratch.command(command), bare_file_system)
}

/// Large enough for two checkpoints.
const PILES: &str = "foldings 13 --limit 320000";

fn expected_file(first_rank: u128) -> Vec<u8> {
    let piles = listing(Kind::Foldings, 13, None).starting_at(first_rank).unwrap().limit(320_000);
    Scratch::new().generate(piles, "out")
}

fn holds(scratch: &Scratch, expected: &[u8]) -> bool {
    std::fs::read(scratch.path("out")).is_ok_and(|bytes| bytes == expected)
}

/// One of the two must have made the file.
fn has_made(expected: &[u8]) -> impl Fn(&Scratch, &Outcomes) -> bool {
    move |scratch, Outcomes { late, last, .. }| [late.code, last.code].contains(&Some(0)) && holds(scratch, expected)
}

fn generate(stride: usize) {
    let expected = expected_file(0);
    let through_job_files = format!("generate {PILES} -o out --split-level 3 --threads 1");
    let directly = format!("generate {PILES} -o out --split-level 2 --threads 2 --direct");
    for (command, last) in
        [(&through_job_files, &through_job_files), (&directly, &through_job_files), (&through_job_files, &directly)]
    {
        Scenario { prepared: Scratch::new(), command, before: &[], last, is_right: &has_made(&expected) }
            .stop_everywhere(stride);
    }
}

/// The first run is finished by another, and the name is then used for other piles.
fn generate_under_a_reused_name(stride: usize) {
    let command = &format!("generate {PILES} -o out --split-level 3 --threads 1");
    let last = &format!("{command} --from 1000 --force");
    let expected = expected_file(1000);
    let earlier = expected_file(0);
    // The late run may clear away the folder in which the last is just taking its lock. Then that one is refused.
    let is_right = |scratch: &Scratch, outcomes: &Outcomes| {
        let is_made = outcomes.last.code == Some(0);
        (is_made || holds(scratch, &earlier) && run_quickly(scratch, last).code == Some(0)) && holds(scratch, &expected)
    };
    Scenario { prepared: Scratch::new(), command, before: &[command], last, is_right: &is_right }
        .stop_everywhere(stride);
}

fn work(stride: usize) {
    let prepared = Scratch::new();
    prepared.ok("plan foldings 9 plan --split-level 2");
    let expected = prepared.ok("list foldings 9");
    let is_right = |scratch: &Scratch, _: &Outcomes| scratch.feed("cat plan", "").stdout == expected;
    let command = "work plan --threads 2";
    Scenario { prepared, command, before: &[], last: command, is_right: &is_right }.stop_everywhere(stride);
}

fn merge(stride: usize) {
    let prepared = Scratch::new();
    prepared.ok(&format!("plan {PILES} plan --split-level 2"));
    prepared.ok("work plan");
    let command = "merge plan -o out --threads 1";
    let expected = expected_file(0);
    // A merge takes two locks. If the late one gets the second, both are refused, and the next run has all its parts.
    let is_right = |scratch: &Scratch, outcomes: &Outcomes| {
        let is_made = [outcomes.late.code, outcomes.last.code].contains(&Some(0));
        (is_made || run_quickly(scratch, command).code == Some(0)) && holds(scratch, &expected)
    };
    Scenario { prepared, command, before: &[], last: command, is_right: &is_right }.stop_everywhere(stride);
}

fn count(stride: usize) {
    let expected = format!("{}\n", published(2)[7]);
    let is_right = |_: &Scratch, Outcomes { late, last, .. }: &Outcomes| {
        let printed: Vec<_> = [late, last].into_iter().filter(|outcome| outcome.code == Some(0)).collect();
        !printed.is_empty() && printed.iter().all(|outcome| outcome.stdout == expected)
    };
    for method in ["forest", "enumerate"] {
        let command = &format!("count semi-meanders 8 --work-dir work --threads 1 --method {method}");
        Scenario { prepared: Scratch::new(), command, before: &[], last: command, is_right: &is_right }
            .stop_everywhere(stride);
    }
}

/// The stopped shard is the one that would end a layer. Others end it, and are part way through a later one.
fn sharded_count(stride: usize) {
    let count = "count semi-meanders 33 --work-dir work --threads 1";
    let [first, second] = [0, 1].map(|index| format!("{count} --shard {index}/2"));
    let expected = format!("{}\n", published(2)[32]);
    let is_right = |scratch: &Scratch, Outcomes { late, last, .. }: &Outcomes| {
        [late.code, last.code] == [Some(0); 2] && run_quickly(scratch, count).stdout == expected
    };
    for before in [&[][..], &[&*second, &*first]] {
        let prepared = Scratch::new();
        prepared.ok(&first);
        Scenario { prepared, command: &second, before, last: &second, is_right: &is_right }.stop_everywhere(stride);
    }
}

/// Whoever takes a shard for dead removes its draft, although the round has not ended. On NFS, its next write fails.
#[test]
fn a_shard_whose_draft_was_removed_makes_it_again() {
    let count = "count semi-meanders 33 --work-dir work --threads 1";
    for fails_the_write in [false, true] {
        let scratch = Scratch::new();
        scratch.ok(&format!("{count} --shard 0/2"));
        let mut writes = 0;
        let shard = supervise(scratch.command(&format!("{count} --shard 1/2")), |call| {
            let is_a_write = call.number == libc::SYS_pwrite64 && call.is_on("1of2.edges");
            writes += usize::from(is_a_write);
            if is_a_write && writes == 2 {
                std::fs::remove_file(&call.path).unwrap();
                return if fails_the_write { Verdict::Fail(libc::ESTALE) } else { Verdict::Run };
            }
            bare_file_system(call)
        });
        assert!(writes > 2 && shard.code == Some(0), "{shard:?}");
        assert_eq!(scratch.ok(count), format!("{}\n", published(2)[32]));
    }
}

/// Others finish the work, in shards of another size, and a last run is under way.
fn sharded_tally(stride: usize) {
    let tally = "tally foldings 9 --by descents --threads 1";
    let expected = Scratch::new().ok(tally);
    let last = &format!("{tally} --work-dir work");
    let [command, twin, other] = ["0/2", "0/2", "1/3"].map(|shard| format!("{last} --shard {shard}"));
    let is_right = |scratch: &Scratch, outcomes: &Outcomes| {
        outcomes.late.code == Some(0)
            && outcomes.last.stdout == expected
            && run_quickly(scratch, last).stdout == expected
    };
    Scenario { prepared: Scratch::new(), command: &command, before: &[&other, &twin], last, is_right: &is_right }
        .stop_everywhere(stride.min(3));
}

quick_and_exhaustive!(generate, generate_under_a_reused_name, work, merge, count, sharded_count, sharded_tally);
