//! Threads that start and end promptly, for work that may be over in a few milliseconds.
//!
//! In a virtual machine, Linux often queues a new thread behind its parent while another core idles,
//! and a core that has gone idle can take milliseconds to wake. So each new thread moves itself to a
//! core of its own, and the caller's thread stays awake through the short waits for that and for the end.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

const PATIENCE_TO_START: Duration = Duration::from_micros(500);
const PATIENCE_TO_END: Duration = Duration::from_millis(2);

const MAX_THREADS: usize = 256;
/// The address space to allow for a thread. The C library alone may reserve 128 MiB for its heap.
const ADDRESSES_A_THREAD: u64 = 192 << 20;

/// How many threads to use where so many are `wanted`, or one for each core if that is zero. It is fewer where
/// the process's address space is limited, since running out of that aborts it.
pub fn affordable_threads(wanted: usize) -> usize {
    if wanted == 1 {
        return 1;
    }
    let wanted = if wanted == 0 { thread::available_parallelism().map_or(1, usize::from) } else { wanted };
    let room = address_space().map_or(u64::MAX, |bytes| bytes / ADDRESSES_A_THREAD);
    wanted.min(room.try_into().unwrap_or(usize::MAX)).clamp(1, MAX_THREADS)
}

fn address_space() -> Option<u64> {
    #[cfg(target_os = "linux")]
    return rustix::process::getrlimit(rustix::process::Resource::As).current;
    #[cfg(not(target_os = "linux"))]
    None
}

/// Runs `own` on the caller's thread and `work` on up to `helpers` others, as many as the system gives.
pub(super) fn side_by_side(helpers: usize, work: impl Fn() + Sync, own: impl FnOnce()) {
    let (cores, started) = (Cores::of_caller(), AtomicUsize::new(0));
    thread::scope(|scope| {
        let help = || {
            cores.move_to_other(started.fetch_add(1, Ordering::Relaxed));
            work();
        };
        let helpers: Vec<_> =
            (0..helpers).map_while(|_| thread::Builder::new().spawn_scoped(scope, help).ok()).collect();
        stay_awake(PATIENCE_TO_START, || started.load(Ordering::Relaxed) == helpers.len());
        own();
        stay_awake(PATIENCE_TO_END, || helpers.iter().all(|helper| helper.is_finished()));
    });
}

fn stay_awake(patience: Duration, is_over: impl Fn() -> bool) {
    let start = Instant::now();
    while !is_over() && start.elapsed() < patience {
        thread::yield_now();
    }
}

/// The processor time that the caller's thread has had. Where that cannot be told, it stands still.
pub(super) fn processor_time() -> Duration {
    #[cfg(target_os = "linux")]
    return rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime).try_into().unwrap_or_default();
    #[cfg(not(target_os = "linux"))]
    Duration::ZERO
}

#[cfg(target_os = "linux")]
use linux::Cores;

#[cfg(target_os = "linux")]
mod linux {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

    /// The cores that a thread may use, and the one that it is on.
    pub(super) struct Cores {
        allowed: CpuSet,
        own: usize,
    }

    impl Cores {
        pub(super) fn of_caller() -> Self {
            Self { allowed: sched_getaffinity(None).unwrap_or_default(), own: sched_getcpu() }
        }

        /// Moves the caller to the other core with this `number`, and leaves it free to move again.
        pub(super) fn move_to_other(&self, number: usize) {
            let others = (1..CpuSet::MAX_CPU).map(|step| (self.own + step) % CpuSet::MAX_CPU);
            if let Some(core) = others.filter(|&core| self.allowed.is_set(core)).nth(number) {
                let mut only = CpuSet::new();
                only.set(core);
                // A refusal only costs the time that this would have saved.
                let _ = sched_setaffinity(None, &only).and_then(|()| sched_setaffinity(None, &self.allowed));
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
struct Cores;

#[cfg(not(target_os = "linux"))]
impl Cores {
    fn of_caller() -> Self {
        Self
    }

    fn move_to_other(&self, _number: usize) {}
}
