//! Runs the command with each of its file operations held for a verdict, through seccomp.
//!
//! Unlike a preloaded library, this sees every system call, however it is made.
#![allow(unsafe_code)]

use crate::support::{Outcome, Scratch, Start, finish};
use libc::*;
use std::fs::File;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::process::{Child, Command};

/// Calls whose first argument is a descriptor.
const ON_FILES: &[c_long] = &[
    SYS_read,
    SYS_pread64,
    SYS_write,
    SYS_pwrite64,
    SYS_fsync,
    SYS_fdatasync,
    SYS_syncfs,
    SYS_close,
    SYS_ftruncate,
    SYS_fallocate,
    SYS_flock,
    SYS_getdents64,
    SYS_fstat,
    SYS_vmsplice,
    SYS_fcntl,
];

/// Calls whose first argument is a path.
const ON_PATHS: &[c_long] = &[SYS_open, SYS_rename, SYS_link, SYS_unlink, SYS_mkdir, SYS_rmdir, SYS_statfs];

/// Calls whose second argument is a path, or empty to mean the descriptor before it.
const ON_EITHER: &[c_long] = &[SYS_openat, SYS_statx, SYS_renameat, SYS_renameat2, SYS_linkat, SYS_unlinkat];

/// Calls that are about no file: asking whether a process lives, and ending.
const ON_PROCESSES: &[c_long] = &[SYS_kill, SYS_exit_group];

#[derive(Debug)]
pub struct Call {
    pub number: c_long,
    pub args: [u64; 6],
    pub thread: u32,
    /// The file or folder that it is about.
    pub path: PathBuf,
}

pub enum Verdict {
    Run,
    /// Return 0 without running.
    Skip,
    Fail(c_int),
    Kill,
    /// The thread gets this signal, and then the call runs.
    Signal(c_int),
}

impl Call {
    fn of(notice: &seccomp_notif) -> Option<Self> {
        let number = c_long::from(notice.data.nr);
        let args = notice.data.args;
        let thread = notice.pid;
        if ON_PROCESSES.contains(&number) {
            return Some(Self { number, args, thread, path: PathBuf::new() });
        }
        let link = |name: String| std::fs::read_link(format!("/proc/{thread}/{name}")).ok();
        let text = |address| {
            let mut bytes = [0; 512];
            File::open(format!("/proc/{thread}/mem")).ok()?.read_at(&mut bytes, address).ok()?;
            Some(String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next()?).into_owned())
        };
        let name = if ON_PATHS.contains(&number) {
            text(args[0])?
        } else if ON_EITHER.contains(&number) {
            text(args[1])?
        } else {
            String::new()
        };
        let descriptor = args[if number == SYS_mmap { 4 } else { 0 }] as c_int;
        let path = if name.is_empty() { link(format!("fd/{descriptor}"))? } else { link("cwd".into())?.join(name) };
        Some(Self { number, args, thread, path })
    }

    /// The name that a rename would give.
    pub fn new_path(&self) -> PathBuf {
        let mut bytes = [0; 512];
        let address = self.args[if self.number == SYS_rename { 1 } else { 3 }];
        File::open(format!("/proc/{}/mem", self.thread)).unwrap().read_at(&mut bytes, address).unwrap();
        let name = std::ffi::CStr::from_bytes_until_nul(&bytes).unwrap().to_str().unwrap();
        std::fs::read_link(format!("/proc/{}/cwd", self.thread)).unwrap().join(name)
    }

    /// A number from the caller's `/proc/PID/status`.
    pub fn status(&self, name: &str) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.thread)).unwrap();
        status.split_once(&format!("{name}:")).unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
    }

    pub fn process(&self) -> u64 {
        self.status("Tgid")
    }

    pub fn is_in(&self, scratch: &Scratch) -> bool {
        self.path.starts_with(scratch.path(""))
    }

    pub fn is_rename(&self) -> bool {
        [SYS_rename, SYS_renameat, SYS_renameat2].contains(&self.number)
    }

    pub fn is_sync(&self) -> bool {
        [SYS_fsync, SYS_fdatasync, SYS_syncfs].contains(&self.number)
    }

    /// Whether its first argument is a descriptor that is open for writing.
    pub fn is_on_writable_file(&self) -> bool {
        let link = std::fs::symlink_metadata(format!("/proc/{}/fd/{}", self.thread, self.args[0]));
        ON_FILES.contains(&self.number) && link.is_ok_and(|link| !link.permissions().readonly())
    }

    pub fn is_on(&self, text: &str) -> bool {
        self.path.file_name().is_some_and(|name| name.to_string_lossy().contains(text))
    }
}

