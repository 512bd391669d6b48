//! The ways in which learning ends without an automaton.

/// Why no automaton was learned.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LearnError {
    /// The learner needed more membership queries than it was allowed.
    #[error("learning needs more than {0} membership queries")]
    BudgetExhausted(u64),
    /// The teacher answered [`Answer::GiveUp`](crate::Answer::GiveUp).
    #[error("the teacher gave up on an equivalence query")]
    GaveUp,
    /// The teacher's answers fit no automaton. The text says which answers.
    #[error("the teacher contradicts itself: {0}")]
    InconsistentTeacher(&'static str),
}

impl LearnError {
    pub(crate) const MEMBERSHIP_CHANGED: Self =
        Self::InconsistentTeacher("it both accepts and rejects one word");
    pub(crate) const FALSE_COUNTEREXAMPLE: Self =
        Self::InconsistentTeacher("its counterexample is a word that the hypothesis judges rightly");
}
