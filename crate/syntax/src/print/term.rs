//! Terms, slots and paths.

use super::Printer;
use crate::algebra::{Mention, Path, Repetition, Slot, TriplePattern, Verb};
use crate::variables::VarKind;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{NamedNode, Term, TermRef};
use std::fmt::Write;

/// An IRI that matches nothing: for a term that the grammar does not allow in its place, or as a decoy key.
pub const NOTHING: &str = "<urn:tributary:nothing>";

/// Whether a term, perhaps from a careless endpoint, can be written in a query and read back the same.
pub fn is_printable(term: TermRef<'_>) -> bool {
    let is_iri = |iri: &str| oxiri::Iri::parse(iri).is_ok();
    match term {
        TermRef::NamedNode(iri) => is_iri(iri.as_str()),
        TermRef::BlankNode(_) => false,
        TermRef::Literal(literal) => match literal.language() {
            Some(tag) => oxilangtag::LanguageTag::parse(tag).is_ok(),
            None => {
                literal.datatype() == xsd::STRING
                    || (is_iri(literal.datatype().as_str()) && literal.datatype() != rdf::LANG_STRING)
            }
        },
        TermRef::Triple(triple) => {
            [triple.subject.as_ref().into(), triple.predicate.as_ref().into(), triple.object.as_ref()]
                .into_iter()
                .all(is_printable)
        }
    }
}

/// Writes an IRI or a literal that is printable.
pub(super) fn write_term(out: &mut String, term: TermRef<'_>) {
    match term {
        TermRef::NamedNode(iri) => out.extend(["<", iri.as_str(), ">"]),
        TermRef::BlankNode(_) | TermRef::Triple(_) => out.push_str(NOTHING),
        TermRef::Literal(literal) => {
            write_string(out, literal.value());
            let _ = match (literal.language(), literal.direction()) {
                (Some(tag), Some(direction)) => write!(out, "@{tag}--{direction}"),
                (Some(tag), None) => write!(out, "@{tag}"),
                _ if literal.datatype() == xsd::STRING => Ok(()),
                _ => write!(out, "^^{}", literal.datatype()),
            };
        }
    }
}

pub(super) fn write_string(out: &mut String, value: &str) {
    out.push('"');
    let mut previous = ' ';
    for c in value.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            // Some servers decode \u before anything else, even straight after an escaped backslash.
            _ if c < ' ' || (previous == '\\' && matches!(c, 'u' | 'U')) => {
                let _ = write!(out, "\\u{:04X}", u32::from(c));
            }
            _ => out.push(c),
        }
        previous = c;
    }
    out.push('"');
}

