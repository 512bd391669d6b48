//! Runs that start in the middle of the input, and how one run takes over another's work.

use std::ops::Range;
use std::sync::Arc;

use roca_json_model::product::Config;
use roca_json_model::syntax::{Container, Expect};

use super::frame::PortableFrame;
use super::{Fingerprints, Frame, Ledger, OldKeys, RouteProgress, Run, Skipping, View};
use crate::scan::Framing;

/// The length that a scout's first frame starts with: it is after a comma, so not empty.
const SCOUT_LEN: u64 = 1;

/// All that reading on from just after a comma, or from between two outermost values, depends on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Boundary {
    config: Arc<Config>,
    /// Whether the container is, or is inside, an array whose items get fingerprints.
    has_fingerprints: bool,
}

/// What a run did from a [`Boundary`] on, in terms that any run understands.
pub(crate) struct Stretch {
    boundary: Boundary,
    pub(crate) range: Range<u64>,
    expect: Expect,
    skipping: Option<Skipping>,
    /// The frame of the boundary, and those that were open inside it at the end.
    frames: Vec<PortableFrame>,
    fingerprints: Fingerprints,
    ledger: Ledger,
    old_keys: OldKeys,
    delegated: Option<usize>,
    forgiven: Option<u64>,
    progress: RouteProgress,
    documents_depth: Option<usize>,
    /// How many documents have ended in it.
    documents: u64,
    document_start: Option<u64>,
    listed: Vec<Range<u64>>,
    /// A bound on the nesting inside the boundary's container.
    depth: usize,
}

impl Boundary {
    /// Inside a container that nothing is asked of, or else outside all containers.
    pub(crate) fn free(container: Option<Container>) -> Self {
        Self { config: Arc::new(Config::free(container)), has_fingerprints: false }
    }

    pub(crate) fn container(&self) -> Option<Container> {
        self.config.layout.container
    }

    /// Whether whole documents start there, and not the next part of one.
    pub(crate) fn is_between_documents(&self) -> bool {
        self.container().is_none() || self.config.layout.holds_documents
    }

    fn expect(&self) -> Expect {
        self.container().map_or(Expect::Value, Expect::next_in)
    }
}

impl Stretch {
    pub(crate) fn boundary(&self) -> &Boundary {
        &self.boundary
    }
}

impl Run {
    /// Makes this a scout that stands at `offset`, supposing that `boundary` holds there.
    pub(crate) fn start_at(&mut self, boundary: &Boundary, offset: u64) {
        match boundary.container() {
            None => self.restart_outside(offset),
            Some(container) => {
                self.restart(&boundary.config, offset);
                self.notes.ledger.open(&self.table[self.top.row]);
                if boundary.has_fingerprints {
                    self.notes.fingerprints.continue_in(container);
                }
            }
        }
        (self.is_scout, self.expect, self.top.len) = (true, boundary.expect(), SCOUT_LEN);
    }

    /// How many values a scout has read to their end in the container where it started.
    pub(crate) fn values_scouted(&self) -> u64 {
        self.frame(0).len - SCOUT_LEN
    }

    /// How many fingerprints and ranges it holds. A scout has to hand them all over.
    pub(crate) fn notes_held(&self) -> usize {
        self.notes.fingerprints.count() + self.notes.ledger.held() + self.listed.len()
    }

    /// Takes the work of a scout that started at `start`, when its count of documents was `first_document`.
    pub(crate) fn take_stretch(&mut self, boundary: &Boundary, start: u64, first_document: u64) -> Stretch {
        Stretch {
            boundary: boundary.clone(),
            range: start..self.offset,
            expect: self.expect,
            skipping: self.skipping,
            frames: self.frames().map(|frame| frame.export(&self.table)).collect(),
            documents: self.documents() - first_document,
            fingerprints: std::mem::replace(&mut self.notes.fingerprints, Fingerprints::new()),
            ledger: std::mem::take(&mut self.notes.ledger),
            old_keys: std::mem::take(&mut self.old_keys),
            delegated: self.delegated,
            forgiven: self.forgiven,
            progress: self.progress,
            documents_depth: self.documents_depth,
            document_start: self.document_start,
            listed: std::mem::take(&mut self.listed),
            depth: self.mode.limits.depth,
        }
    }

