//! File systems that lack calls, and processes that overlap at a chosen moment.

use crate::supervisor::{Call, Verdict, supervise, supervise_with};
use crate::support::*;
use libc::*;
use stampfold::Kind;

/// Lustre without the option, NFS without its lock daemon, and Cray DVS.
const NO_FLOCK: [c_int; 3] = [ENOSYS, ENOLCK, 524];

fn lacking(call: &Call, error: c_int) -> Verdict {
    match call.number {
        number if number == SYS_flock => Verdict::Fail(error),
        number if number == SYS_fallocate => Verdict::Fail(524),
        number if [SYS_renameat2, SYS_link, SYS_linkat].contains(&number) => Verdict::Fail(EINVAL),
        _ => Verdict::Run,
    }
}

/// Runs `meanwhile` once, just before the first call that `is_the_moment`. What it returns decides that call.
fn interrupt(
    scratch: &Scratch,
    command: &str,
    error: c_int,
    is_the_moment: impl Fn(&Call) -> bool,
    meanwhile: impl FnOnce() -> Verdict,
) -> Outcome {
    let mut meanwhile = Some(meanwhile);
    let outcome = supervise(scratch.command(command), |call| match meanwhile.take_if(|_| is_the_moment(call)) {
        Some(meanwhile) => meanwhile(),
        None => lacking(call, error),
    });
    assert!(meanwhile.is_none(), "the moment never came: {outcome:?}");
    outcome
}

#[test]
fn without_flock_a_second_run_is_refused_and_a_killed_one_resumes() {
    for error in NO_FLOCK {
        let scratch = Scratch::new();
        let run = |command: &str| supervise(scratch.command(command), |call| lacking(call, error));
        let expected = scratch.generate(listing(Kind::Foldings, 14, None), "expected");
        assert_eq!([run("plan foldings 14 plan --split-level 4").code, run("work plan").code], [Some(0); 2]);
        let is_far_on = |call: &Call| call.number == SYS_pwrite64 && call.is_on("data") && call.args[3] > 6_000_000;
        for command in ["merge plan -o out", "generate foldings 14 -o out --force"] {
            let killed = interrupt(&scratch, command, error, is_far_on, || {
                let second = run(command);
                assert!(second.code == Some(1) && second.stderr.contains("is in use"), "{second:?}");
                Verdict::Kill
            });
            let resumed = run(command);
            assert!(killed.code.is_none() && resumed.stderr.contains("resuming after"), "{resumed:?}");
            assert!(scratch.read("out") == expected);
        }
        let count = "count foldings 20 --work-dir work";
        interrupt(
            &scratch,
            count,
            error,
            |call| call.is_on("layer-07"),
            || {
                assert!(run(count).stderr.contains("is in use"));
                Verdict::Kill
            },
        );
        assert_eq!(run(count).stdout, "2050228360\n");
    }
}

#[test]
fn without_flock_merges_that_start_together_make_one_right_file() {
    let prepared = Scratch::new();
    let expected = prepared.generate(listing(Kind::Foldings, 13, None), "expected");
    prepared.ok("plan foldings 13 plan --split-level 4");
    prepared.ok("work plan");
    for error in NO_FLOCK.repeat(3) {
        let scratch = Scratch::copy_of(&prepared.path(""));
        let merge = || supervise(scratch.command("merge plan -o out"), |call| lacking(call, error));
        let outcomes = std::thread::scope(|scope| [(); 3].map(|()| scope.spawn(merge)).map(|run| run.join().unwrap()));
        assert!(
            outcomes.iter().all(|outcome| outcome.code == Some(0) || outcome.stderr.contains("is in use")),
            "{outcomes:?}"
        );
        assert!(merge().code == Some(0) && scratch.read("out") == expected);
    }
}

#[test]
fn a_shard_leaves_the_live_draft_of_its_twin_alone_and_a_merge_may_overtake_it() {
    for merges in [false, true] {
        let scratch = Scratch::new();
        scratch.ok("plan foldings 10 plan --split-level 2");
        let is_in_a_draft = |call: &Call| call.number == SYS_pwrite64 && call.is_on(".part-000001");
        let slow = interrupt(&scratch, "work plan --threads 1", ENOSYS, is_in_a_draft, || {
            scratch.ok("work plan");
            if merges {
                scratch.ok("merge plan -o out");
            }
            assert!(scratch.names("plan").iter().any(|name| name.ends_with(".draft")));
            Verdict::Run
        });
        assert_eq!(slow.code, Some(0), "{slow:?}");
        let parts = scratch.names("plan").iter().filter(|name| name.contains("part-")).count();
        assert_eq!(parts, if merges { 0 } else { 4 });
        assert_eq!(scratch.ok(if merges { "cat out" } else { "cat plan" }), scratch.ok("list foldings 10"));
    }
}

