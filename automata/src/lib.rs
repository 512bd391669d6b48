//! Active learning of realtime one-counter automata.
