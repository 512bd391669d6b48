//! The careful reader: any one token, from the reference tokeniser.

use roca_json_model::matchers::{Scalar, Undecided};
use roca_json_model::product::Facts;
use roca_json_model::syntax::{Cause, Container, Expect, Part};
use roca_json_model::token::{self, End, Halt, Token};

use super::{Frame, HEAD, Refusal, Run, SMALL, Skipping, Spot, Stop, View};
use crate::Limit;
use crate::scan::{Framing, RECORD_SEPARATOR};
use crate::table::{Next, RowId, ValueKind, key_note};

/// A token and its length, or the first bytes of a string too long to wait for.
pub(super) enum Read<'a> {
    Whole(Token<'a>, usize),
    LongString,
}

impl Run {
    pub(super) fn step(&mut self, input: &View<'_>) -> Result<(), Stop> {
        if let Some(skipping) = self.skipping {
            return self.skip(input, skipping);
        }
        let (inside, framing) = (self.container(&self.top), self.mode.framing);
        let is_between_values = inside.is_none() && framing == Framing::Sequence;
        let is_blank = |byte: u8| match byte {
            b'\n' => framing != Framing::Lines,
            RECORD_SEPARATOR => is_between_values,
            _ => token::is_space(byte),
        };
        self.offset += input.from(self.offset).iter().take_while(|&&byte| is_blank(byte)).count() as u64;
        if is_between_values {
            self.expect = Expect::Value;
        }
        match (input.from(self.offset).first(), inside) {
            (None, _) => return Err(self.at_end(input)),
            (Some(b'\n'), Some(_)) => return Err(Stop::Syntax(self.offset, Cause::UnfinishedLine)),
            (Some(b'\n'), None) => {
                (self.offset, self.expect) = (self.offset + 1, Expect::Value);
                return Ok(());
            }
            (Some(_), _) => {}
        }
        let is_value_due = matches!(self.expect, Expect::Value | Expect::FirstItem);
        if self.mode.lists_documents && is_value_due && self.documents_depth == Some(self.depth()) {
            self.document_start = Some(self.offset);
        }

        let Read::Whole(token, length) = self.read_token(input)? else {
            let next = self.judge_scalar(Scalar::String(&[]), Spot::LongString)?;
            self.start_long_string(next);
            return Ok(());
        };
        let end = self.offset + length as u64;
        let part = self.expect.part(&token, inside).map_err(|cause| match (cause, framing) {
            (Cause::SecondValue, Framing::Lines) => Stop::Syntax(self.offset, Cause::CrowdedLine),
            (cause, _) => Stop::Syntax(self.offset, cause),
        })?;
        match part {
            Part::Punctuation(expect) => {
                if inside == Some(Container::Array) {
                    self.top.slot = self.table[self.top.row].slot;
                }
                self.expect = expect;
            }
            Part::Key => self.key(&token::unescape(input.slice(self.offset + 1..end - 1)))?,
            Part::Scalar => Scalar::with(token, |scalar| {
                self.judge_scalar(scalar, Spot::Scalar { end }).map(|next| self.end_scalar(scalar, next, end))
            })?,
            Part::Open(container) => {
                let row = self.judge_open(input, container)?;
                self.open(container, row);
            }
            Part::Close => {
                let next = self.judge_close(input, inside.ok_or(Stop::Left)?)?;
                self.close(next);
            }
        }
        self.check_fingerprints()?;
        self.offset = end;
        Ok(())
    }

