//! JSON-LD. Its algorithms drop, without a word, whatever they cannot make RDF of. So the parser runs leniently,
//! and what it would have dropped is refused, kept or reported here.

mod contexts;
mod outline;
mod shared_context;

pub use contexts::{Context, Contexts};

use super::flaw::Flaw;
use super::intake::Intake;
use super::parser::{Input, Stop, drop_empty_language, take_checked};
use super::{MissingContext, place, some_of};
use crate::error::Result;
use outline::Outline;
use oxrdf::{BlankNode, NamedOrBlankNode, Quad, Term};
use oxrdfio::{JsonLdProfileSet, LoadedDocument, RdfFormat, ReaderQuadParser};
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

const JSON_LD: RdfFormat = RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() };

/// What the standard leaves out of a document that is not malformed.
#[derive(Default)]
struct Omissions {
    undefined_keys: BTreeSet<String>,
    relative_iris: BTreeSet<String>,
    /// The literals that start with `@`, which shows that they were not ignored.
    keyword_like_literals: BTreeSet<String>,
    /// Whether an undefined key has a node as its value. That node's own triples are to be left out too.
    has_nested_nodes: bool,
    /// Whether the strict parser would drop something that has been taken.
    needs_leniency: bool,
}

/// Gives the contexts that are missing. If there are none, the document has been read.
pub fn read(text: &[u8], contexts: &Contexts, intake: &mut Intake<'_>) -> Result<Vec<MissingContext>> {
    let data = intake.data;
    let outline = Outline::of(text, data.base_iri).map_err(|what| data.invalid(what))?;
    let named: BTreeSet<&str> = outline.references.iter().map(|reference| reference.url.as_str()).collect();
    let missing =
        |url: &str| MissingContext { url: url.to_owned(), is_named_by_document: named.contains(url) };
    // The outermost are certainly needed. Another may lie in a JSON literal, so it waits until the parser asks.
    let outermost: BTreeSet<&str> = (outline.references.iter())
        .filter(|reference| reference.is_outermost && contexts.get(&reference.url).is_none())
        .map(|reference| reference.url.as_str())
        .collect();
    if !outermost.is_empty() {
        return Ok(outermost.into_iter().map(missing).collect());
    }
    contexts.check_inclusions().map_err(|what| data.invalid(what))?;
    intake.held.add(outline.expansion_bytes.saturating_add(contexts.expansion_bytes()).min(1 << 31))?;

    let hoisted = shared_context::hoisted(text).filter(|_| contexts.all_propagate());
    if let Some(Ok(whole)) = hoisted.as_ref().map(|text| Outline::of(text, None)) {
        intake.held.add(whole.expansion_bytes)?;
    }

    let asked = Arc::new(Mutex::new(BTreeSet::new()));
    let parse = |is_lenient| {
        let (contexts, asked) = (contexts.clone(), Arc::clone(&asked));
        Input::new(hoisted.as_deref().unwrap_or(text), None)
            .parse(JSON_LD, is_lenient, data)
            .with_document_loader(move |url| {
                let (url, content) = match contexts.get(url) {
                    Some(context) => (context.location.clone(), context.json.clone()),
                    // Not an error: the parser panics at one for a context that another context names.
                    None => {
                        asked.lock().iter_mut().for_each(|asked| _ = asked.insert(url.to_owned()));
                        (url.to_owned(), br#"{"@context":{}}"#.to_vec())
                    }
                };
                Ok(LoadedDocument { url, content, format: JSON_LD })
            })
    };
    let outcome = take_all(parse(true), intake).and_then(|omissions| {
        if omissions.has_nested_nodes && !omissions.needs_leniency && !intake.has_flaws() {
            intake.restart();
            parse(false).try_for_each(|quad| intake.add_quad(quad?).map_err(Stop::Failed))?;
        }
        Ok(omissions)
    });
    if let Some(asked) = asked.lock().ok().filter(|asked| !asked.is_empty()) {
        return Ok(asked.iter().map(|url| missing(url)).collect());
    }
    let omissions = outcome.map_err(|stop| stop.into_error(data, |stop| place_of_flaw(stop, text)))?;
    report(&omissions, &outline, intake).map(|()| Vec::new())
}

fn take_all(quads: ReaderQuadParser<Input<'_>>, intake: &mut Intake<'_>) -> Result<Omissions, Stop> {
    let mut omissions = Omissions::default();
    for quad in quads {
        let mut quad = quad?;
        if let Term::Literal(literal) = &quad.object
            && literal.value().starts_with('@')
        {
            omissions.keyword_like_literals.insert(literal.value().to_owned());
        }
        if is_undefined(quad.predicate.as_str()) {
            omissions.has_nested_nodes |= !quad.object.is_literal();
            omissions.undefined_keys.insert(quad.predicate.into_string());
            continue;
        }
        omissions.needs_leniency |= drop_empty_language(&mut quad) || has_odd_label(&quad);
        match Flaw::of(&quad) {
            Some(flaw) if flaw.is_relative() && !intake.options.lenient => {
                omissions.relative_iris.insert(flaw.text);
            }
            flaw => take_checked(quad, flaw, intake)?,
        }
    }
    Ok(omissions)
}

/// Whether a key has expanded to nothing that starts like an IRI.
fn is_undefined(key: &str) -> bool {
    !key.split_once(':').is_some_and(|(scheme, _)| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
    })
}

