//! Shell completions and man pages.

use crate::support::{DONE, Scratch, assert_contains};

#[test]
fn each_shell_is_told_of_the_commands_and_their_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Scratch::new().run(DONE, &format!("completions {shell}"));
        for word in ["rebill", "date-order", "replace-overlaps"] {
            assert_contains(&script, word);
        }
    }
}

#[cfg(unix)]
#[test]
fn bash_completes_a_flag_of_a_subcommand() {
    let script = Scratch::new().run(DONE, "completions bash");
    let typing = "COMP_WORDS=(curbstop ledger post --dry); COMP_CWORD=3
        _curbstop curbstop --dry post; echo \"${COMPREPLY[@]}\"";
    let mut bash = std::process::Command::new("bash");
    let output = bash.arg("-c").arg(script + typing).output().unwrap();
    assert_eq!(output.stdout, b"--dry-run\n");
}

#[test]
fn there_is_a_man_page_for_each_command() {
    let scratch = Scratch::new();
    assert_contains(&scratch.run(DONE, "man"), ".TH curbstop 1");
    scratch.run(DONE, "man --out man1");
    assert_contains(
        &scratch.text("man1/curbstop-ledger-post.1"),
        r"\-\-dry\-run",
    );
}
