//! What the walk notes about a mistake, before anything is put into words.

use roca_json_model::graph::{NodeId, RuleId};

use super::wish::Wish;

/// One rule that one value breaks.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fault {
    /// The value's index in the tree.
    pub(super) value: usize,
    pub(super) rule: RuleId,
    pub(super) problem: Defect,
    pub(super) under: Under,
}

/// The innermost of the walk's conditions by which a rule applies, if there is one.
pub(super) type Under = Option<u32>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Defect {
    /// The value passes none of these tests, of which one would have done.
    Tests(Wish),
    /// The object satisfies none of these `required`, of which one would have done.
    Lacks(Wish),
    /// The object lacks the key at this position of the rule, a `required`, and so says nothing of what it is.
    LacksTag(usize),
    /// The rule applies this node, which allows nothing, to a member or item.
    Unwanted(NodeId),
    /// The member's key fails this node.
    BadKey(NodeId),
    /// The rule is this step of its node's plan, and says all that there is to say.
    Step(usize),
}

impl Defect {
    /// Whether a report points at the member's key rather than at its value.
    pub(super) fn is_of_key(self) -> bool {
        matches!(self, Self::Unwanted(_) | Self::BadKey(_))
    }
}

/// An `if` whose outcome made rules apply.
#[derive(Debug, Clone, Copy)]
pub(super) struct Condition {
    pub(super) node: NodeId,
    /// The index of the value that it tests.
    pub(super) value: usize,
    pub(super) holds: bool,
    /// Whether the schema's author wrote it, so that a message can name it.
    pub(super) is_written: bool,
    pub(super) under: Under,
}
