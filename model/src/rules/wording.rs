//! Phrases that the messages of the learner, the validator and the comparison of schemas share.

use crate::graph::Span;

/// The one bound of `span` for a report: `at least 1 item`, or `at most 2 keys`.
pub fn amount(span: Span, noun: &str) -> String {
    let (bound, count) = if span.max == u64::MAX { ("at least", span.min) } else { ("at most", span.max) };
    format!("{bound} {count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A choice of values for a report: `a`, `a or b`, `a, b or c`, and past a screen's width a count.
pub fn alternatives(values: impl ExactSizeIterator<Item = String>) -> String {
    const WIDTH: usize = 160;
    let (total, mut text) = (values.len(), String::new());
    for (shown, value) in values.enumerate() {
        if text.len() > WIDTH && total - shown > 1 {
            return format!("{text} or one of {} more", total - shown);
        }
        if shown > 0 {
            text += if shown + 1 == total { " or " } else { ", " };
        }
        text.extend(value.chars().take(WIDTH));
        text.extend(value.chars().nth(WIDTH).map(|_| '…'));
    }
    text
}