impl Printer<'_> {
    pub fn term(&mut self, term: TermRef<'_>) -> &mut Self {
        match term {
            TermRef::NamedNode(iri) if self.readable => return self.short_iri(iri.as_str()),
            TermRef::Literal(literal) if has_short_form(literal) => self.out.push_str(literal.value()),
            TermRef::Literal(literal) => {
                let authored = self.as_authored(literal);
                write_term(&mut self.out, authored.as_ref().map_or(term, Term::as_ref));
            }
            TermRef::Triple(triple) => {
                let parts =
                    [triple.subject.clone().into(), triple.predicate.clone().into(), triple.object.clone()];
                return self.triple_term(&parts.map(Slot::Term));
            }
            _ => write_term(&mut self.out, term),
        }
        self
    }

    pub(super) fn iri(&mut self, iri: &NamedNode) -> &mut Self {
        self.term(iri.into())
    }

    fn short_iri(&mut self, iri: &str) -> &mut Self {
        let is_plain = |local: &&str| local.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_');
        let shortened = self.source.prefixes.iter().find_map(|(prefix, namespace)| {
            Some((prefix, iri.strip_prefix(namespace.as_str()).filter(is_plain)?))
        });
        match shortened {
            Some((prefix, local)) => {
                self.prefixes.insert(prefix);
                self.text(prefix).text(":").text(local)
            }
            None => self.text("<").text(iri).text(">"),
        }
    }

    pub fn slot(&mut self, slot: &Slot) -> &mut Self {
        if let Some(parts) = self.quoted.get(slot) {
            return self.triple_term(&parts.clone());
        }
        match slot {
            Slot::Var(Mention { var, .. }) => match self.substitution(*var) {
                Some(term) if is_printable(term.as_ref()) => self.term(term.as_ref()),
                Some(_) => self.text(NOTHING),
                None if self.variables.kind(*var) == VarKind::Blank && !self.names_blank_nodes => {
                    match self.numbered {
                        Some(_) => self.name("_:", *var),
                        None => self.text(&format!("_:b{}x{}", var.0, self.copy)),
                    }
                }
                None => self.variable(*var),
            },
            Slot::Term(term) => self.term(term.as_ref()),
            Slot::Triple(parts) => self.triple_term(parts),
        }
    }

    fn triple_term(&mut self, [subject, predicate, object]: &[Slot; 3]) -> &mut Self {
        let (open, close) = if self.is_rdf_star { ("<< ", " >>") } else { ("<<( ", " )>>") };
        self.text(open).slot(subject).text(" ").iri_slot(predicate).text(" ").slot(object).text(close)
    }

    /// A slot where only an IRI or a variable may stand.
    pub(super) fn iri_slot(&mut self, slot: &Slot) -> &mut Self {
        match slot {
            Slot::Var(mention)
                if self.substitution(mention.var).is_some_and(|term| !term.is_named_node()) =>
            {
                self.text(NOTHING)
            }
            _ => self.slot(slot),
        }
    }

    pub fn triple(&mut self, triple: &TriplePattern) -> &mut Self {
        // No literal is a subject, but Virtuoso would match one.
        match (&triple.subject, &triple.verb) {
            (Slot::Var(mention), Verb::Slot(_))
                if self.substitution(mention.var).is_some_and(Term::is_literal) =>
            {
                self.text(NOTHING)
            }
            (subject, _) => self.slot(subject),
        }
        .text(" ")
        .verb(&triple.verb)
        .text(" ")
        .slot(&triple.object)
    }

    pub fn verb(&mut self, verb: &Verb) -> &mut Self {
        match verb {
            Verb::Slot(Slot::Term(Term::NamedNode(iri))) if *iri == rdf::TYPE => self.text("a"),
            Verb::Slot(slot) => self.iri_slot(slot),
            Verb::Path(path) => self.path(path),
        }
    }

    fn path(&mut self, path: &Path) -> &mut Self {
        // An operand is bracketed unless it binds more tightly than the path that it is part of.
        let tightness = |path: &Path| match path {
            Path::Alternative(_) => 0,
            Path::Sequence(_) => 1,
            Path::Inverse(_) => 2,
            Path::Repeat(..) => 3,
            Path::Link(_) | Path::Negated { .. } => 4,
        };
        let operand = |printer: &mut Self, inner: &Path| {
            let (open, close) = if tightness(inner) > tightness(path) { ("", "") } else { ("(", ")") };
            printer.text(open).path(inner).text(close);
        };
        match path {
            Path::Link(iri) => self.iri(iri),
            Path::Alternative(parts) => self.separated(parts, "|", operand),
            Path::Sequence(parts) => self.separated(parts, "/", operand),
            Path::Inverse(inner) => self.text("^").separated([&**inner], "", operand),
            Path::Repeat(inner, repetition) => {
                self.separated([&**inner], "", operand).text(match repetition {
                    Repetition::ZeroOrOne => "?",
                    Repetition::ZeroOrMore => "*",
                    Repetition::OneOrMore => "+",
                })
            }
            Path::Negated { forward, inverse } => {
                let members = forward.iter().map(|iri| ("", iri)).chain(inverse.iter().map(|iri| ("^", iri)));
                self.text("!(")
                    .separated(members, "|", |printer, (direction, iri)| {
                        printer.text(direction).iri(iri);
                    })
                    .text(")")
            }
        }
    }
}

fn has_short_form(literal: oxrdf::LiteralRef<'_>) -> bool {
    let value = literal.value();
    match literal.datatype() {
        xsd::INTEGER => !value.is_empty() && value.bytes().all(|b| b.is_ascii_digit()),
        xsd::BOOLEAN => value == "true" || value == "false",
        _ => false,
    }
}
