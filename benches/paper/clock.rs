//! The clock of the experiments. A learner runs on one thread and never waits, so its processor time is
//! what a wall clock would show on an idle machine, and other jobs do not distort it.

use std::time::Duration;

/// The processor time that this thread has used.
#[cfg(unix)]
#[allow(unsafe_code)]
pub fn now() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call only writes to `time`, which is a valid `timespec`.
    let status = unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    assert_eq!(status, 0, "the system has no processor clock for threads");
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// The wall time since the first call.
#[cfg(not(unix))]
pub fn now() -> Duration {
    static START: std::sync::LazyLock<std::time::Instant> = std::sync::LazyLock::new(std::time::Instant::now);
    START.elapsed()
}
