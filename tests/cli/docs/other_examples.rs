//! The examples that are not shell sessions.

use curbstop::Tariff;

use super::markdown::code_blocks;
use crate::support::{DONE, Scratch, repository_text};

#[test]
fn the_readmes_first_command_bills_the_sample() {
    let blocks = code_blocks(&repository_text("README.md"), "sh");
    let arguments = blocks[0].strip_prefix("cargo run --release -- ").unwrap();
    let scratch = Scratch::with_testdata();
    scratch.run(DONE, arguments);
    assert_eq!(scratch.json("out/run.json")["billed"], 1200);
}

#[test]
fn the_tariff_guides_whole_tariffs_load() {
    let mut blocks = code_blocks(&repository_text("docs/tariffs.md"), "toml");
    // The other blocks are parts of a tariff.
    blocks.retain(|block| block.starts_with("format"));
    let [small, santa_monica] = &blocks[..] else {
        panic!("wanted two whole tariffs: {blocks:?}");
    };
    Tariff::from_toml(small).unwrap();
    Tariff::from_toml(santa_monica).unwrap();
    assert_eq!(
        *santa_monica,
        repository_text("testdata/santa-monica-2016.toml")
    );
}
