//! Asks the explainer about a rejected value, and makes violations of what it finds.
//!
//! A value is explained alone where each container around it has just one way to be valid. Otherwise the
//! fault may lie further back, in the branch that was meant. The explainer then also gets what has been kept
//! of the large containers around the value, from the outermost one that has a choice.

use std::ops::Range;

use roca_json_model::graph::Graph;
use roca_json_model::product::Way;
use roca_json_model::token::End;

use super::abridged::{self, Abridged};
use super::history::Quotable;
use super::large::{Child, Content, LEVELS, Large, Listed, clip_with_key};
use super::subject::Small;
use super::verdicts::Found;
use super::{Checker, Sink};
use crate::explain::{Applied, At, Demand, Explainer, Explanation, Finding, Omission, Question};
use crate::run::{HEAD, Pointer, Run, SMALL, Spot};
use crate::{Excerpt, Kind, Violation};

/// How often the live branches of a container may prove not to be the ones meant, before its document is left.
const MAX_TIMES_ASTRAY: u8 = 8;

/// How often they have to be confirmed before faults are explained without context. One time can be a tie: a
/// wrong first item, before any tag, leaves alive just the branch that was not meant.
const TIMES_TO_SETTLE: u8 = 3;

/// A container of up to this many bytes is kept whole even if it breaks no rule, since it may hold a tag.
const SHORT: u64 = 4 << 10;

/// What all the violations of one explanation share.
struct Surroundings {
    /// The way to the value that was explained.
    pointer: Pointer,
    /// For a finding that has no id of its own.
    id: Option<String>,
    index: u64,
    excerpts: bool,
}

/// The explanation of a value by itself.
pub(super) struct Alone {
    explanation: Explanation,
    surroundings: Surroundings,
    /// The offsets of the value, and at which to report its key.
    start: u64,
    key: u64,
}

impl Alone {
    pub(super) fn findings(&self) -> usize {
        self.explanation.findings.len()
    }
}

impl Checker {
    /// The outermost of the containers down to `depth` in which it is not yet known which branch is meant.
    pub(super) fn first_unsettled(&self, depth: usize) -> Option<usize> {
        let is_settled = |depth| {
            self.large.get(&self.run, depth).is_some_and(|large| large.times_confirmed >= TIMES_TO_SETTLE)
        };
        (depth <= LEVELS).then(|| {
            (1..=depth).find(|&depth| self.run.opened(depth).layout.has_choices && !is_settled(depth))
        })?
    }

    /// Whether the run has too often proved not to follow the meant branch of the container at `depth`.
    pub(super) fn is_astray(&self, depth: usize) -> bool {
        self.large.get(&self.run, depth).is_some_and(|large| large.times_astray >= MAX_TIMES_ASTRAY)
    }

    /// Explains a `value` that the run stands in, unless it is not JSON.
    pub(super) fn explain_alone(&mut self, value: &Small) -> Option<Alone> {
        let (input, room) = (self.history.input(End::Open), self.verdicts.room(self.run.documents()));
        let key = self.run.key_at(&input, value.depth).map(|(offset, key)| (offset, key.into_owned()));
        let question = question(
            input.slice(value.range.clone()),
            key.as_ref().map(|(_, key)| &key[..]),
            &[],
            &self.task.id_key,
        );
        let explanation = ask(&mut self.explainer, &mut self.run, value.depth, question, room)?;
        let (start, key) = (value.range.start, key.map(|(offset, _)| offset));
        // The history holds the key only that far back.
        let key = key.filter(|offset| self.run.offset() - offset <= SMALL).unwrap_or(start);
        Some(Alone { explanation, surroundings: self.surroundings(value.depth, value.depth), start, key })
    }

