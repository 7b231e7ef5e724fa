//! The tokens of Bloqqi.

use std::sync::LazyLock;

use logos::{Lexer, Logos};
use rustc_hash::FxHashSet;

use super::tree::TRIPLE_QUOTE;

static KEYWORDS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
    "abstract annotation before configuration connect default diagramtype else excludes extends \
     external false feature features function if import inline input intercept optional output \
     package public recommendation redeclare replaceable return source statemachine struct super \
     true var while wiring with"
        .split_whitespace()
        .collect()
});

#[derive(Clone, Copy, Debug, Logos, PartialEq)]
#[logos(skip r"[ \t\r\n\f]+")]
#[logos(skip(r"//[^\r\n]*", allow_greedy = true))]
pub(super) enum Kind {
    #[regex(r"[A-Za-z$][A-Za-z0-9$_]*")]
    Name,
    #[regex(r"[0-9]+")]
    Natural,
    #[regex(r"[0-9]+\.[0-9]+([eE][-+]?[0-9]+)?")]
    Real,
    #[regex(r#""([^"\\\r\n]|\\[^\r\n])*""#)]
    #[token(r#"""""#, |lexer| extend_past(lexer, TRIPLE_QUOTE))]
    Text,
    #[token("/*", |lexer| extend_past(lexer, "*/"))]
    Comment,
    #[regex(r"=>|::|==|!=|<=|>=|&&|\|\||[-+*/%!<>=(){}\[\],;:.@]")]
    Sign,
    Keyword,
    Illegal,
    End,
}

/// Lets the token run up to and including `closer`. Without one, the token is illegal.
fn extend_past(lexer: &mut Lexer<Kind>, closer: &str) -> Option<()> {
    let start = lexer.remainder().find(closer)?;
    lexer.bump(start + closer.len());
    Some(())
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub offset: usize,
}

/// All but comments and white space.
pub(super) fn tokens(source: &str) -> impl Iterator<Item = Token<'_>> {
    Kind::lexer(source).spanned().filter_map(|(kind, span)| {
        let offset = span.start;
        let text = source.get(span).unwrap_or("?");
        let kind = match kind {
            Ok(Kind::Comment) => return None,
            Ok(Kind::Name) if KEYWORDS.contains(text) => Kind::Keyword,
            Ok(kind) => kind,
            Err(()) => Kind::Illegal,
        };
        Some(Token { kind, text, offset })
    })
}

/// Whether it is a legal name that is not reserved.
pub(crate) fn is_name(text: &str) -> bool {
    tokens(text)
        .next()
        .is_some_and(|first| first.kind == Kind::Name && first.text == text)
}

/// Whether the start of a file is that of Bloqqi, and not of ST in small letters.
pub(crate) fn is_bloqqi(head: &str) -> bool {
    let past_documentation = tokens(head).skip_while(|token| token.kind == Kind::Text);
    let first: Vec<&str> = past_documentation.take(3).map(|token| token.text).collect();
    matches!(
        first[..],
        ["diagramtype" | "statemachine" | "recommendation", ..]
            | ["configuration", "{", ..]
            | [
                "abstract" | "inline",
                "diagramtype" | "abstract" | "inline",
                ..
            ]
            | ["function" | "external", _, "("]
            | ["struct" | "features", _, "{"]
            | ["wiring", _, "["]
            | ["package" | "import", _, "." | ";"]
    )
}