/// JSON-LD allows any blank node label, but the strict parser only Turtle's.
fn has_odd_label(quad: &Quad) -> bool {
    let is_odd = |node: &BlankNode| BlankNode::new(node.as_str()).is_err();
    matches!(&quad.subject, NamedOrBlankNode::BlankNode(node) if is_odd(node))
        || matches!(&quad.object, Term::BlankNode(node) if is_odd(node))
        || matches!(&quad.graph_name, oxrdf::GraphName::BlankNode(node) if is_odd(node))
}

/// The parser reads a whole object before it gives a quad, so only a term that is written out can be placed.
fn place_of_flaw(stop: &Stop, text: &[u8]) -> Option<String> {
    let Stop::Flaw(flaw) = stop else { return None };
    let quoted = format!("\"{}\"", flaw.text);
    text.windows(quoted.len()).position(|window| window == quoted.as_bytes()).map(|at| place(text, at))
}

fn report(omissions: &Omissions, outline: &Outline, intake: &mut Intake<'_>) -> Result<()> {
    let Omissions { undefined_keys, relative_iris, .. } = omissions;
    if !undefined_keys.is_empty() {
        if intake.is_empty() && !outline.has_context {
            return Err(intake.data.invalid("it is JSON, but not JSON-LD: it has no @context"));
        }
        let keys = some_of(undefined_keys.iter().map(String::as_str));
        intake.warn(
            "undefined-keys",
            format!("its @context gives no IRI for {keys}, so those values were left out"),
        );
    }
    if outline.has_loose_values {
        intake.warn("loose-values", "a @value or @list that belongs to no property was left out");
    }
    let ignored = outline.keyword_like_values.difference(&omissions.keyword_like_literals);
    let words = some_of(outline.false_keywords.iter().chain(ignored).map(String::as_str));
    if !words.is_empty() {
        intake.warn(
            "undefined-keys",
            format!("JSON-LD has no keyword {words}, and ignores what it is used in"),
        );
    }
    if !relative_iris.is_empty() {
        let iris = some_of(relative_iris.iter().map(String::as_str));
        let what = format!(
            "the triples with the relative IRIs {iris} were left out. Give a baseIRI, or keep such terms with the option lenient (--lenient)."
        );
        intake.warnings.push(intake.data.warning("relative-iris", what).incomplete());
    }
    Ok(())
}