    /// Whether a string counts as long depends on it alone, and never on how much input is at hand.
    pub(super) fn read_token<'a>(&mut self, input: &View<'a>) -> Result<Read<'a>, Stop> {
        let (rest, limit) = (input.from(self.offset), self.mode.limits.value_limit());
        for most in [SMALL as usize, limit] {
            let end = if rest.len() > most { End::Open } else { input.end };
            match token::token(&rest[..rest.len().min(most)], end) {
                Ok((token, length)) => return Ok(Read::Whole(token, length)),
                Err(Halt::Invalid(error)) => {
                    return Err(Stop::Syntax(self.offset + error.offset as u64, error.cause));
                }
                Err(Halt::Incomplete { .. }) if rest.len() <= most => return Err(Self::cut_short(input)),
                Err(Halt::Incomplete { .. }) => {}
            }
            let is_value = matches!(self.expect, Expect::Value | Expect::FirstItem);
            if rest[0] == b'"'
                && is_value
                && !self.notes.fingerprints.is_active()
                && !self.table.tests_strings(self.top.slot).map_err(|why| self.undecided(why))?
            {
                return Ok(Read::LongString);
            }
        }
        Err(self.past(Limit::ValueBytes(limit)))
    }

    fn at_end(&self, input: &View<'_>) -> Stop {
        if self.container(&self.top).is_some() {
            Self::cut_short(input)
        } else if input.end == End::Final && self.mode.framing == Framing::Single && self.top.len == 0 {
            Stop::Syntax(self.offset, Cause::Empty)
        } else {
            Stop::Starved
        }
    }

    pub(super) fn cut_short(input: &View<'_>) -> Stop {
        match input.end {
            End::Open => Stop::Starved,
            End::Final => Stop::Syntax(input.limit(), Cause::Truncated),
        }
    }

    fn key(&mut self, key: &[u8]) -> Result<(), Stop> {
        let slot = self.table.slot_for_key(self.top.row, key).map_err(|why| self.undecided(why))?;
        let (row, hasher) = (&self.table[self.top.row], self.notes.fingerprints.hasher);
        self.top.keys_seen |=
            self.notes.ledger.take_key(row.ledger, key_note(&row.config.layout, key), hasher, key);
        if self.notes.fingerprints.is_active() {
            self.notes.fingerprints.key(hasher.bytes(key));
        }
        (self.top.slot, self.top.key, self.expect) = (slot, self.offset, Expect::Colon);
        Ok(())
    }

    /// What `scalar` leads to.
    fn judge_scalar(&mut self, scalar: Scalar<'_>, spot: Spot) -> Result<Next, Stop> {
        self.require_arrival(self.depth())?;
        let next = self.table.after_scalar(self.top.slot, scalar).map_err(|why| self.undecided(why))?;
        self.admit(self.depth(), next, spot)
    }

    /// The row inside the `container` that opens here.
    fn judge_open(&mut self, input: &View<'_>, container: Container) -> Result<RowId, Stop> {
        if self.depth() >= self.mode.limits.depth {
            return Err(self.past(Limit::Depth(self.mode.limits.depth)));
        }
        if let Some(row) = self.follow_pointer(input, container) {
            return Ok(row);
        }
        let row = self.table.open(self.top.slot, container).map_err(|why| self.undecided(why))?;
        row.ok_or(Stop::Rejected(Spot::Open))
    }

    /// What the innermost container leads to in the one around it, once it has closed.
    fn judge_close(&mut self, input: &View<'_>, container: Container) -> Result<Next, Stop> {
        let (top, depth) = (self.top, self.depth().checked_sub(1).ok_or(Stop::Left)?);
        self.check_delegated_size()?;
        self.require_arrival(depth)?;
        let slot = self.outer[depth].slot;
        if self.forgiven == Some(top.start) {
            return Ok(self.table.after_forgiven(slot));
        }
        let layout = &self.table[top.row].config.layout;
        let facts = Facts {
            has_repeat: layout.is_unique && self.notes.fingerprints.repeat().is_some(),
            text: if layout.is_delegated { input.slice(top.start..self.offset + 1) } else { &[] },
            ..self.notes.ledger.facts(&self.table[top.row], &top.keys_seen, top.len)
        };
        let outcome = self.table.close(top.row, &facts);
        let next = outcome.and_then(|outcome| self.table.after_container(slot, container, outcome));
        self.admit(depth, next.map_err(|why| self.undecided(why))?, Spot::Close)
    }

    /// Lets a value lead to `next` in the frame at `depth`, unless the run's owner has to hear of it first.
    fn admit(&mut self, depth: usize, next: Next, spot: Spot) -> Result<Next, Stop> {
        if next == Next::REJECT {
            return Err(Stop::Rejected(spot));
        }
        let (frame, end) = (self.frame(depth), self.end_of(spot));
        let is_late = end - frame.start > HEAD || (self.is_scout && depth == 0);
        if self.mode.explains && is_late && self.noted != Some(self.offset) {
            let breaks = !self.table[next.or(frame.row)].config.has_states_of(&self.table[frame.row].config);
            if breaks || self.table[frame.slot].is_listed {
                return Err(Stop::Notable { spot, breaks });
            }
        }
        Ok(next)
    }

    /// The offset past the value at `spot`, or an offset inside it where its end has not been seen.
    pub(crate) fn end_of(&self, spot: Spot) -> u64 {
        match spot {
            Spot::Scalar { end } => end,
            Spot::LongString => self.offset + SMALL,
            Spot::Open | Spot::Close => self.offset + 1,
        }
    }

    pub(super) fn open(&mut self, container: Container, row: RowId) {
        self.outer.push(std::mem::replace(&mut self.top, Frame::new(&self.table, row, self.offset)));
        let layout = &self.table[row].config.layout;
        self.notes.ledger.open(&self.table[row]);
        if layout.is_unique || self.notes.fingerprints.is_active() {
            self.notes.fingerprints.open(container, layout.is_unique);
        }
        if layout.is_delegated {
            self.delegated.get_or_insert(self.outer.len());
        }
        self.expect = Expect::first_in(container);
    }

    pub(super) fn close(&mut self, next: Next) {
        self.notes.fingerprints.close();
        self.pop_frame();
        self.end_value(next, self.offset + 1);
    }

    /// Drops the innermost frame with all that belongs to it, but for its fingerprint.
    pub(super) fn pop_frame(&mut self) {
        self.leave_pointer();
        self.notes.ledger.close(self.table[self.top.row].ledger);
        self.delegated.take_if(|depth| *depth == self.outer.len());
        self.top = self.outer.pop().unwrap_or(self.top);
    }

    pub(super) fn end_scalar(&mut self, scalar: Scalar<'_>, next: Next, end: u64) {
        if self.notes.fingerprints.is_active() {
            self.notes.fingerprints.scalar(scalar, ValueKind::of(scalar));
        }
        self.end_value(next, end);
    }

    /// Counts a value of the innermost container, which leads to `next` and ends at the offset `end`.
    pub(super) fn end_value(&mut self, next: Next, end: u64) {
        self.change_row(next);
        self.top.len += 1;
        self.expect = Expect::Separator;
        if self.documents_depth == Some(self.depth()) {
            self.listed.extend(self.document_start.take().map(|start| start..end));
        }
    }

    fn change_row(&mut self, next: Next) {
        if next != Next::STAY {
            self.top.row = next.or(self.top.row);
            self.notes.ledger.count_hits(&self.table[self.top.row].config);
        }
    }

    /// The string counts as a value only once it has ended.
    pub(super) fn start_long_string(&mut self, next: Next) {
        self.change_row(next);
        (self.offset, self.skipping) = (self.offset + 1, Some(Skipping::String));
    }

    /// Refuses to keep more fingerprints than the limit allows, once those that are not needed have gone.
    pub(super) fn check_fingerprints(&mut self) -> Result<(), Stop> {
        let (notes, limit) = (&mut self.notes, self.mode.limits.fingerprint_limit());
        if notes.fingerprints.count() > limit {
            notes.fingerprints.compact();
        }
        if notes.ledger.held() > limit {
            notes.ledger.compact();
        }
        let is_past = notes.fingerprints.count().max(notes.ledger.held()) > limit;
        if is_past { Err(self.past(Limit::Fingerprints(limit))) } else { Ok(()) }
    }

    /// Refuses to keep more of a delegated container's text than the limit allows.
    pub(super) fn check_delegated_size(&self) -> Result<(), Stop> {
        let limit = self.mode.limits.value_limit();
        match self.delegated.map(|depth| self.frame(depth).start) {
            Some(start) if self.offset - start > limit as u64 => {
                Err(Stop::Refused(start, Refusal::Limit(Limit::ValueBytes(limit))))
            }
            _ => Ok(()),
        }
    }

    fn past(&self, limit: Limit) -> Stop {
        Stop::Refused(self.offset, Refusal::Limit(limit))
    }

    fn undecided(&self, why: Undecided) -> Stop {
        match why {
            Undecided::Backtracking => self.past(Limit::Backtracks(self.mode.limits.backtracks)),
            Undecided::Other(reason) => Stop::Refused(self.offset, Refusal::Undecided(reason)),
        }
    }
}