#[test]
fn a_shard_of_a_count_that_wakes_up_late_changes_nothing() {
    for others in [&["0/2"][..], &["0/2", "1/2"], &["0/2", "1/2", "0/2", "1/2", "1/2"], &["0/1", "2/3"]] {
        let scratch = Scratch::new();
        let count = "count semi-meanders 35 --work-dir work";
        let is_in_its_bundle = |call: &Call| call.number == SYS_pwrite64 && call.is_on("0of2");
        let late = interrupt(&scratch, &format!("{count} --shard 0/2"), ENOSYS, is_in_its_bundle, || {
            others.iter().for_each(|shard| drop(scratch.ok(&format!("{count} --shard {shard}"))));
            Verdict::Run
        });
        assert_eq!(late.code, Some(0), "{late:?}");
        assert_eq!(scratch.ok(count), format!("{}\n", published(2)[34]));
    }
}

#[test]
fn a_pipe_that_refuses_its_calls_gets_plain_writes() {
    let scratch = Scratch::new();
    let command = "list foldings 64 --format packed --threads 2";
    let expected = written(listing(Kind::Foldings, 64, None).limit(400_000), stampfold::Encoding::Packed);
    for allowed in [0, 3] {
        let mut lent = 0;
        let refuse = |call: &Call| {
            lent += usize::from(call.number == SYS_vmsplice);
            let widens = call.number == SYS_fcntl && call.args[1] == F_SETPIPE_SZ as u64;
            if widens || call.number == SYS_vmsplice && lent > allowed { Verdict::Fail(EPERM) } else { Verdict::Run }
        };
        // Only a long listing has jobs that are large enough to lend, so this reads the start of one.
        let mut found = vec![0; expected.len()];
        let read_the_start = move |mut child: std::process::Child| {
            std::io::Read::read_exact(&mut child.stdout.take().unwrap(), &mut found).unwrap();
            assert_eq!(finish(child).code, Some(0));
            found
        };
        assert!(supervise_with(scratch.command(command), refuse, read_the_start) == expected);
        assert!(lent == allowed + 1 || !crate::limits::pipes_take_loans(), "{lent} calls");
    }
}

/// No shard can see another's process, as if each had a machine to itself.
#[test]
#[ignore = "slow"]
fn dozens_of_shards_that_start_together_all_finish() {
    const SHARDS: usize = 48;
    let scratch = Scratch::new();
    let count = "terms A000682 --to 38 --work-dir work";
    let on_its_own_machine = |call: &Call| match call.path.ends_with("random/boot_id") {
        true => Verdict::Fail(ENOENT),
        false if call.is_sync() => Verdict::Skip,
        false => lacking(call, ENOSYS),
    };
    let run = |index| {
        let mut bids = 0;
        let outcome = supervise(scratch.command(&format!("{count} --shard {index}/{SHARDS} --threads 1")), |call| {
            bids += usize::from(call.is_on("sweep.lock.") && (call.is_rename() || call.number == SYS_unlink));
            // Contenders that keep stepping back for each other try without end.
            if bids > 100 { Verdict::Kill } else { on_its_own_machine(call) }
        });
        assert_eq!(outcome.code, Some(0), "{outcome:?}");
    };
    let layer = || stampfold::CountStatus::of(scratch.path("work"), None).unwrap().unwrap().layer;
    let mut layers = Vec::new();
    for _ in 0..2 {
        std::thread::scope(|scope| {
            for index in 0..SHARDS {
                scope.spawn(move || run(index));
            }
        });
        layers.push(layer());
    }
    assert_eq!(layers[1], layers[0] + 1);
    assert!(scratch.ok(count).ends_with(&format!("38 {}\n", published(2)[36])));
}

/// As on an SMB share under macOS, which refuses the first choice of sync but takes `fsync`.
#[test]
fn a_sync_that_is_not_supported_is_made_up_for() {
    let scratch = Scratch::new();
    for command in ["generate foldings 9 -o a.fold", "count foldings 12 --work-dir work", "draw foldings 3 -o a.svg"] {
        let mut refusals = 0;
        let mut unsynced = Vec::new();
        let outcome = supervise(scratch.command(command), |call| {
            if call.number == SYS_fdatasync {
                refusals += 1;
                unsynced.push(call.path.clone());
                return Verdict::Fail(ENOTSUP);
            }
            unsynced.retain(|path| call.number != SYS_fsync || *path != call.path);
            Verdict::Run
        });
        assert!(outcome.code == Some(0) && refusals > 0 && unsynced.is_empty(), "{command}: {unsynced:?} {outcome:?}");
    }
}

/// The supervisor makes each rename itself, and tells the command that it failed, as NFS does after a lost reply.
#[test]
fn a_rename_that_is_wrongly_reported_as_failed_stops_nothing() {
    let scratch = Scratch::new();
    let mut renames = 0;
    for command in
        ["generate foldings 9 -o a", "plan foldings 9 p", "work p", "merge p -o b", "count foldings 9 --work-dir w"]
    {
        let outcome = supervise(scratch.command(command), |call| {
            if !call.is_rename() || !call.is_in(&scratch) || std::fs::rename(&call.path, call.new_path()).is_err() {
                return Verdict::Run;
            }
            renames += 1;
            Verdict::Fail(ENOENT)
        });
        assert_eq!(outcome.code, Some(0), "{command}: {outcome:?}");
    }
    assert!(renames > 20 && scratch.read("a") == scratch.read("b"));
}

