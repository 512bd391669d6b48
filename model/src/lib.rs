//! The alphabet, reference tokeniser and model file of roca-json.
