//! One input whole on two threads, against the same input in pieces on one.
//!
//! Buffers move and threads start only on long inputs, so a text `head|middle|tail` stands for one whose
//! middle is repeated. Four bytes before it choose the schema, the options, the length and the cut.

#![no_main]

use roca_json_fuzz::{VALIDATORS, in_pieces, whole};
use roca_json_validate::Options;

/// Around a window, a value that is explained whole, and an input that is worth threads.
const LENGTHS: [usize; 4] = [0, 16 << 10, 128 << 10, 1300 << 10];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((choices, text)) = input.split_first_chunk() else { return };
    let [schema, flags, length, cut] = choices.map(usize::from);
    let mut parts = text.splitn(3, |&byte| byte == b'|');
    let [head, middle, tail] = [(); 3].map(|()| parts.next().unwrap_or_default());
    let with = |repeats| [head, &middle.repeat(repeats), tail].concat();

    let mut options = Options::default();
    (options.lines, options.threads, options.max_errors) = (flags & 1 != 0, 2, 1 + (flags >> 1 & 3));
    if flags & 8 != 0 {
        (options.limits.depth, options.limits.fingerprints, options.limits.value_bytes) = (8, 30, 0);
    }
    let validator = &VALIDATORS[schema % VALIDATORS.len()];
    // A report on each of a great many lines takes long, and shows nothing that a few do not.
    let is_wordy = whole(validator, &with(8), &options).is_ok_and(|(_, [_, invalid, _])| invalid > 4);
    let input = with((LENGTHS[length % if is_wordy { 2 } else { 4 }] + length / 4) / middle.len().max(1));
    let size = 1 + cut * (1 + input.len() / 4096);
    assert_eq!(whole(validator, &input, &options), in_pieces(validator, &input, &options, size));
});
