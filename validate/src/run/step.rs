//! The careful reader: any one token, from the reference tokeniser.

use roca_json_model::matchers::{Scalar, Undecided};
use roca_json_model::syntax::{Cause, Container, Expect, Part};
use roca_json_model::token::{self, End, Halt, Token};

use super::{Annex, Evidence, Fault, Frame, Input, Refusal, Run, SMALL, Skipping, Stop};
use crate::Limit;
use crate::product::Facts;
use crate::scan::Framing;
use crate::table::{Id, Kind, STAY, mark};

/// A token, or the first bytes of a string too long to wait for.
enum Read<'a> {
    Whole(Token<'a>, usize),
    LongString,
}

impl Run {
    pub(super) fn step(&mut self, input: &Input<'_>) -> Result<(), Stop> {
        if let Some(skipping) = self.skipping {
            return self.skip(input, skipping);
        }
        let is_blank =
            |byte: u8| token::is_space(byte) && (byte != b'\n' || self.framing == Framing::Document);
        self.offset += input.from(self.offset).iter().take_while(|&&byte| is_blank(byte)).count() as u64;
        let inside = self.container(&self.top);
        match (input.from(self.offset).first(), inside) {
            (None, _) => return Err(self.at_end(input)),
            (Some(b'\n'), Some(_)) => return Err(Stop::Syntax(self.offset, Cause::UnfinishedLine)),
            (Some(b'\n'), None) => {
                (self.offset, self.expect) = (self.offset + 1, Expect::Value);
                return Ok(());
            }
            _ => {}
        }

        let Read::Whole(token, length) = self.read_token(input)? else {
            let row = self.judge(Scalar::String(&[]), Evidence::Start(self.offset))?;
            self.start_long_string(row);
            return Ok(());
        };
        let end = self.offset + length as u64;
        let part = self.expect.part(&token, inside).map_err(|cause| match (cause, self.framing) {
            (Cause::SecondValue, Framing::Lines) => Stop::Syntax(self.offset, Cause::CrowdedLine),
            (cause, _) => Stop::Syntax(self.offset, cause),
        })?;
        match part {
            Part::Punctuation(expect) => {
                if inside == Some(Container::Array) {
                    self.top.slot = self.table.rows[self.top.row as usize].slot;
                }
                self.expect = expect;
            }
            Part::Key => self.key(&token::unescape(input.slice(self.offset + 1..end - 1)))?,
            Part::Scalar => Scalar::with(token, |scalar| {
                self.judge(scalar, Evidence::Text(self.offset..end)).map(|row| self.end_scalar(scalar, row))
            })?,
            Part::Open(_) if self.outer.len() >= self.limits.depth => {
                return Err(self.past(Limit::Depth(self.limits.depth)));
            }
            Part::Open(container) => {
                let row = self.table.open(self.top.slot, container);
                let row = row.ok_or_else(|| self.fault(self.outer.len(), Evidence::Start(self.offset)))?;
                self.open(container, row);
            }
            Part::Close => {
                let row = self.judge_close(input)?;
                self.close(row);
            }
        }
        self.check_fingerprints()?;
        self.offset = end;
        Ok(())
    }

    /// Goes on past the token of a [`Stop::Fault`] as if its value were in order.
    pub(crate) fn forgive(&mut self, input: &Input<'_>) -> Result<(), Stop> {
        let read = self.read_token(input)?;
        match read {
            Read::Whole(Token::Open(container), _) => {
                let row = self.table.free_row(Some(container));
                self.open(container, row);
            }
            Read::Whole(Token::Close(_), _) => {
                let row = self.table.after_forgiven(self.frame(self.outer.len().saturating_sub(1)).slot);
                self.close(row);
            }
            Read::Whole(token, _) => {
                let row = self.table.after_forgiven(self.top.slot);
                Scalar::with(token, |scalar| self.end_scalar(scalar, row));
            }
            Read::LongString => {
                let row = self.table.after_forgiven(self.top.slot);
                self.start_long_string(row);
            }
        }
        self.top.marks |= mark::FORGIVEN;
        self.check_fingerprints()?;
        if let Read::Whole(_, length) = read {
            self.offset += length as u64;
        }
        Ok(())
    }

