//! The `roca-json` command as a function, for programs that ship it under their own launcher.

mod cache;
mod check;
mod diff;
mod examples;
mod gate;
mod init;
mod inspect;
mod lint;

use std::ffi::OsString;
use std::io::{self, Write};

use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use roca_json_cli::{Status, exit_status, unless_closed};
use roca_json_learn::cli::Learn;
use roca_json_validate::cli::Validate;

const NAME: &str = "roca-json";

const AFTER_HELP: &str = "\
Examples:
  roca-json check schema.json config.yaml data/
  roca-json diff old.json new.json
  roca-json init && roca-json gate --base main
  roca-json learn schema.json -o model.bin
  cat big.json | roca-json validate model.bin

Exit status: 0 all valid; 1 something is invalid or is not JSON; 2 could not check.";

// What a schema's file may hold beyond plain JSON or YAML. Not a doc comment: clap would take it for help.
#[derive(clap::Args)]
struct SyntaxFlags {
    /// Accept comments and trailing commas in JSON; implied by .jsonc
    #[arg(long)]
    allow_comments: bool,

    /// Read YAML values with tags such as !Ref as if they had none
    #[arg(long)]
    ignore_tags: bool,
}

/// A streaming JSON Schema validator that runs learned one-counter automata
#[derive(Parser)]
#[command(name = NAME, bin_name = NAME, version, after_help = AFTER_HELP)]
enum Command {
    Check(check::Check),
    Diff(diff::Diff),
    Lint(lint::Lint),
    Gate(gate::Gate),
    Init(init::Init),
    Examples(examples::Command),
    Learn(Learn),
    Validate(Validate),
    Inspect(inspect::Inspect),
    /// Print a script that completes this command in a shell
    Completions {
        /// The shell that will source the script
        shell: Shell,
    },
}

/// Runs the command on the process's standard streams, and returns its exit status.
///
/// The first argument is the program's name, and is ignored. The process is never ended from here.
///
/// ```
/// assert_eq!(roca_json::cli::run(["roca-json", "validate", "no-such-model.bin"]), 2);
/// ```
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    exit_status(match Command::try_parse_from(arguments) {
        Ok(Command::Check(check)) => check.run(),
        Ok(Command::Diff(diff)) => diff.run(),
        Ok(Command::Lint(lint)) => lint.run(),
        Ok(Command::Gate(gate)) => gate.run(),
        Ok(Command::Init(init)) => init.run(),
        Ok(Command::Examples(examples)) => examples.run(),
        Ok(Command::Learn(learn)) => learn.run(),
        Ok(Command::Validate(validate)) => validate.run(),
        Ok(Command::Inspect(inspect)) => inspect.run(),
        Ok(Command::Completions { shell }) => completions(shell),
        // Also `--help` and `--version`, which are no failures.
        Err(usage) => unless_closed(usage.print())
            .map(|()| if usage.use_stderr() { Status::Failure } else { Status::Success }),
    })
}

fn completions(shell: Shell) -> Result<Status, String> {
    // The generator panics if a write fails, as one to a closed pipe does.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), NAME, &mut script);
    print(|out| out.write_all(&script))
}

fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Status, String> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    unless_closed(write(&mut out).and_then(|()| out.flush())).map(|()| Status::Success)
}