    /// Lists those violations, which are all that the `subject` has, and says whether some were left out.
    pub(super) fn list_alone(&mut self, alone: Alone, subject: &Small, sink: &mut Sink<'_>) -> bool {
        let (Alone { mut explanation, mut surroundings, start, key }, graph) =
            (alone, self.run.matchers().graph());
        if explanation.findings.is_empty() && !self.verdicts.has_listed() {
            explanation.findings.push(Finding::vague(graph, Graph::ROOT, 0));
        }
        // The run may have gone on, and left the container that was around the subject.
        let is_in_head = !self.inside_document(subject.depth).is_empty()
            && subject.depth <= self.run.depth()
            && (subject.range.end.saturating_sub(HEAD)..subject.range.start)
                .contains(&self.run.opened(subject.depth).start);
        let count = explanation.findings.len();
        for (number, finding) in (1..).zip(explanation.findings) {
            let offset = match finding.at {
                At::Key => key,
                At::Offset(at) => start + at as u64,
            };
            // The head of the container around it may be explained again, as the context of a later fault.
            if is_in_head {
                self.large
                    .entry(&self.run, subject.depth)
                    .into_iter()
                    .for_each(|large| large.listed.push(Listed::in_child(offset)));
            }
            self.verdicts
                .list(surroundings.violation(graph, finding, &self.history, offset, number == count), sink);
        }
        explanation.has_more
    }

    /// Lists the violations of a value that is large, or has a `context`: the depth of the outermost container to
    /// include. Says whether some were left out, unless the value is not JSON.
    pub(super) fn explain_abridged(
        &mut self,
        context: Option<usize>,
        depth: usize,
        whole: Option<Range<u64>>,
        spot: Spot,
        sink: &mut Sink<'_>,
    ) -> Option<bool> {
        let (subject, document) = (self.child(depth, whole.clone(), spot), self.run.documents());
        let open = context.unwrap_or(depth + 1)..depth + 1;
        if context.is_some() {
            self.large.keep_heads(&self.run, &self.history, open.end);
        }
        let mut surroundings = self.surroundings(open.start - 1, depth);

        let (input, mut abridged) = (self.history.input(End::Open), Abridged::default());
        let mut outermost = subject.clip().map(|clip| (clip, subject.start));
        for level in open.clone() {
            let (large, opened) = (self.large.get(&self.run, level)?, self.run.opened(level));
            let (head, key) = (large.head.as_ref()?, self.run.key_at(&input, level - 1));
            abridged.key(key.as_ref().map(|(offset, key)| (*offset, &**key)), head, large.start);
            let so_far = abridged::omission(opened, &self.run.facts_so_far(level));
            let omission =
                Omission { len: opened.len + 1, contains: Vec::new(), is_unfinished: true, ..so_far };
            abridged.open(
                large,
                omission,
                opened.len,
                if level < depth { self.run.opened(level + 1).start } else { subject.start },
            );
            outermost = if level == open.start { Some((head, large.start)) } else { outermost };
        }
        let subject_at = abridged.text.len();
        abridged.child(&subject);
        abridged.finish();
        let around = (1..open.start.min(LEVELS + 1)).filter_map(|level| self.large.get(&self.run, level));
        abridged.listed.extend(around.flat_map(|large| &large.listed));
        abridged.listed.sort_unstable();

        let ((clip, start), key) = (
            outermost?,
            self.run.key_at(&input, open.start - 1).map(|(offset, key)| (offset, key.into_owned())),
        );
        let question = question(
            &abridged.text,
            key.as_ref().map(|(_, key)| &key[..]),
            &abridged.omissions,
            &self.task.id_key,
        );
        let most = self.verdicts.room(document).saturating_add(abridged.listed.len());
        let Explanation { mut findings, has_more } =
            ask(&mut self.explainer, &mut self.run, open.start - 1, question, most)?;
        let graph = self.run.matchers().graph();
        self.verdicts.count_invalid(document, self.run.document_start_or_offset());
        if findings.is_empty() && !self.verdicts.has_listed() {
            findings.push(Finding::vague(graph, Graph::ROOT, 0));
        }

        let (mut blames_subject, mut listed) = (findings.is_empty(), Vec::new());
        for finding in findings {
            let (at, (clip, offset)) = match finding.at {
                At::Key => (
                    0,
                    (
                        clip,
                        key.as_ref()
                            .map_or(start, |(offset, _)| abridged::key_position(*offset, clip, start)),
                    ),
                ),
                At::Offset(at) => (at, abridged.origin(at)),
            };
            blames_subject |= at >= subject_at;
            let entry = if abridged.is_bracket(at) {
                Listed::at_bracket(offset, &finding.message)
            } else {
                Listed::in_child(offset)
            };
            if abridged.listed.binary_search(&entry).is_err() {
                // The run reads on in a branch only while that is alive, so it has not seen what else fails there.
                let is_in_subject_at_hand =
                    at >= subject_at && !matches!(subject.content, Content::Closed(..));
                self.verdicts.summary.is_branch_cut_short |=
                    !is_in_subject_at_hand && !abridged.is_bracket(at);
                listed.push(entry);
                self.verdicts.list(surroundings.violation(graph, finding, clip, offset, false), sink);
            }
        }

        let end = whole.map_or(self.run.end_of(spot), |range| range.end);
        self.note_explanation(open, subject, end, listed, blames_subject);
        Some(has_more)
    }

