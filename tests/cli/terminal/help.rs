//! `--help` of every command. The commands are found from the help itself, so none is missed.

use super::transcript::Transcript;
use crate::support::{DONE, Scratch};

/// The names under `Commands:`, but for clap's own `help`.
fn subcommands(help: &str) -> Vec<&str> {
    let from_heading = help.lines().skip_while(|line| *line != "Commands:");
    let entries = from_heading.skip(1).take_while(|line| !line.is_empty());
    // A description that is wrapped goes on at a deeper indent.
    let first_lines = entries.filter(|line| !line.starts_with("   "));
    let names = first_lines.filter_map(|line| line.split_whitespace().next());
    names.filter(|name| *name != "help").collect()
}

/// `command` is empty, or ends with a space.
fn record_help(transcript: &mut Transcript, command: &str) {
    let arguments = format!("{command}--help");
    transcript.run(DONE, &arguments);
    let help = transcript.scratch.run(DONE, &arguments);
    for name in subcommands(&help) {
        record_help(transcript, &format!("{command}{name} "));
    }
}

#[test]
fn help_of_every_command() {
    let mut transcript = Transcript::new();
    record_help(&mut transcript, "");
    transcript.assert_snapshot("help");
}

#[test]
fn the_version_is_the_packages() {
    let printed = Scratch::new().run(DONE, "--version");
    assert_eq!(printed, format!("curbstop {}\n", env!("CARGO_PKG_VERSION")));
}
