//! The `roca-json` command.

fn main() {}
