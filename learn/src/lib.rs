//! Learns a JSON Schema as one-counter automata.