    /// Whether a string counts as long depends on it alone, and never on how much input is at hand.
    fn read_token<'a>(&mut self, input: &Input<'a>) -> Result<Read<'a>, Stop> {
        let rest = input.from(self.offset);
        for most in [SMALL, self.limits.value_limit()] {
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
                && !self.fingerprints.is_active()
                && !self.table.tests_strings(self.top.slot)
            {
                return Ok(Read::LongString);
            }
        }
        Err(self.past(Limit::ValueBytes(self.limits.value_limit())))
    }

    fn start_long_string(&mut self, row: Id) {
        // The value counts once the string has ended.
        self.top.row = if row == STAY { self.top.row } else { row };
        (self.offset, self.skipping) = (self.offset + 1, Some(Skipping::String));
    }

    fn skip(&mut self, input: &Input<'_>, skipping: Skipping) -> Result<(), Stop> {
        let rest = input.from(self.offset);
        let (length, stop) = match skipping {
            Skipping::Line => {
                memchr::memchr(b'\n', rest).map_or((rest.len(), Some(Stop::Starved)), |at| (at, None))
            }
            Skipping::String => match token::string_end(rest, 0) {
                Ok(length) => {
                    self.end_value(STAY);
                    (length, None)
                }
                Err(Halt::Incomplete { checked }) => (checked, Some(Self::cut_short(input))),
                Err(Halt::Invalid(error)) => {
                    (error.offset, Some(Stop::Syntax(self.offset + error.offset as u64, error.cause)))
                }
            },
        };
        (self.offset, self.on_tape) = (self.offset + length as u64, None);
        self.skipping = stop.as_ref().map(|_| skipping);
        stop.map_or(Ok(()), Err)
    }

    fn at_end(&self, input: &Input<'_>) -> Stop {
        if self.container(&self.top).is_some() {
            Self::cut_short(input)
        } else if input.end == End::Final && self.framing == Framing::Document && self.top.len == 0 {
            Stop::Syntax(self.offset, Cause::Empty)
        } else {
            Stop::Starved
        }
    }

    fn cut_short(input: &Input<'_>) -> Stop {
        match input.end {
            End::Open => Stop::Starved,
            End::Final => Stop::Syntax(input.limit(), Cause::Truncated),
        }
    }

    fn key(&mut self, key: &[u8]) -> Result<(), Stop> {
        let (config, mut row) = (self.table.config(self.top.row).clone(), self.top.row);
        let counted = config.counts_keys().then(|| self.fingerprints.of_text(key));
        if let Some(fingerprint) = counted {
            let keys = &self.annex().keys;
            let count = keys.len() + usize::from(!keys.contains(&fingerprint));
            if count > self.limits.fingerprints {
                return Err(self.past(Limit::Fingerprints(self.limits.fingerprints)));
            }
            row = self.table.row(&config.with_keys(count as u64));
        }
        let slot = self.table.slot_for_key(row, key).map_err(|why| self.undecided(why))?;

        if let Some(fingerprint) = counted {
            self.annex().keys.insert(fingerprint);
        }
        match config.layout.watched(key) {
            Some(number) if number >= mark::KEYS => self.annex().watched.extend([number]),
            number => self.top.marks |= number.map_or(0, mark::of_key),
        }
        if self.fingerprints.is_active() {
            self.fingerprints.key(key);
        }
        (self.top.row, self.top.slot, self.top.key, self.expect) = (row, slot, self.offset, Expect::Colon);
        Ok(())
    }

    fn judge(&mut self, scalar: Scalar<'_>, evidence: Evidence) -> Result<Id, Stop> {
        let row = self.table.after_scalar(self.top.slot, scalar).map_err(|why| self.undecided(why))?;
        row.ok_or_else(|| self.fault(self.outer.len(), evidence))
    }

    /// The enclosing row once the innermost container has closed.
    fn judge_close(&mut self, input: &Input<'_>) -> Result<Id, Stop> {
        let (top, depth) = (self.top, self.outer.len().checked_sub(1).ok_or(Stop::Left)?);
        if let Some(stop) = self.kept_too_much() {
            return Err(stop);
        }
        let annex = self.annexes.last().filter(|annex| annex.depth == depth + 1);
        let facts = Facts {
            has_key: &|number| match mark::of_key(number) {
                mark::ANNEX => annex.is_some_and(|annex| annex.watched.contains(&number)),
                mark => top.marks & mark != 0,
            },
            len: top.len,
            repeat: self.fingerprints.repeat(),
            text: if self.table.config(top.row).layout.is_delegated {
                input.slice(top.start..self.offset + 1)
            } else {
                &[]
            },
        };
        let marks = top.marks | facts.repeat.map_or(0, |_| mark::REPEAT);
        let is_explained = marks & mark::FORGIVEN != 0;
        let grievances = match self.table.close(top.row, marks, &facts).map_err(|why| self.undecided(why))? {
            Ok(outcome) if !is_explained => {
                let row = self.table.after_container(self.outer[depth].slot, outcome);
                match row.map_err(|why| self.undecided(why))? {
                    Some(row) => return Ok(row),
                    None => Vec::new(),
                }
            }
            Ok(_) => Vec::new(),
            Err(grievances) => grievances,
        };
        let evidence = if self.offset - top.start <= SMALL as u64 {
            Evidence::Text(top.start..self.offset + 1)
        } else {
            Evidence::End {
                offset: self.offset,
                config: self.table.config(top.row).clone(),
                grievances,
                is_explained,
            }
        };
        Err(self.fault(depth, evidence))
    }

    fn open(&mut self, container: Container, row: Id) {
        self.outer.push(std::mem::replace(&mut self.top, Frame::new(&self.table, row, self.offset)));
        let layout = &self.table.config(row).layout;
        if layout.is_unique || self.fingerprints.is_active() {
            self.fingerprints.open(container, layout.is_unique);
        }
        if layout.is_delegated {
            let start = self.offset;
            self.annex().kept_from.get_or_insert(start);
        }
        self.expect = Expect::first_in(container);
    }

    fn close(&mut self, row: Id) {
        self.annexes.pop_if(|annex| annex.depth == self.outer.len());
        self.fingerprints.close();
        self.top = self.outer.pop().unwrap_or(self.top);
        self.end_value(row);
    }

    fn end_scalar(&mut self, scalar: Scalar<'_>, row: Id) {
        if self.fingerprints.is_active() {
            self.fingerprints.scalar(scalar, Kind::of(scalar));
        }
        self.end_value(row);
    }

    fn end_value(&mut self, row: Id) {
        if row != STAY {
            self.top.row = row;
        }
        self.top.len += 1;
        self.expect = Expect::Separator;
    }

    /// The innermost frame's annex, made if it has none.
    pub(super) fn annex(&mut self) -> &mut Annex {
        let depth = self.outer.len();
        if self.annexes.last().is_none_or(|annex| annex.depth != depth) {
            self.annexes.push(Annex { depth, kept_from: self.kept_from(), ..Annex::default() });
        }
        self.top.marks |= mark::ANNEX;
        let last = self.annexes.len() - 1;
        &mut self.annexes[last]
    }

    fn check_fingerprints(&self) -> Result<(), Stop> {
        let limit = self.limits.fingerprints;
        if self.fingerprints.count() > limit { Err(self.past(Limit::Fingerprints(limit))) } else { Ok(()) }
    }

    fn fault(&self, depth: usize, evidence: Evidence) -> Stop {
        Stop::Fault(Fault { site: self.table.site(self.frame(depth).slot).clone(), depth, evidence })
    }

    fn past(&self, limit: Limit) -> Stop {
        Stop::Refused(self.offset, Refusal::Limit(limit))
    }

    fn undecided(&self, why: Undecided) -> Stop {
        match why {
            Undecided::Backtracking => self.past(Limit::Backtracks(self.limits.backtracks)),
            Undecided::Other(reason) => Stop::Refused(self.offset, Refusal::Undecided(reason)),
        }
    }
}
