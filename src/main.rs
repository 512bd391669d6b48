//! The `roca-json` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    roca_json::cli::run(std::env::args_os()).into()
}
