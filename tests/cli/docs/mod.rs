//! The examples of the README and of `docs/` work as they are shown. `markdown` finds a page's code
//! blocks, `console` runs the shell sessions among them, and `other_examples` checks the rest.

mod console;
mod markdown;
mod other_examples;
