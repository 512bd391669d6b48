//! What a checker does when its run stops at a fault: how it is reported, and how the run goes on.

use roca_json_model::syntax::Cause;
use roca_json_model::token::End;

use super::history::{EXCERPT, Quotable};
use super::subject::{Small, Subject};
use super::verdicts::Found;
use super::{Checker, MAX_HELD_VIOLATIONS, Sink};
use crate::run::{Pointer, Spot, Stop};
use crate::{Excerpt, Kind, Violation};

impl Checker {
    /// Lets the run go on after `stop`, or gives the stop that it cannot get past.
    pub(super) fn handle(&mut self, stop: Stop, end: End, sink: &mut Sink<'_>) -> Result<(), Stop> {
        match stop {
            Stop::Rejected(spot) if self.may_handle_rejection() => self.rejected(spot, end, sink),
            // A scout does not know how much of the container in which it started lies behind it.
            Stop::Notable { spot, breaks } if self.value_depth(spot) > 0 => {
                self.await_excerpt(self.run.end_of(spot), end)?;
                self.keep_notable(spot, breaks);
                Ok(())
            }
            Stop::Syntax(offset, cause) if self.may_handle_syntax() => {
                self.malformed(offset, &cause, end, sink)
            }
            stop => Err(stop),
        }
    }

    fn may_handle_rejection(&self) -> bool {
        let Some(scouting) = &self.scouting else { return true };
        let is_surely_right = scouting.boundary.container().is_none() || self.has_read_a_value();
        let may = match scouting.boundary.is_between_documents() {
            true => scouting.expects_faults || is_surely_right,
            false => scouting.expects_faults && self.task.mode.explains,
        };
        may && self.has_room_for_violations()
    }

    /// To go on after text that is not JSON takes a scout that has seen the outermost value start.
    fn may_handle_syntax(&self) -> bool {
        self.scouting.as_ref().is_none_or(|scouting| scouting.boundary.container().is_none())
            && self.has_room_for_violations()
    }

    fn has_room_for_violations(&self) -> bool {
        self.verdicts.held.as_ref().is_none_or(|held| held.len() < MAX_HELD_VIOLATIONS)
    }

    /// Whether it is a scout that has not seen the current document start.
    pub(super) fn is_inside_document(&self) -> bool {
        self.scouting.as_ref().is_some_and(|scouting| !scouting.boundary.is_between_documents())
    }

    /// How many containers are open around the value that is at fault at `spot`.
    pub(super) fn value_depth(&self, spot: Spot) -> usize {
        self.run.depth() - usize::from(spot == Spot::Close)
    }

    fn rejected(&mut self, spot: Spot, end: End, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let document = self.run.documents();
        if !self.task.mode.explains || self.verdicts.room(document) == 0 {
            self.count_invalid(document);
            let reads_on = self.close_document(end);
            return if reads_on { self.run.forgive_token(&self.history.input(end)) } else { Ok(()) };
        }
        let subject =
            self.lookahead.subject(&self.run, &self.history.input(end), spot).ok_or(Stop::Starved)?;
        let (depth, small) = match subject {
            Subject::Small { whole, part } => (whole.depth, Some((whole, part))),
            Subject::Large => (self.value_depth(spot), None),
            Subject::Unfinished => return self.leave_to_syntax(spot, end),
        };
        self.await_excerpt(small.as_ref().map_or(self.run.offset(), |(whole, _)| whole.range.end), end)?;
        match (small, self.first_unsettled(depth)) {
            (Some((whole, part)), None) => self.report_small(&whole, &part, spot, end, sink),
            _ if self.is_inside_document() => Err(Stop::Rejected(spot)),
            (small, context) => {
                let whole = small.map(|(whole, _)| whole);
                let range = whole.as_ref().map(|whole| whole.range.clone());
                let Some(has_more) = self.explain_abridged(context, depth, range, spot, sink) else {
                    return self.leave_to_syntax(spot, end);
                };
                self.verdicts.last_rejected = Some(self.run.offset());
                let is_astray = context.is_some_and(|depth| self.is_astray(depth));
                match whole {
                    Some(whole) => self.forgive(&whole)?,
                    None => self.run.forgive_token(&self.history.input(end))?,
                }
                if !is_astray {
                    return self.after_report(document, depth, has_more, end);
                }
                self.verdicts.close_list();
                self.verdicts.summary.is_branch_cut_short = true;
                self.close_document(end);
                Ok(())
            }
        }
    }

