//! What must be known of a JSON-LD text before it is expanded.

use crate::document::excerpt;
use json_event_parser::{JsonEvent, SliceJsonParser};
use oxiri::Iri;
use std::collections::BTreeSet;

/// Of objects and arrays. Expansion recurses.
const MAX_DEPTH: usize = 128;
/// Expansion holds an outermost object's events in up to three lists at once, and each text on the heap.
const BYTES_PER_EVENT: usize = 3 * size_of::<JsonEvent<'_>>() + 16;
const KEYWORDS: &str = "base container context direction graph id import included index json language list nest none \
    prefix propagate protected reverse set type value version vocab";

/// A place where a context is named by URL.
pub struct Reference {
    pub url: String,
    /// Whether it is the `@context` of an outermost object, and not that of a term or an inner node.
    pub is_outermost: bool,
}

#[derive(Default)]
pub struct Outline {
    pub references: Vec<Reference>,
    pub has_context: bool,
    /// Whether it is one object with a `@context`, as a context's own document must be.
    pub is_context: bool,
    /// Such as `@ID`. JSON-LD reserves them, and ignores whatever they are in.
    pub false_keywords: BTreeSet<String>,
    /// Other values of that form, such as `@ada`. Those that their term makes IRIs are ignored too.
    pub keyword_like_values: BTreeSet<String>,
    /// Whether a `@value` or `@list` is no property's value.
    pub has_loose_values: bool,
    pub expansion_bytes: usize,
}

/// What the values under a key are.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Context,
    Identifier,
    Nodes,
    Other,
}

impl Outline {
    pub fn of(text: &[u8], base: Option<&str>) -> Result<Self, String> {
        let base = base.and_then(|base| Iri::parse(base).ok());
        let (mut outline, mut parser) = (Self::default(), SliceJsonParser::new(text));
        // One for each open object or array.
        let mut roles: Vec<Role> = Vec::new();
        let (mut open_objects, mut bytes) = (0, 0usize);
        loop {
            let event = parser.parse_next().map_err(|error| {
                let start = error.location().start;
                format!("line {}, column {}: {}", start.line + 1, start.column + 1, excerpt(error.message()))
            })?;
            let role = roles.last().copied().unwrap_or(Role::Nodes);
            let length = if let JsonEvent::String(text) | JsonEvent::ObjectKey(text) = &event {
                text.len()
            } else {
                0
            };
            bytes = if open_objects == 0 { 0 } else { bytes.saturating_add(BYTES_PER_EVENT + length) };
            outline.expansion_bytes = outline.expansion_bytes.max(bytes.min(1 << 31));
            match event {
                JsonEvent::Eof => return Ok(outline),
                JsonEvent::StartObject | JsonEvent::StartArray if roles.len() == MAX_DEPTH => {
                    return Err(format!("its objects and arrays nest more than {MAX_DEPTH} deep"));
                }
                JsonEvent::StartObject | JsonEvent::StartArray => {
                    open_objects += usize::from(event == JsonEvent::StartObject);
                    roles.push(role);
                }
                JsonEvent::EndObject | JsonEvent::EndArray => {
                    open_objects -= usize::from(event == JsonEvent::EndObject);
                    roles.pop();
                }
                JsonEvent::ObjectKey(key) => {
                    outline.has_context |= key == "@context";
                    outline.is_context |= key == "@context" && roles.len() == 1;
                    outline.note_if_false_keyword(&key);
                    roles.pop();
                    outline.has_loose_values |= matches!(&*key, "@value" | "@list")
                        && matches!(roles.last(), None | Some(Role::Nodes));
                    roles.push(match &*key {
                        "@graph" => Role::Nodes,
                        "@context" | "@import" => Role::Context,
                        "@id" | "@type" => Role::Identifier,
                        _ => Role::Other,
                    });
                }
                JsonEvent::Null if !roles.is_empty() => {}
                _ if open_objects == 0 => {
                    return Err("it is JSON, but not JSON-LD: a value lies outside any object".into());
                }
                JsonEvent::String(url) if role == Role::Context => {
                    let resolved = base.as_ref().and_then(|base| base.resolve(&url).ok());
                    let url = resolved.map_or_else(|| url.into_owned(), Iri::into_inner);
                    outline.references.push(Reference { url, is_outermost: open_objects == 1 });
                }
                JsonEvent::String(value) if role == Role::Identifier => outline.note_if_false_keyword(&value),
                JsonEvent::String(value) if is_false_keyword(&value) => {
                    outline.keyword_like_values.insert(value.into_owned());
                }
                _ => {}
            }
        }
    }

    fn note_if_false_keyword(&mut self, text: &str) {
        if is_false_keyword(text) {
            self.false_keywords.insert(text.to_owned());
        }
    }
}

fn is_false_keyword(text: &str) -> bool {
    text.strip_prefix('@').is_some_and(|word| {
        !word.is_empty()
            && word.bytes().all(|byte| byte.is_ascii_alphabetic())
            && !KEYWORDS.split(' ').any(|keyword| keyword == word)
    })
}