    /// The boundary between the values of the innermost container that has been open since `offset`.
    pub(crate) fn boundary_since(&self, offset: u64) -> Option<Boundary> {
        let depth = (1..=self.depth()).rev().find(|&depth| self.frame(depth).start < offset)?;
        self.boundary(depth)
    }

    /// Whether this run, where it stands, would do just what the scout did.
    pub(crate) fn confirms(&self, stretch: &Stretch) -> bool {
        let (limits, notes) = (&self.mode.limits, &self.notes);
        let is_between_values = self.outer.is_empty() && self.mode.framing == Framing::Sequence;
        let is_at_boundary = match stretch.boundary.container() {
            None => self.outer.is_empty(),
            Some(_) => self.boundary(self.depth()).as_ref() == Some(&stretch.boundary),
        };
        (self.offset, self.skipping) == (stretch.range.start, None)
            && (self.expect == stretch.boundary.expect() || is_between_values)
            && is_at_boundary
            && self.delegated.is_none()
            && self.depth() + stretch.depth <= limits.depth
            && notes.fingerprints.count().saturating_add(stretch.fingerprints.peak())
                <= limits.fingerprint_limit()
            && notes.ledger.held().saturating_add(stretch.ledger.peak()) <= limits.fingerprint_limit()
    }

    /// Moves to the end of a stretch that it [confirms](Self::confirms).
    ///
    /// The input that is `leaving` will be dropped, as will that whose keys the scout has kept.
    pub(crate) fn join(&mut self, stretch: Stretch, leaving: Option<View<'_>>) {
        debug_assert!(self.confirms(&stretch));
        let (base, documents) = (self.depth(), self.documents() + stretch.documents);
        if let Some(input) = leaving {
            self.keep_keys(&input, u64::MAX);
            self.old_keys.truncate(base);
            self.old_keys.append(stretch.old_keys, self.mode.limits.value_limit());
        }
        self.notes.ledger.join(&stretch.boundary.config.layout, stretch.ledger);
        self.notes.fingerprints.join(stretch.fingerprints);

        let mut frames = stretch.frames.into_iter().map(|portable| portable.import(&mut self.table));
        if let Some(theirs) = frames.next() {
            let (ours, has_new_key) = (self.top, stretch.boundary.container() == Some(Container::Object));
            self.top = Frame {
                keys_seen: ours.keys_seen | theirs.keys_seen,
                len: ours.len + theirs.len - SCOUT_LEN,
                key: if has_new_key { theirs.key } else { ours.key },
                start: ours.start,
                ..theirs
            };
        }
        frames.for_each(|frame| self.outer.push(std::mem::replace(&mut self.top, frame)));
        (self.offset, self.expect, self.skipping) = (stretch.range.end, stretch.expect, stretch.skipping);
        (self.on_tape, self.forgiven) = (None, self.forgiven.max(stretch.forgiven));
        self.delegated = stretch.delegated.map(|depth| base + depth);

        if stretch.boundary.container().is_none() {
            (self.progress, self.documents_depth) = (stretch.progress, stretch.documents_depth);
        }
        if stretch.boundary.is_between_documents() {
            self.document_start = stretch.document_start;
            self.listed.extend(stretch.listed);
        }
        self.earlier_documents = 0;
        self.earlier_documents = documents - self.documents();
    }

    /// There is none on the way to the documents, where a value's key or index decides what it is.
    fn boundary(&self, depth: usize) -> Option<Boundary> {
        let config = Arc::new(self.table[self.frame(depth).row].config.without_hits());
        let has_fingerprints = self.notes.fingerprints.levels() + depth > self.depth();
        (depth >= self.frames_on_the_way()).then_some(Boundary { config, has_fingerprints })
    }
}
