//! `roca-json learn` alone.

use std::process::ExitCode;

use clap::Parser;
use roca_json_cli::exit_status;
use roca_json_learn::cli::Learn;

/// Learn a schema and save it as a model
#[derive(Parser)]
#[command(name = "learn", version)]
struct Command {
    #[command(flatten)]
    learn: Learn,
}

fn main() -> ExitCode {
    exit_status(Command::parse().learn.run()).into()
}