    /// Remembers what an explanation has shown of the containers that are `open` around its `subject`.
    fn note_explanation(
        &mut self,
        open: Range<usize>,
        subject: Child,
        end: u64,
        listed: Vec<Listed>,
        blames_subject: bool,
    ) {
        if open.is_empty() {
            return;
        }
        for level in open.clone() {
            if let Some(large) = self.large.entry(&self.run, level) {
                large.times_confirmed =
                    if blames_subject { large.times_confirmed.saturating_add(1) } else { 0 };
            }
        }
        if let Some(innermost) = self.large.entry(&self.run, open.end - 1) {
            innermost.keep(subject, end, true);
        }
        if let Some(outermost) = self.large.entry(&self.run, open.start) {
            outermost.listed.extend(listed);
            outermost.times_astray += u8::from(!blames_subject);
        }
    }

    /// Keeps the value at `spot`, and lets the run read it. Unless it `breaks` a rule, its type is mostly enough.
    pub(super) fn keep_notable(&mut self, spot: Spot, breaks: bool) {
        let (depth, offset) = (self.value_depth(spot), self.run.offset());
        if depth <= LEVELS {
            let whole = match spot {
                Spot::Scalar { end } => Some(offset..end),
                Spot::Close => Some(self.run.opened(depth + 1).start..offset + 1)
                    .filter(|range| range.end - range.start <= SMALL),
                Spot::LongString | Spot::Open => None,
            };
            let child = match whole {
                Some(Range { start, end }) if !breaks && spot == Spot::Close && end - start > SHORT => {
                    let clip = clip_with_key(&self.run, &self.history, depth, start..start + 1);
                    Child::current(&self.run, &self.history, depth, start, Content::Unread(clip))
                }
                whole => self.child(depth, whole, spot),
            };
            if let Some(large) = self.large.entry(&self.run, depth) {
                large.keep(child, self.run.end_of(spot), breaks);
            }
        }
        self.run.accept_notable();
    }

    /// A copy of the current value at `depth`: the `whole` of it, or else what there is of the large one at `spot`.
    fn child(&mut self, depth: usize, whole: Option<Range<u64>>, spot: Spot) -> Child {
        let offset = self.run.offset();
        let clip = |range: Range<u64>| clip_with_key(&self.run, &self.history, depth, range);
        let (start, content) = match (whole, spot) {
            (Some(range), _) => (range.start, Content::Whole(clip(range.clone()), range.end)),
            (None, Spot::Close) => {
                let ((len, repeat), opened) = (self.run.final_counts(), self.run.opened(depth + 1));
                let mut omission =
                    Omission { len, repeat, ..abridged::omission(opened, &self.run.facts_so_far(depth + 1)) };
                // A forgiven item has been counted in no tally.
                if self.verdicts.last_rejected > Some(opened.start) {
                    omission.contains.clear();
                }
                let large = self.large.take_innermost(&self.run, &self.history);
                let large = large.unwrap_or_else(|| Large::of_bracket(&self.history, offset));
                (large.start, Content::Closed(Box::new(large), omission))
            }
            (None, _) => (offset, Content::Unread(clip(offset..offset + 1))),
        };
        Child::current(&self.run, &self.history, depth, start, content)
    }

