//! `curbstop init`

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::config_text::config_text;
use super::flags::FileFlags;
use super::terminal::{Status, print_notes, say};
use super::wording::for_shell;
use crate::built_in::{BUILT_IN, BuiltIn};
use crate::commands::draft_config;
use crate::error::{Context, Result, bail};
use crate::reads::{Draft, Section};
use crate::tables::is_standard_input;
use crate::words::{list, printable};

#[derive(clap::Args)]
pub(super) struct Args {
    /// An export of reads, in any format that bill takes
    #[arg(long, value_name = "FILE")]
    reads: PathBuf,
    /// The tariff to bill it at, against which its codes are checked
    #[arg(long, value_name = "NAME_OR_FILE")]
    tariff: Option<String>,
    /// The file to write, which must not exist yet; or - to print it
    #[arg(long, value_name = "FILE", default_value = "curbstop.toml")]
    out: PathBuf,
    #[command(flatten)]
    files: FileFlags,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let mut draft = args.draft_of_flags()?;
    let reads = std::slice::from_ref(&args.reads);
    let notes = draft_config(
        &mut draft,
        reads,
        args.tariff.as_deref(),
        &args.files.mapping(),
    )?;
    print_notes(&notes);

    let text = config_text(&draft);
    let open = Vec::from_iter(draft.open().map(printable));
    if is_standard_input(&args.out) {
        say!("{}", text.trim_end());
    } else {
        write_new(&args.out, &text)?;
        let out = args.out.display().to_string();
        if !open.is_empty() {
            say!("Left open: {}.", list(&open));
        }
        say!(
            "Written to {out}. Check it, and then run: curbstop bill --config {} --out bills",
            for_shell(&out)
        );
    }
    Ok(Status::attention_if(!open.is_empty()))
}

impl Args {
    fn draft_of_flags(&self) -> Result<Draft> {
        let mut draft = Draft::default();
        match self.tariff.as_deref() {
            Some(name) if BuiltIn::named(name).is_ok() => {
                draft.settle(Section::Top, "tariff", name, "")
            }
            Some(path) => draft.settle(
                Section::Top,
                "tariff",
                &self.seen_from_config(Path::new(path))?,
                "",
            ),
            None => {
                let built_in = list(BUILT_IN.iter().map(|it| it.name));
                draft.offer(
                    "tariff",
                    &["rates.toml"],
                    format!("Name a tariff file, or one of {built_in}."),
                );
            }
        }
        if is_standard_input(&self.reads) {
            draft.settle(Section::Top, "reads", "-", "");
        } else {
            draft.settle(
                Section::Top,
                "reads",
                &self.seen_from_config(&self.reads)?,
                "",
            );
        }
        if let Some(sheet) = &self.files.sheet {
            draft.settle(Section::Top, "sheet", sheet, "");
        }
        if let Some(zone) = &self.files.time_zone {
            draft.settle(Section::Top, "time_zone", &zone.to_string(), "");
        }
        Ok(draft)
    }

    /// A path in a config starts from the config's own folder.
    fn seen_from_config(&self, path: &Path) -> Result<String> {
        let absolute = |path| std::path::absolute(path).context("cannot tell which folder this is");
        let path = absolute(path)?;
        let folder = absolute(&self.out)?.with_file_name("");
        Ok(path
            .strip_prefix(folder)
            .unwrap_or(&path)
            .display()
            .to_string())
    }
}

fn write_new(path: &Path, text: &str) -> Result<()> {
    match File::create_new(path).and_then(|mut file| file.write_all(text.as_bytes())) {
        Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {
            bail!(
                FolderInUse,
                "{} is there already; remove it, or name another file with --out",
                path.display()
            )
        }
        outcome => outcome.context(format_args!("cannot write {}", path.display())),
    }
}
