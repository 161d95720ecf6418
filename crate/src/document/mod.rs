//! Reads a document's bytes into quads: all of them, or the reason why not.

use crate::error::{Error, ErrorCode, Result};
use crate::solutions::{Dictionary, Held, MAX_TRIPLE_DEPTH, Quad, TermId, UNBOUND};
use crate::warning::Warning;
use oxrdf::{GraphName, NamedNode};
use oxrdfio::{RdfFormat, RdfParseError, RdfParser};
use rustc_hash::FxHashMap;

/// An RDF document to query together with the endpoints.
#[derive(Clone, Copy, Debug, Default)]
pub struct Data<'a> {
    /// In UTF-8.
    pub bytes: &'a [u8],
    /// A media type or a file extension.
    pub format: &'a str,
    /// What messages call it.
    pub name: &'a str,
    pub base_iri: Option<&'a str>,
    /// The named graph that its default graph goes to.
    pub graph: Option<&'a str>,
    /// Whether its blank node labels are kept, and shared with other data that keeps them.
    pub keep_labels: bool,
}

/// What a document holds.
pub struct Contents {
    pub quads: Vec<Quad>,
    /// The graph that it was loaded into, which exists even if it is empty.
    pub graph: Option<TermId>,
    pub warnings: Vec<Warning>,
}

impl Data<'_> {
    pub(crate) fn rdf_format(format: &str) -> Option<RdfFormat> {
        let format = format.trim().trim_start_matches('.').to_ascii_lowercase();
        match format.as_str() {
            "turtle" => Some(RdfFormat::Turtle),
            "owl" | "rdfxml" => Some(RdfFormat::RdfXml),
            "ntriples" | "n-triples" => Some(RdfFormat::NTriples),
            "nquads" | "n-quads" => Some(RdfFormat::NQuads),
            _ => RdfFormat::from_media_type(&format).or_else(|| RdfFormat::from_extension(&format)),
        }
    }

    /// The extension of a URL that plainly names an RDF document.
    pub(crate) fn format_in_url(url: &str) -> Option<&str> {
        let path = url.split(['?', '#']).next()?.splitn(4, '/').nth(3)?;
        let (_, extension) = path.rsplit('/').next()?.rsplit_once('.')?;
        (!matches!(extension, "json" | "txt" | "xml") && Self::rdf_format(extension).is_some())
            .then_some(extension)
    }

    fn invalid(&self, what: impl std::fmt::Display) -> Error {
        Error::new(ErrorCode::InvalidData, format!("{}: {what}", self.name))
    }

    fn parser(&self) -> Result<RdfParser> {
        let unknown = || {
            self.invalid(format!(
                "the format {:?} is not Turtle, TriG, N-Triples, N-Quads, RDF/XML or JSON-LD",
                self.format
            ))
        };
        let mut parser = RdfParser::from_format(Self::rdf_format(self.format).ok_or_else(unknown)?);
        if let Some(base) = self.base_iri {
            parser = parser
                .with_base_iri(base)
                .map_err(|e| self.invalid(format!("its base {base:?} is not an absolute IRI: {e}")))?;
        }
        if let Some(graph) = self.graph {
            parser = parser.with_default_graph(
                NamedNode::new(graph)
                    .map_err(|e| self.invalid(format!("its graph {graph:?} is not an IRI: {e}")))?,
            );
        }
        Ok(parser)
    }

    /// `read` is how far the parser had got, for the formats whose errors have no place.
    fn parse_error(&self, error: RdfParseError, text: &[u8], read: usize) -> Error {
        let located = if let RdfParseError::Syntax(error) = &error { error.location() } else { None };
        let (line, column) = located
            .map(|range| (range.start.line as usize, range.start.column as usize))
            .unwrap_or_else(|| {
                let before = String::from_utf8_lossy(&text[..read]);
                let before = before.trim_end();
                (
                    before.matches('\n').count(),
                    before.rsplit('\n').next().map_or(0, |line| line.chars().count().saturating_sub(1)),
                )
            });
        let message = error.to_string();
        let message = message
            .strip_prefix("Parser error")
            .and_then(|rest| rest.split_once(": "))
            .map_or(message.as_str(), |(_, what)| what);
        self.invalid(format!("line {}, column {}: {message}", line + 1, column + 1))
    }
}

/// Gives out one tag at a time, so that how much has been read tells where an XML parser stopped.
struct Counting<'a> {
    text: &'a [u8],
    read: &'a std::cell::Cell<usize>,
}

impl std::io::Read for Counting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let rest = &self.text[self.read.get()..];
        let rest = &rest[..rest.len().min(buffer.len())];
        let is_xml = self.text.trim_ascii_start().starts_with(b"<?xml")
            || self.text.trim_ascii_start().starts_with(b"<rdf:");
        let length = memchr::memchr(b'>', rest).filter(|_| is_xml).map_or(rest.len(), |end| end + 1);
        buffer[..length].copy_from_slice(&rest[..length]);
        self.read.set(self.read.get() + length);
        Ok(length)
    }
}

/// `held` counts the memory that reading takes.
pub fn read(data: &Data<'_>, terms: &mut Dictionary, held: &Held) -> Result<Contents> {
    let text = data.bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(data.bytes);
    let (read, mut quads, mut labels) = (std::cell::Cell::new(0), Vec::new(), FxHashMap::default());
    let mut blank = |terms: &mut Dictionary, label: &str| match data.keep_labels {
        true => terms.labelled_blank(label),
        false => *labels.entry(label.to_owned()).or_insert_with(|| terms.blank(false)),
    };
    let before = terms.bytes();
    for quad in data.parser()?.for_reader(Counting { text, read: &read }) {
        let quad = quad.map_err(|error| data.parse_error(error, text, read.get()))?;
        let graph = match &quad.graph_name {
            GraphName::DefaultGraph => UNBOUND,
            GraphName::NamedNode(iri) => terms.iri(iri.as_str()),
            GraphName::BlankNode(node) => blank(terms, node.as_str()),
        };
        let parts = [quad.subject.as_ref().into(), quad.predicate.as_ref().into(), quad.object.as_ref()];
        let [Some(subject), Some(predicate), Some(object)] =
            parts.map(|part| terms.term_with(part, &mut blank))
        else {
            // Dropping it would recurse as deeply as it nests.
            std::mem::forget(quad);
            return Err(data.invalid(format!("its triple terms nest more than {} deep", MAX_TRIPLE_DEPTH)));
        };
        quads.push([graph, subject, predicate, object]);
        if quads.len() % 4096 == 0 {
            held.set(quads.len() * 4 * size_of::<Quad>() + terms.bytes() - before)?;
        }
    }
    Ok(Contents { quads, graph: data.graph.map(|graph| terms.iri(graph)), warnings: Vec::new() })
}
