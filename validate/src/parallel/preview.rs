//! Has the processor fetch the next piece of a stored input while it scans this one.
//!
//! Reading a piece from the page cache mostly waits for memory, and scanning it does not. So the scanner is told
//! an address at which the next piece can be seen, and prefetches a line of that for each that it scans.
//!
//! For a file that takes a mapping. Nothing is ever read through it, since a mapped file that shrinks kills its
//! reader, and one that is written to changes under it. A prefetch is only a hint, and cannot fail.

use std::ops::Range;

use super::source::Stored;

/// Each end of a mapping interrupts all the other threads, and many threads keep the memory busy anyway.
const MAX_THREADS: usize = 4;

/// One thread's view of the input ahead of it.
pub(super) struct Preview {
    may_map: bool,
    mapping: mapping::Mapping,
}

impl Preview {
    /// For one of so many `threads`.
    pub(super) fn new(threads: usize) -> Self {
        Self { may_map: threads <= MAX_THREADS, mapping: Default::default() }
    }

    /// The address of the first of the bytes that this thread has `ahead`, if it is worth having one.
    pub(super) fn address(&mut self, stored: Stored<'_>, ahead: Range<u64>) -> Option<usize> {
        match stored {
            _ if ahead.is_empty() => None,
            Stored::Slice(bytes) => Some(bytes.as_ptr().addr() + ahead.start as usize),
            #[cfg(unix)]
            Stored::File(file, position, _) => self
                .may_map
                .then(|| self.mapping.address(file, position + ahead.start..position + ahead.end))?,
        }
    }
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[allow(unsafe_code, reason = "OS calls")]
mod mapping {
    use std::ffi::c_void;
    use std::fs::File;
    use std::io::IoSliceMut;
    use std::ops::Range;

    use rustix::io::{ReadWriteFlags, preadv2};
    use rustix::mm::{MapFlags, ProtFlags, mmap, munmap};

    use crate::check::PIECE;

    const PAGE: u64 = 4 << 10;
    /// The page cache often holds a file in runs of this size, each of which is mapped in one step.
    const RUN: u64 = 2 << 20;
    /// Fewer bytes do not repay the calls.
    const LEAST: u64 = 3 * PIECE as u64;

    #[derive(Default)]
    pub(super) struct Mapping {
        /// The part of the file that was last tried, and its address unless that failed.
        range: Range<u64>,
        address: Option<*mut c_void>,
    }

    impl Mapping {
        pub(super) fn address(&mut self, file: &File, ahead: Range<u64>) -> Option<usize> {
            let piece_end = ahead.end.min(ahead.start + PIECE as u64);
            if ahead.start < self.range.start || piece_end > self.range.end {
                (ahead.end - ahead.start >= LEAST).then_some(())?;
                let range = ahead.start / PAGE * PAGE..piece_end.next_multiple_of(RUN).min(ahead.end);
                *self = Self::default();
                *self = Self { address: map(file, &range), range };
            }
            Some(self.address?.addr() + (ahead.start - self.range.start) as usize)
        }
    }

    fn map(file: &File, range: &Range<u64>) -> Option<*mut c_void> {
        // A part that is still on the disk is left to the kernel's reading ahead, which a mapping would upset.
        preadv2(file, &mut [IoSliceMut::new(&mut [0])], range.end - 1, ReadWriteFlags::NOWAIT).ok()?;
        let (len, flags) = ((range.end - range.start) as usize, MapFlags::SHARED | MapFlags::POPULATE);
        // SAFETY: the kernel chooses the address, so no memory that is in use changes.
        unsafe { mmap(std::ptr::null_mut(), len, ProtFlags::READ, flags, file, range.start).ok() }
    }

    impl Drop for Mapping {
        fn drop(&mut self) {
            if let Some(address) = self.address {
                // SAFETY: this is the mapping that `map` made, and no reference into it has ever existed.
                let _ = unsafe { munmap(address, (self.range.end - self.range.start) as usize) };
            }
        }
    }
}

#[cfg(not(all(target_os = "linux", target_arch = "x86_64")))]
#[allow(dead_code, reason = "not every system has stored files")]
mod mapping {
    #[derive(Default)]
    pub(super) struct Mapping;

    impl Mapping {
        pub(super) fn address(&mut self, _: &std::fs::File, _: std::ops::Range<u64>) -> Option<usize> {
            None
        }
    }
}
