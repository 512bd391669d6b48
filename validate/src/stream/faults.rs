//! Faults, from the moment the run meets them until they are put into words.
//!
//! They wait, because a better report may come. The token that dooms a document is often not the
//! mistake: in a union with its tag last, the tag only ends the branches that were never meant. So
//! when a container with a fault in it closes and is small, the faults inside give way to one for the
//! whole container, which is read again and explained with all of it in view. What counts as small
//! depends on offsets alone, so reports do not depend on how the input was cut.

use std::collections::VecDeque;

use roca_json_model::syntax::Cause;
use roca_json_model::token::End;

use super::history::{History, MARGIN};
use crate::explain::adapter::{self as explain, Case, Finding, Member};
use crate::run::{Evidence, Fault, Input, Pointers, Refusal, Run, SMALL};
use crate::{Error, Kind, Options, Summary, Violation};

pub(super) struct Faults {
    waiting: VecDeque<Waiting>,
    pointers: Pointers,
    violations: Vec<Violation>,
    summary: Summary,
    /// The last document with a violation, and how many it has.
    last: Option<(u64, usize)>,
    /// The line, column and reason of a refusal.
    refusal: Option<(u64, u64, Refusal)>,
    max_errors: usize,
    lines: bool,
}

struct Waiting {
    document: u64,
    /// The part of the input that its report may point into.
    first: u64,
    last: u64,
    pointer: String,
    trouble: Trouble,
}

enum Trouble {
    Schema(Fault, Option<Member>),
    Syntax(Cause),
    Refusal(Refusal),
}

