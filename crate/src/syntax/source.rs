//! A query's text and tokens, and what can be read from them alone.

use super::lexer::{Token, TokenKind};
use super::parser::{expand_prefixed_name, resolve_iri};
use super::{Extensions, Span};
use oxiri::Iri;
use std::collections::BTreeMap;

#[derive(Debug)]
pub struct Source {
    pub text: String,
    pub tokens: Vec<Token>,
    pub base: Option<Iri<String>>,
    /// Declared or not.
    pub prefixes: BTreeMap<String, String>,
    pub extensions: Extensions,
}

impl Source {
    /// Whether the query uses the triple terms of SPARQL 1.2, in any of their notations.
    pub fn has_triple_terms(&self) -> bool {
        self.tokens.iter().any(|token| matches!(&self.text[token.span.bytes()], "<<" | "<<(" | "{|" | "~"))
    }

    /// Whether the query's text names this IRI.
    pub fn spells_iri(&self, iri: &str) -> bool {
        self.tokens.iter().any(|token| {
            let text = &self.text[token.span.bytes()];
            match token.kind {
                TokenKind::Iri => resolve_iri(text, self.base.as_ref()).is_ok_and(|own| own.as_str() == iri),
                TokenKind::PrefixedName => {
                    expand_prefixed_name(text, &self.prefixes).is_some_and(|own| own == iri)
                }
                _ => false,
            }
        })
    }

    /// The span, and the white space up to the next token or comment.
    pub fn with_space_after(&self, span: Span) -> Span {
        let spaces = self.text[span.bytes().end..].bytes().take_while(u8::is_ascii_whitespace).count() as u32;
        Span { to: span.to + spaces, end: span.end + spaces, ..span }
    }

    /// The `DEFINE`s to put before a request to the query's own endpoint.
    pub fn pragmas(&self) -> String {
        let sent = self.extensions.pragmas.iter().filter(|pragma| !pragma.is_about_output());
        sent.map(|pragma| format!("DEFINE {} {}\n", pragma.name, pragma.values)).collect()
    }

    /// The tokens just before and just after a span, with their text.
    pub fn neighbours(&self, span: Span) -> [(&str, Span); 2] {
        let before = self.tokens.partition_point(|token| token.span.from < span.from).saturating_sub(1);
        let after = self.tokens.partition_point(|token| token.span.from < span.to).min(self.tokens.len() - 1);
        [before, after].map(|index| self.tokens[index].span).map(|span| (&self.text[span.bytes()], span))
    }
}
