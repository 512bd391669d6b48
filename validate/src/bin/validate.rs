//! `roca-json validate` alone, for a machine that only runs models.

use std::process::ExitCode;

use clap::Parser;
use roca_json_cli::exit_status;
use roca_json_validate::cli::Validate;

/// Check documents against a learned model
#[derive(Parser)]
#[command(name = "validate", version)]
struct Command {
    #[command(flatten)]
    validate: Validate,
}

fn main() -> ExitCode {
    exit_status(Command::parse().validate.run()).into()
}