impl Faults {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            waiting: VecDeque::new(),
            pointers: Pointers::default(),
            violations: Vec::new(),
            summary: Summary::default(),
            last: None,
            refusal: None,
            max_errors: options.max_errors.max(1),
            lines: options.lines,
        }
    }

    /// Whether nothing more will be reported.
    pub(super) fn is_done(&self) -> bool {
        self.refusal.is_some() || (!self.lines && self.reported(0) == self.max_errors)
    }

    pub(super) fn is_settled(&self) -> bool {
        self.waiting.is_empty()
    }

    pub(super) fn needs_from(&self) -> impl Iterator<Item = u64> {
        self.waiting.iter().map(|waiting| waiting.first)
    }

    pub(super) fn take_violations(&mut self) -> impl Iterator<Item = Violation> {
        self.violations.drain(..)
    }

    pub(super) fn outcome(&self) -> Result<Summary, Error> {
        match self.refusal.clone() {
            None => Ok(self.summary),
            Some((line, column, Refusal::Limit(limit))) => Err(Error::Limit { line, column, limit }),
            Some((line, column, Refusal::Undecided(reason))) => {
                Err(Error::Undecided { line, column, reason })
            }
        }
    }

    pub(super) fn note_fault(&mut self, run: &Run, input: &Input<'_>, fault: Fault) {
        let (start, last) = match &fault.evidence {
            Evidence::Text(text) => (text.start, text.end),
            Evidence::Start(offset) | Evidence::End { offset, .. } => (*offset, *offset),
        };
        let mut inner = None;
        while let Some(waiting) = self.waiting.pop_back_if(|waiting| waiting.start() >= start) {
            inner = Some(waiting);
        }
        let document = run.documents();
        if self.is_full(document) || !explain::has_something_to_say(run.matchers().graph(), &fault.evidence) {
            return;
        }
        let pointer = match inner {
            // A pointer is as long as the nesting is deep, so it is cut down rather than made again.
            Some(Waiting { mut pointer, trouble: Trouble::Schema(inner, _), .. }) => {
                (fault.depth..inner.depth).for_each(|_| pointer.truncate(pointer.rfind('/').unwrap_or(0)));
                pointer
            }
            _ => run.pointer(input, fault.depth, &mut self.pointers),
        };
        let member = run.key_at(input, fault.depth).map(|(offset, key)| Member {
            offset: if run.offset() - offset <= SMALL as u64 { offset } else { start },
            key: key.into_owned(),
        });
        let first = member.as_ref().map_or(start, |member| member.offset);
        self.waiting.push_back(Waiting {
            document,
            first,
            last,
            pointer,
            trouble: Trouble::Schema(fault, member),
        });
    }

    pub(super) fn note_syntax(&mut self, run: &Run, input: &Input<'_>, offset: u64, cause: Cause) {
        let document = run.current_document();
        // What the schema would say of a small document that is not JSON helps nobody.
        if run.is_in_small_document() {
            while self.waiting.pop_back_if(|waiting| waiting.document == document).is_some() {}
        }
        let pointer = run.pointer(input, run.depth().saturating_sub(1), &mut self.pointers);
        self.waiting.push_back(Waiting {
            document,
            first: offset,
            last: offset,
            pointer,
            trouble: Trouble::Syntax(cause),
        });
    }

    pub(super) fn note_refusal(&mut self, run: &Run, offset: u64, refusal: Refusal) {
        let (document, trouble) = (run.current_document(), Trouble::Refusal(refusal));
        self.waiting.push_back(Waiting {
            document,
            first: offset,
            last: offset,
            pointer: String::new(),
            trouble,
        });
    }

    /// Reports the faults that nothing can replace any more, once their excerpts are at hand.
    pub(super) fn settle(&mut self, run: &Run, history: &mut History, end: End) {
        if self.waiting.is_empty() {
            return;
        }
        let small_from = run.small_from().unwrap_or(u64::MAX);
        let is_ready = |waiting: &Waiting, history: &History| {
            let after = history.input(end).from(waiting.last);
            waiting.start() < small_from
                && (end == End::Final || after.len() as u64 >= MARGIN || after.contains(&b'\n'))
        };
        while let Some(waiting) = self.waiting.pop_front_if(|waiting| is_ready(waiting, history)) {
            let room = self.max_errors - self.reported(waiting.document);
            let findings = match &waiting.trouble {
                _ if self.is_done() => continue,
                Trouble::Refusal(refusal) => {
                    let before = history.locate(waiting.first);
                    self.refusal = Some((before.newlines + 1, before.columns + 1, refusal.clone()));
                    continue;
                }
                Trouble::Syntax(cause) => {
                    vec![Finding {
                        offset: waiting.first,
                        pointer: String::new(),
                        keyword: None,
                        message: cause.to_string(),
                    }]
                }
                Trouble::Schema(fault, member) => {
                    let case = Case { site: &fault.site, member: member.as_ref(), evidence: &fault.evidence };
                    explain::explain(run.matchers(), &history.input(end), &case, room)
                }
            };
            findings.into_iter().take(room).for_each(|finding| self.report(run, history, &waiting, finding));
        }
    }

    fn report(&mut self, run: &Run, history: &mut History, waiting: &Waiting, finding: Finding) {
        let earlier = self.reported(waiting.document);
        self.last = Some((waiting.document, earlier + 1));
        self.summary.invalid += u64::from(earlier == 0);
        self.summary.violations += 1;

        let (before, graph) = (history.locate(finding.offset), run.matchers().graph());
        let (node, keyword_location) = finding.keyword.unzip();
        self.violations.push(Violation {
            kind: if node.is_some() { Kind::Schema } else { Kind::Syntax },
            line: before.newlines + 1,
            column: before.columns + 1,
            offset: finding.offset,
            instance_location: format!("{}{}", waiting.pointer, finding.pointer),
            keyword_location: keyword_location.unwrap_or_default(),
            schema_uri: node.and_then(|node| graph.foreign_document(node)).map(str::to_owned),
            message: finding.message,
            remedy: if let Trouble::Syntax(cause) = &waiting.trouble { cause.remedy() } else { None },
            excerpt: history.excerpt(finding.offset),
        });
    }

    fn reported(&self, document: u64) -> usize {
        self.last.filter(|&(last, _)| last == document).map_or(0, |(_, count)| count)
    }

    /// Each waiting fault is good for at least one violation.
    fn is_full(&self, document: u64) -> bool {
        let room = self.max_errors - self.reported(document);
        let last_needed = self.waiting.len().checked_sub(room);
        room == 0 || last_needed.is_some_and(|index| self.waiting[index].document == document)
    }
}

impl Waiting {
    /// Where the value starts, if it was met whole, and otherwise where the trouble was.
    fn start(&self) -> u64 {
        match &self.trouble {
            Trouble::Schema(Fault { evidence: Evidence::Text(text), .. }, _) => text.start,
            _ => self.last,
        }
    }
}