/// Holds the file operations of this thread, and of all that it starts.
fn listen() -> OwnedFd {
    let step = |code: u32, k: u32, jt: usize, jf: u8| sock_filter { code: code as u16, jt: jt as u8, jf, k };
    let load = BPF_LD | BPF_W | BPF_ABS;
    let equal = BPF_JMP | BPF_JEQ;
    let numbers = [ON_FILES, ON_PATHS, ON_EITHER, ON_PROCESSES].concat();
    let mut program = vec![step(load, 0, 0, 0)];
    program.extend(
        numbers.iter().enumerate().map(|(nth, &number)| step(equal, number as u32, numbers.len() - nth + 3, 0)),
    );
    // Only shared mappings are of files that matter. Holding the allocator's could stop this process too.
    let flags = std::mem::offset_of!(seccomp_data, args) as u32 + 3 * 8;
    program.extend([
        step(equal, SYS_mmap as u32, 0, 2),
        step(load, flags, 0, 0),
        step(BPF_JMP | BPF_JSET, MAP_SHARED as u32, 1, 0),
    ]);
    program.extend([step(BPF_RET, SECCOMP_RET_ALLOW, 0, 0), step(BPF_RET, SECCOMP_RET_USER_NOTIF, 0, 0)]);
    let program = sock_fprog { len: program.len() as u16, filter: program.as_mut_ptr() };
    // SAFETY: the kernel copies the program during the call, and returns a new descriptor that nothing else owns.
    unsafe {
        prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
        let listener =
            syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_NEW_LISTENER, &raw const program);
        assert!(listener >= 0, "these tests need seccomp, from Linux 5.8 on: {}", std::io::Error::last_os_error());
        OwnedFd::from_raw_fd(listener as c_int)
    }
}

/// The calling thread of the command waits while `judge` runs, so that may run other commands meanwhile.
pub fn supervise(command: Command, judge: impl FnMut(&Call) -> Verdict) -> Outcome {
    supervise_with(command, judge, finish)
}

/// As `supervise`. `attend` feeds the command or reads from it, on another thread, and waits for it.
pub fn supervise_with<T: Send + 'static>(
    mut command: Command,
    mut judge: impl FnMut(&Call) -> Verdict,
    attend: impl FnOnce(Child) -> T + Send + 'static,
) -> T {
    let (sender, receiver) = std::sync::mpsc::channel();
    let runner = std::thread::spawn(move || {
        sender.send(listen()).unwrap();
        attend(command.start())
    });
    let listener = receiver.recv().unwrap();
    let is_command =
        |thread: u32| std::fs::read_link(format!("/proc/{thread}/exe")).is_ok_and(|exe| exe.ends_with("stampfold"));
    let started = std::time::Instant::now();
    while !runner.is_finished() {
        let mut waiting = pollfd { fd: listener.as_raw_fd(), events: POLLIN, revents: 0 };
        // SAFETY: all zeros is a valid notice, and each call gets a pointer to the type that it fills in.
        let notice = unsafe {
            let mut notice: seccomp_notif = std::mem::zeroed();
            let has_news = poll(&raw mut waiting, 1, 10) > 0 && waiting.revents & POLLIN != 0;
            (has_news && ioctl(waiting.fd, SECCOMP_IOCTL_NOTIF_RECV, &raw mut notice) == 0).then_some(notice)
        };
        let Some(notice) = notice else { continue };
        let call = is_command(notice.pid).then(|| Call::of(&notice)).flatten();
        let mut answer = seccomp_notif_resp { id: notice.id, val: 0, error: 0, flags: 0 };
        // A command that waits for ever should fail its test, and not stop all the others.
        let is_stuck = started.elapsed().as_secs() > 300;
        match call.map_or(Verdict::Run, |call| if is_stuck { Verdict::Kill } else { judge(&call) }) {
            Verdict::Run => answer.flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32,
            Verdict::Skip => {}
            Verdict::Fail(error) => answer.error = -error,
            // SAFETY: the call takes no pointer, and the thread is one of the command's, which waits for this answer.
            Verdict::Kill => drop(unsafe { syscall(SYS_tkill, notice.pid, SIGKILL) }),
            Verdict::Signal(signal) => {
                // SAFETY: as for a kill.
                unsafe { syscall(SYS_tkill, notice.pid, signal) };
                answer.flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32;
            }
        }
        // SAFETY: the call reads one answer. It fails only if the thread has gone meanwhile.
        unsafe { ioctl(waiting.fd, SECCOMP_IOCTL_NOTIF_SEND, &raw mut answer) };
    }
    runner.join().unwrap()
}
