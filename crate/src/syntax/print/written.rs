//! The author's own text, token by token, mended only where valid SPARQL trips servers.

use super::*;
use crate::syntax::lexer::TokenKind;
use crate::syntax::parser::{expand_prefixed_name, resolve_iri};

impl<'a> Printer<'a> {
    pub(super) fn as_written(&mut self, braces: Span) {
        let source: &'a Source = self.source;
        let first = source.tokens.partition_point(|token| token.span.start <= braces.start);
        let mut previous = source.tokens[first - 1];
        for token in source.tokens[first..].iter().take_while(|token| token.span.end < braces.end) {
            let text = &source.text[token.span.bytes()];
            let gap = &source.text[previous.span.end as usize..token.span.start as usize];
            // Oxigraph rejects `CONCAT (…)`.
            let tight = gap.is_empty()
                || (text == "(" && source.text[previous.span.bytes()].eq_ignore_ascii_case("CONCAT"));
            if gap.contains('\n') {
                self.text("\n");
            } else if !tight || previous.span.start == braces.start {
                self.text(" ");
            }
            self.token(token.kind, text);
            previous = *token;
        }
    }

    fn token(&mut self, kind: TokenKind, text: &'a str) {
        let source = self.source;
        match kind {
            TokenKind::Iri => match resolve_iri(text, source.base.as_ref()) {
                Ok(iri) => self.iri(&iri),
                Err(_) => self.text(text),
            },
            // Oxigraph rejects `ec:1.1.1.353`, and Virtuoso escapes in local names.
            TokenKind::PrefixedName if text.contains(['.', '\\']) => self
                .text("<")
                .text(&expand_prefixed_name(text, &source.prefixes).unwrap_or_default())
                .text(">"),
            TokenKind::PrefixedName => {
                self.prefixes.extend(text.split(':').next());
                self.text(text)
            }
            TokenKind::BlankLabel => self.text(&format!("_:a{}x{}", self.copy, &text[2..])),
            TokenKind::Word if text.eq_ignore_ascii_case("true") || text.eq_ignore_ascii_case("false") => {
                self.text(&text.to_ascii_lowercase())
            }
            _ => {
                self.uses_base |= text.eq_ignore_ascii_case("IRI") || text.eq_ignore_ascii_case("URI");
                self.text(text)
            }
        };
    }
}
