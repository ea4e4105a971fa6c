//! `curbstop completions` and `curbstop man`

use std::io::{Write, stdout};
use std::path::PathBuf;

use clap_complete::Shell;
use clap_mangen::Man;

use super::terminal::{Status, say};
use crate::error::{Context, Result};

const HOW_TO_INSTALL: &str = "\
Add one of these to the file that your shell reads when it starts:
  bash, zsh:   source <(curbstop completions SHELL)
  fish:        curbstop completions fish | source
  PowerShell:  curbstop completions powershell | Out-String | Invoke-Expression";

#[derive(clap::Args)]
#[command(after_help = HOW_TO_INSTALL)]
pub(super) struct CompletionsArgs {
    /// The shell to write for
    shell: Shell,
}

#[derive(clap::Args)]
pub(super) struct ManArgs {
    /// Write a page for each command into this folder [default: print the main page]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub(super) fn completions(args: &CompletionsArgs, mut command: clap::Command) -> Result<Status> {
    let name = command.get_name().to_owned();
    // The generator panics on a pipe that has closed, so it does not write to one.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, name, &mut script);
    Ok(print(&script))
}

pub(super) fn man(args: &ManArgs, command: clap::Command) -> Result<Status> {
    // `help` has no page of its own.
    let command = command.disable_help_subcommand(true);
    let Some(out) = &args.out else {
        let mut page = Vec::new();
        Man::new(command)
            .render(&mut page)
            .context("cannot make the page")?;
        return Ok(print(&page));
    };
    let failure = format!("cannot write {}", out.display());
    std::fs::create_dir_all(out).context(&failure)?;
    clap_mangen::generate_to(command, out).context(&failure)?;
    say!("Written to {}", out.display());
    Ok(Status::Clean)
}

fn print(text: &[u8]) -> Status {
    // A reader that has seen enough is no failure.
    let _ = stdout().write_all(text);
    Status::Clean
}
