//! Runs that start in the middle of the input, and how one run takes over another's work.

use std::sync::Arc;

use roca_json_model::syntax::{Container, Expect};

use super::fingerprints::Fingerprints;
use super::{Annex, Frame, Input, Run};
use crate::product::{Config, Site};
use crate::table::Table;

/// All that reading on from just after a comma, or from the start of a line, depends on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Boundary {
    config: Arc<Config>,
    /// Whether the container is, or is inside, an array whose items get fingerprints.
    is_printed: bool,
}

/// What a run did from a [`Boundary`] on, in terms that any run understands.
pub(crate) struct Stretch {
    boundary: Boundary,
    pub(crate) start: u64,
    pub(crate) end: u64,
    expect: Expect,
    /// The frame of the boundary, and those that were open inside it at the end.
    frames: Vec<Portable>,
    annexes: Vec<Annex>,
    fingerprints: Fingerprints,
    old_keys: Vec<Box<[u8]>>,
    /// A bound on the nesting inside the boundary's container.
    depth: usize,
}

/// A frame that depends on no table.
pub(super) struct Portable {
    frame: Frame,
    config: Arc<Config>,
    site: Option<Arc<Site>>,
}

impl Boundary {
    /// Inside a container that nothing is asked of, or between documents.
    pub(crate) fn free(container: Option<Container>) -> Self {
        Self { config: Arc::new(Config::free(container)), is_printed: false }
    }

    pub(crate) fn container(&self) -> Option<Container> {
        self.config.layout.container
    }

    fn expect(&self) -> Expect {
        self.container().map_or(Expect::Value, Expect::next_in)
    }
}

impl Frame {
    pub(super) fn export(&self, table: &Table) -> Portable {
        let site = table.slots.get(self.slot as usize).map(|slot| slot.site.clone());
        Portable { frame: *self, config: table.config(self.row).clone(), site }
    }
}

impl Portable {
    pub(super) fn import(self, table: &mut Table) -> Frame {
        let slot = self.site.map_or(self.frame.slot, |site| {
            let row = table.row(&site.config);
            table.slot(site, row)
        });
        Frame { row: table.row(&self.config), slot, ..self.frame }
    }
}

impl Run {
    /// Makes this a scout that stands at `offset`, supposing that `boundary` holds there.
    pub(crate) fn start_at(&mut self, boundary: &Boundary, offset: u64) {
        let row = self.table.row(&boundary.config);
        self.restart(row, offset);
        self.expect = boundary.expect();
        if let (true, Some(container)) = (boundary.is_printed, boundary.container()) {
            self.fingerprints = Fingerprints::inside(container);
        }
        self.top.len = SCOUT_LEN;
    }

    /// Whether a scout has read a whole value in the container where it started.
    pub(crate) fn has_read_a_value(&self) -> bool {
        self.frame(0).len > SCOUT_LEN
    }

    /// How many fingerprints a scout holds of the values in the container where it started.
    pub(crate) fn fingerprints_to_hand_over(&self) -> usize {
        self.fingerprints.shared()
    }

    /// Takes a scout's work, unless it stands in the middle of a token.
    pub(crate) fn take_stretch(&mut self, boundary: &Boundary) -> Option<Stretch> {
        self.skipping.is_none().then(|| Stretch {
            boundary: boundary.clone(),
            start: self.frame(0).start,
            end: self.offset,
            expect: self.expect,
            frames: self.outer.iter().chain([&self.top]).map(|frame| frame.export(&self.table)).collect(),
            annexes: std::mem::take(&mut self.annexes),
            fingerprints: std::mem::replace(&mut self.fingerprints, Fingerprints::new()),
            old_keys: std::mem::take(&mut self.old_keys),
            depth: self.limits.depth,
        })
    }

    /// The boundary between the values of the innermost container that has been open since `offset`.
    pub(crate) fn boundary_since(&self, offset: u64) -> Option<Boundary> {
        let depth = (1..=self.outer.len()).rev().find(|&depth| self.frame(depth).start < offset)?;
        self.boundary(depth)
    }

    /// Whether this run, where it stands, would do just what the scout did.
    pub(crate) fn confirms(&self, stretch: &Stretch) -> bool {
        (self.offset, self.expect, self.skipping) == (stretch.start, stretch.boundary.expect(), None)
            && self.boundary(self.outer.len()).as_ref() == Some(&stretch.boundary)
            && self.kept_from().is_none()
            && self.outer.len() + stretch.depth <= self.limits.depth
            && self.fingerprints.count().saturating_add(stretch.fingerprints.peak())
                <= self.limits.fingerprints
    }

    /// Moves to the end of a stretch that it [confirms](Self::confirms).
    ///
    /// The input that is `leaving` will be dropped, as will that whose keys the scout has kept.
    pub(crate) fn join(&mut self, stretch: Stretch, leaving: Option<Input<'_>>) {
        let base = self.outer.len();
        if let Some(input) = leaving {
            self.keep_keys(&input, u64::MAX);
            self.old_keys.truncate(base);
            self.old_keys.extend(stretch.old_keys);
        }
        let mut annexes = stretch.annexes.into_iter().peekable();
        if let Some(annex) = annexes.next_if(|annex| annex.depth == 0) {
            self.annex().watched.extend(annex.watched);
        }
        self.annexes.extend(annexes.map(|annex| Annex { depth: base + annex.depth, ..annex }));
        self.fingerprints.join(stretch.fingerprints);

        for (depth, portable) in stretch.frames.into_iter().enumerate() {
            let (ours, theirs) = (self.top, portable.import(&mut self.table));
            self.top = if depth == 0 {
                let key = if stretch.boundary.container() == Some(Container::Object) {
                    theirs.key
                } else {
                    ours.key
                };
                Frame {
                    marks: ours.marks | theirs.marks,
                    len: ours.len + theirs.len - SCOUT_LEN,
                    key,
                    start: ours.start,
                    ..theirs
                }
            } else {
                self.outer.push(ours);
                theirs
            };
        }
        (self.offset, self.expect, self.on_tape) = (stretch.end, stretch.expect, None);
    }

    /// There is none while an object's distinct keys are counted, which takes all of them in one place.
    fn boundary(&self, depth: usize) -> Option<Boundary> {
        let config = self.table.config(self.frame(depth).row);
        let is_printed = self.fingerprints.levels() + depth > self.outer.len();
        (!config.counts_keys()).then(|| Boundary { config: config.clone(), is_printed })
    }
}

/// The length that a scout's first frame starts with: it is after a comma, so not empty.
const SCOUT_LEN: u64 = 1;
