//! What was learned: the automata, and the alphabets that tie their symbols to the rules.

pub mod alphabet;
pub mod automaton;