    /// The depths of the containers of the current document, down to `depth`, that this checker has seen open.
    fn inside_document(&self, depth: usize) -> Range<usize> {
        self.run.documents_depth().unwrap_or(0) + 1..depth + 1
    }

    /// The id that the large containers down to `depth` give to a violation inside them.
    pub(super) fn id_around(&mut self, depth: usize) -> Option<String> {
        let depths = Some(self.inside_document(depth)).filter(|depths| !depths.is_empty())?;
        self.large.id(&self.run, &self.history, depths, self.task.id_key.as_deref()?)
    }

    /// For the explanation of the current value at `depth`, whose subject is the one at `subject_depth`.
    fn surroundings(&mut self, depth: usize, subject_depth: usize) -> Surroundings {
        // A scout does not know the index in the array in which it started.
        let is_scout = self.scouting.is_some();
        let first = usize::from(is_scout && self.run.key_offset(0).is_none());
        let pointer = self.run.pointer(&self.history.input(End::Open), first..depth + 1);
        Surroundings {
            pointer,
            id: self.id_around(subject_depth),
            index: if is_scout { self.run.values_scouted() } else { 0 },
            excerpts: self.task.excerpts,
        }
    }
}

impl Surroundings {
    /// The violation for a `finding` at `offset`, which lies in `text`.
    /// The last one takes the pointer, of which the others get copies.
    #[inline(always)]
    fn violation(
        &mut self,
        graph: &Graph,
        finding: Finding,
        text: &impl Quotable,
        offset: u64,
        is_last: bool,
    ) -> Found {
        let pointer = if is_last { std::mem::take(&mut self.pointer) } else { self.pointer.clone() };
        let Pointer { exact, general } = pointer;
        let join = |start: String, rest: String| if start.is_empty() { rest } else { start + &rest };
        let violation = Violation {
            kind: Kind::Schema,
            line: 0,
            column: 0,
            offset,
            instance_location: join(exact, finding.pointer),
            general_location: join(general, finding.general_pointer),
            keyword_location: finding.keyword_location,
            schema_uri: graph.foreign_document(finding.node).map(str::to_owned),
            message: finding.message,
            missing_key: finding.missing_key,
            id: finding.id.or_else(|| self.id.clone()),
            remedy: None,
            excerpt: if self.excerpts { text.excerpt(offset) } else { Excerpt::default() },
        };
        Found { violation, before: text.locate(offset), index: self.index, invalid: 0 }
    }
}

/// A question about a document, until [`ask`] knows better.
fn question<'a>(
    text: &'a [u8],
    key: Option<&'a [u8]>,
    omissions: &'a [Omission],
    id_key: &'a Option<std::sync::Arc<str>>,
) -> Question<'a> {
    Question { text, key, demand: Demand::DOCUMENT, omissions, id_key: id_key.as_deref() }
}

/// The first `most` findings on the current value at `depth`, unless its text is not JSON.
fn ask(
    explainer: &mut Explainer,
    run: &mut Run,
    depth: usize,
    question: Question<'_>,
    most: usize,
) -> Option<Explanation> {
    if run.documents_depth() == Some(depth) {
        return explainer.explain(run.matchers(), &Question { key: None, ..question }, most).ok();
    }
    // The patterns gave their answers when the value's key was read, so this cannot fail now.
    let Ok(picks) = run.picks(depth) else { return Some(Explanation::default()) };
    let (site, picks) = &*picks;
    let positions: Vec<usize> =
        (0..picks.len()).filter(|&pick| !matches!(picks[pick].way, Way::Tally(_))).collect();
    let rules: Vec<Applied> = positions.iter().map(|&pick| (picks[pick].rule, picks[pick].node)).collect();
    let program = run.matchers().model().program();
    let is_fatal = |rule: usize| {
        !site.config.layout.has_choices || site.is_rejected_if(program, picks, |pick| pick == positions[rule])
    };
    explainer
        .explain(
            run.matchers(),
            &Question { demand: Demand { rules: &rules, is_fatal: &is_fatal }, ..question },
            most,
        )
        .ok()
}
