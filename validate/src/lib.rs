//! Runs learned one-counter automata over JSON byte streams.
