//! A streaming JSON Schema validator.
