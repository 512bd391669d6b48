//! Gets new threads onto cores of their own at once.
//!
//! In a virtual machine, Linux often queues a new thread behind its parent while another core idles,
//! and moves it only some milliseconds later. That is a tenth of a run on 50 MB.

/// Moves each thread of `pool` to another core than the caller's, and leaves it free to move again.
#[cfg(target_os = "linux")]
pub(super) fn spread(pool: &rayon::ThreadPool) {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

    let Ok(allowed) = sched_getaffinity(None) else { return };
    let here = sched_getcpu();
    let cores = (1..CpuSet::MAX_CPU).map(|step| (here + step) % CpuSet::MAX_CPU);
    let others: Vec<usize> = cores.filter(|&core| allowed.is_set(core)).collect();
    pool.broadcast(|thread| {
        if let Some(&core) = others.get(thread.index()) {
            let mut only = CpuSet::new();
            only.set(core);
            // A refusal only costs the time that this would have saved.
            let _ = sched_setaffinity(None, &only).and_then(|()| sched_setaffinity(None, &allowed));
        }
    });
}

#[cfg(not(target_os = "linux"))]
pub(super) fn spread(_pool: &rayon::ThreadPool) {}
