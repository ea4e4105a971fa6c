//! Works out, before a file is parsed, whether its tree would fill the memory.
//!
//! The size of the file does not tell. Two bytes of a dotted key make a table of some 600 bytes,
//! while a long comment takes nothing.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

/// This leaves room, within 1 GB, for what is then made of the tree.
pub(super) const MAX_PARSED_MIB: usize = 512;

// What the parser allocates, with the room that its vectors keep for growth.
const TOKEN_BYTES: usize = 64;
const ITEM_BYTES: usize = 150;
const LIST_BYTES: usize = 450;
const TABLE_BYTES: usize = 650;
/// A key may define a name, which is then kept in several maps besides the parser's.
const KEY_BYTES: usize = 900;

/// The offset in `text` at which its tree would pass the limit, if it would.
pub(super) fn first_excess(text: &str) -> Option<usize> {
    let mut bytes = 0;
    let mut has_dot = false;
    for token in Source::new(text).lex() {
        bytes += TOKEN_BYTES + bytes_opened_by(token.kind(), has_dot);
        if bytes > MAX_PARSED_MIB << 20 {
            return Some(token.span().start());
        }
        has_dot = token.kind() == TokenKind::Dot || (has_dot && may_be_in_key(token.kind()));
    }
    None
}

/// `has_dot` says whether the key or number that the token is in, or ends, has had a dot.
fn bytes_opened_by(kind: TokenKind, has_dot: bool) -> usize {
    match kind {
        // A first dot may be a decimal point. It is counted once a second or `=` shows a key.
        TokenKind::Dot if has_dot => TABLE_BYTES,
        TokenKind::Equals if has_dot => TABLE_BYTES + KEY_BYTES,
        TokenKind::Equals => KEY_BYTES,
        TokenKind::Comma => ITEM_BYTES,
        TokenKind::LeftSquareBracket => LIST_BYTES,
        TokenKind::LeftCurlyBracket => TABLE_BYTES,
        _ => 0,
    }
}

fn may_be_in_key(kind: TokenKind) -> bool {
    use TokenKind::{Comma, Equals, Newline};
    !matches!(kind, Comma | Equals | Newline)
}
