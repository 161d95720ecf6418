//! `syntax-error`: the text is not a SPARQL query.
//!
//! The parser words the message. This adds the fixes: a well-known prefix, or the right spelling.

use crate::analysis::*;
use crate::syntax::{Cause, Span, SyntaxError};

const WELL_KNOWN_PREFIXES: [(&str, &str); 38] = [
    ("bd", "http://www.bigdata.com/rdf#"),
    ("dbo", "http://dbpedia.org/ontology/"),
    ("dbp", "http://dbpedia.org/property/"),
    ("dbr", "http://dbpedia.org/resource/"),
    ("dc", "http://purl.org/dc/elements/1.1/"),
    ("dcat", "http://www.w3.org/ns/dcat#"),
    ("dct", "http://purl.org/dc/terms/"),
    ("dcterms", "http://purl.org/dc/terms/"),
    ("foaf", "http://xmlns.com/foaf/0.1/"),
    ("geo", "http://www.opengis.net/ont/geosparql#"),
    ("hint", "http://www.bigdata.com/queryHints#"),
    ("mwapi", "https://www.mediawiki.org/ontology#API/"),
    ("obo", "http://purl.obolibrary.org/obo/"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("p", "http://www.wikidata.org/prop/"),
    ("pq", "http://www.wikidata.org/prop/qualifier/"),
    ("pr", "http://www.wikidata.org/prop/reference/"),
    ("prov", "http://www.w3.org/ns/prov#"),
    ("ps", "http://www.wikidata.org/prop/statement/"),
    ("psv", "http://www.wikidata.org/prop/statement/value/"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("rh", "http://rdf.rhea-db.org/"),
    ("schema", "http://schema.org/"),
    ("sd", "http://www.w3.org/ns/sparql-service-description#"),
    ("sh", "http://www.w3.org/ns/shacl#"),
    ("skos", "http://www.w3.org/2004/02/skos/core#"),
    ("taxon", "http://purl.uniprot.org/taxonomy/"),
    ("uniprotkb", "http://purl.uniprot.org/uniprot/"),
    ("up", "http://purl.uniprot.org/core/"),
    ("vcard", "http://www.w3.org/2006/vcard/ns#"),
    ("void", "http://rdfs.org/ns/void#"),
    ("wd", "http://www.wikidata.org/entity/"),
    ("wds", "http://www.wikidata.org/entity/statement/"),
    ("wdt", "http://www.wikidata.org/prop/direct/"),
    ("wdtn", "http://www.wikidata.org/prop/direct-normalized/"),
    ("wikibase", "http://wikiba.se/ontology#"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
];

pub fn diagnostic(error: SyntaxError) -> Diagnostic {
    let mut diagnostic =
        Diagnostic::new(DiagnosticCode::SyntaxError, Severity::Error, error.message, error.span);
    if let Some((message, span)) = error.related {
        diagnostic.relate(message, span);
    }
    diagnostic.fixes.extend(match error.cause {
        Cause::UndeclaredPrefix(prefix) => {
            WELL_KNOWN_PREFIXES.iter().find(|(name, _)| *name == prefix).map(|(_, iri)| {
                let declaration = format!("PREFIX {prefix}: <{iri}>\n");
                Fix::safe(
                    format!("Declare {prefix}: as <{iri}>"),
                    vec![Edit::new(Span::default(), declaration)],
                )
            })
        }
        Cause::Misspelt(right) => {
            let title = if right == " " { "Remove it".to_owned() } else { format!("Change to {right}") };
            Some(Fix::safe(title, vec![Edit::new(error.span, right)]))
        }
        _ => None,
    });
    diagnostic
}