    /// Reports a small value that needs no context.
    ///
    /// Mostly it has one fault, and the automata read far more quickly than the explainer. So the `part` with that
    /// fault is explained first, and the run goes on. Only if it stops again inside is the `whole` explained.
    fn report_small(
        &mut self,
        whole: &Small,
        part: &Small,
        spot: Spot,
        end: End,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let (document, rejected_at) = (self.run.documents(), self.run.offset());
        // An id may stand anywhere in the whole. And once a document has no room left, the run must still be in it.
        let may_run_on = |findings: usize, this: &Self| {
            findings > 0
                && (findings < this.verdicts.room(document)
                    || this.run.documents_depth() == Some(whole.depth))
        };
        let first = if part != whole && self.task.id_key.is_none() { self.explain_alone(part) } else { None };
        let first = first.filter(|first| may_run_on(first.findings(), self));
        let has_run_on = first.is_some();
        if let Some(first) = first {
            self.count_invalid(document);
            self.verdicts.last_rejected = Some(rejected_at);
            let stop = self.forgive(part).err().unwrap_or_else(|| self.run.advance(&self.history.input(end)));
            if self.run.offset() >= whole.range.end || matches!(stop, Stop::Syntax(..)) {
                if self.run.offset() >= whole.range.end {
                    self.verdicts.summary.is_cut_short |= self.list_alone(first, whole, sink);
                    self.has_said_all = self.verdicts.room(document) == 0 && self.stops_at_last_violation();
                }
                self.met = Some(stop);
                return Ok(());
            }
        }

        // A scout cannot know whether the document has been given a reason already, or end it.
        let explained =
            self.explain_alone(whole).filter(|whole| whole.findings() > 0 || !self.is_inside_document());
        let Some(explained) = explained else {
            return match &mut self.scouting {
                Some(scouting) if has_run_on && !scouting.boundary.is_between_documents() => {
                    scouting.is_spoiled = true;
                    Err(Stop::Left)
                }
                _ if has_run_on => {
                    self.run.give_up_document();
                    Ok(())
                }
                _ => self.leave_to_syntax(spot, end),
            };
        };
        self.count_invalid(document);
        self.verdicts.last_rejected = Some(rejected_at);
        let has_more = self.list_alone(explained, whole, sink);
        self.forgive(whole)?;
        self.after_report(document, whole.depth, has_more, end)
    }

    fn forgive(&mut self, value: &Small) -> Result<(), Stop> {
        let text = self.history.input(End::Open).slice(value.range.clone());
        self.run.forgive_value(value.depth, text, value.range.end)
    }

    /// Leaves the `document` if the violations of its value at `depth`, which may have more, have filled it.
    fn after_report(&mut self, document: u64, depth: usize, has_more: bool, end: End) -> Result<(), Stop> {
        let is_document = self.run.documents_depth() == Some(depth);
        if self.verdicts.room(document) == 0 {
            self.verdicts.summary.is_cut_short |= has_more || !is_document;
            if self.is_inside_document() {
                return Err(Stop::Left);
            }
            if !is_document || self.stops_at_last_violation() {
                self.close_document(end);
            }
        }
        Ok(())
    }

    /// Whether nothing is left to do once the first document has all its violations.
    fn stops_at_last_violation(&self) -> bool {
        self.task.mode.has_one_document() && !self.task.splits
    }

    /// What the schema would say of a small value that is not JSON helps nobody. So the run reads on, asking
    /// nothing more, until it meets the mistake in the syntax.
    fn leave_to_syntax(&mut self, spot: Spot, end: End) -> Result<(), Stop> {
        if self.is_inside_document() {
            return Err(Stop::Rejected(spot));
        }
        self.count_invalid(self.run.documents());
        self.run.give_up_document();
        self.run.forgive_token(&self.history.input(end))
    }

    /// Spends as little as it can on the rest of a document of which nothing more will be said. Says whether
    /// the run still has to read that token by token, to find its end.
    pub(super) fn close_document(&mut self, end: End) -> bool {
        if self.stops_at_last_violation() {
            self.has_said_all = true;
        } else if self.task.mode.has_a_document_a_line() {
            self.run.abandon(&self.history.input(end), self.run.offset());
        } else {
            self.run.give_up_document();
            return true;
        }
        false
    }

    fn malformed(&mut self, offset: u64, cause: &Cause, end: End, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let explains = self.task.mode.explains;
        if explains {
            self.await_excerpt(offset, end)?;
        }
        self.count_invalid(self.run.document_of_syntax());
        if explains {
            let Pointer { exact, general } = self.run.pointer(&self.history.input(end), 0..self.run.depth());
            let violation = Violation {
                kind: Kind::Syntax,
                line: 0,
                column: 0,
                offset,
                instance_location: exact,
                general_location: general,
                keyword_location: String::new(),
                schema_uri: None,
                message: cause.to_string(),
                missing_key: None,
                id: None,
                remedy: cause.remedy(),
                excerpt: if self.task.excerpts { self.history.excerpt(offset) } else { Excerpt::default() },
            };
            self.verdicts
                .list(Found { violation, before: self.history.locate(offset), index: 0, invalid: 0 }, sink);
        }
        self.run.abandon(&self.history.input(end), offset);
        self.has_said_all = self.run.is_skipping_the_rest() && !self.task.splits;
        Ok(())
    }

    /// Counts `document`, in which the run stands, as invalid.
    pub(super) fn count_invalid(&mut self, document: u64) {
        self.verdicts.count_invalid(document, self.run.document_start_or_offset());
    }

    /// Waits, unless an excerpt at `offset` would be the same whatever input is still to come.
    fn await_excerpt(&self, offset: u64, end: End) -> Result<(), Stop> {
        let after = self.history.input(end).from(offset);
        let is_ready = after.len() as u64 >= EXCERPT || end == End::Final || after.contains(&b'\n');
        if is_ready { Ok(()) } else { Err(Stop::Starved) }
    }
}