#[test]
fn a_file_that_nfs_will_not_delete_does_not_keep_a_lock() {
    let scratch = Scratch::new();
    let command = "generate foldings 14 -o out";
    interrupt(&scratch, command, ENOSYS, |call| call.number == SYS_pwrite64 && call.is_on("data"), || Verdict::Kill);
    let room = scratch.names("out.partial/lock.held").remove(0);
    scratch.write(&format!("out.partial/lock.held/{room}/.nfs0000000000000001"), "");
    let mut refusals = 0;
    let outcome = supervise(scratch.command(command), |call| {
        let is_refused = [SYS_unlink, SYS_unlinkat].contains(&call.number) && call.is_on(".nfs");
        refusals += usize::from(is_refused);
        if is_refused { Verdict::Fail(EBUSY) } else { Verdict::Run }
    });
    assert!(outcome.code == Some(0) && refusals > 0, "{outcome:?}");
    assert!(scratch.ok("verify out --deep").contains("the whole listing"));
}

#[test]
fn a_failed_query_of_free_space_stops_nothing_and_the_check_can_be_passed() {
    let scratch = Scratch::new();
    for command in ["generate foldings 9 -o a", "count foldings 20 --work-dir w"] {
        let mut queries = 0;
        let outcome = supervise(scratch.command(command), |call| {
            queries += usize::from(call.number == SYS_statfs);
            if call.number == SYS_statfs { Verdict::Fail(EACCES) } else { Verdict::Run }
        });
        assert!(outcome.code == Some(0) && queries > 0, "{outcome:?}");
    }
    let huge = "generate foldings 30 -o huge --limit 1e13";
    scratch.refused(huge, "set STAMPFOLD_IGNORE_FREE_SPACE=1");
    let mut command = scratch.command(huge);
    command.env("STAMPFOLD_IGNORE_FREE_SPACE", "1");
    let is_writing = |call: &Call| call.number == SYS_fallocate || call.number == SYS_pwrite64;
    let killed = supervise(command, |call| if is_writing(call) { Verdict::Kill } else { Verdict::Run });
    assert!(killed.code.is_none(), "{killed:?}");
}

#[test]
fn a_shard_with_another_k_survives_the_closing_of_its_layer() {
    let scratch = Scratch::new();
    let count = "count semi-meanders 35 --work-dir work";
    let is_in_its_bundle = |call: &Call| call.number == SYS_pwrite64 && call.is_on("0of3");
    let other = interrupt(&scratch, &format!("{count} --shard 0/3"), ENOSYS, is_in_its_bundle, || {
        scratch.ok(&format!("{count} --shard 0/2"));
        let is_closing = |call: &Call| call.is_rename() && call.is_on("sweep.json");
        interrupt(&scratch, &format!("{count} --shard 1/2"), ENOSYS, is_closing, || Verdict::Kill);
        Verdict::Run
    });
    assert_eq!(other.code, Some(0), "{other:?}");
    assert_eq!(scratch.ok(count), format!("{}\n", published(2)[34]));
}

#[test]
fn a_merge_to_a_name_that_is_not_utf_8_is_remembered() {
    let scratch = Scratch::new();
    let merge =
        "mkdir d; stampfold plan foldings 8 d/p; stampfold work d/p; stampfold merge d/p -o \"$(printf 'd/\\351')\"";
    assert_eq!(scratch.shell(&format!("set -e; {merge}")).code, Some(0));
    assert!(scratch.ok("status d/p").contains("complete      true"));
    assert!(scratch.shell("mv d e; stampfold status e/p").stdout.contains("complete      true"));
}

#[test]
fn slurm_gives_threads_without_c_and_the_lesser_of_two_memories() {
    let scratch = Scratch::new();
    let refusal = scratch.shell("SLURM_MEM_PER_NODE=64000 SLURM_MEM_PER_CPU=1 stampfold count foldings 44").stderr;
    assert!(refusal.contains("of memory is allowed"), "{refusal}");
    let outcome = scratch.shell("SLURM_CPUS_ON_NODE=1 timeout 1 stampfold count foldings 47");
    assert!(outcome.stderr.contains("estimate for 1 thread"), "{outcome:?}");
}

#[test]
fn the_count_script_holds_only_its_first_job_and_ignores_this_machines_memory() {
    let scratch = Scratch::new();
    scratch.write("sbatch", "#!/bin/sh\necho \"$*\" >>calls\nwc -l <calls\n");
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/slurm-count.sh");
    let submit = format!("bash {script} w 100 out terms A000682 --to 62 -- --hold --begin now+60 --mem=16G");
    let outcome = scratch.shell(&format!("chmod +x sbatch; ulimit -d 60000; PATH=$PWD:$PATH {submit}"));
    assert_eq!(outcome.code, Some(0), "{outcome:?}");
    let calls = String::from_utf8(scratch.read("calls")).unwrap();
    assert!(calls.lines().next().unwrap().contains("--hold --begin=now+60") && calls.contains("stampfold-relay"));
    assert_eq!([calls.matches("--hold").count(), calls.matches("--begin").count()], [1, 1], "{calls}");
}
