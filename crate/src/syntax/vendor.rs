//! Blazegraph's pseudo-services and hints, known from Wikidata. They are not endpoints: only the server
//! that they are sent to understands them.

use super::*;
use oxrdf::Term;

const NAMESPACES: [&str; 2] = ["http://wikiba.se/ontology#", "http://www.bigdata.com/"];
const LABEL_SERVICE: &str = "http://wikiba.se/ontology#label";
const HINTS: &str = "http://www.bigdata.com/queryHints#";
const LABEL_SUFFIXES: [&str; 3] = ["Label", "Description", "AltLabel"];

pub fn is_vendor_iri(iri: &str) -> bool {
    NAMESPACES.iter().any(|namespace| iri.starts_with(namespace))
}

impl Service {
    pub fn is_vendor_feature(&self) -> bool {
        matches!(&self.target, Target::Iri(iri) if is_vendor_iri(iri.as_str()))
    }

    /// For a vendor's feature with no endpoint around it.
    pub fn why_it_needs_an_endpoint(&self, query: &Query) -> String {
        let name = query.printer().readable().target(&self.target).fragment();
        format!(
            "{name} is not an endpoint but a feature of Wikidata's server; put it, with its patterns, inside \
             SERVICE <https://query.wikidata.org/sparql> {{ … }}, or make that endpoint the only source"
        )
    }

    pub fn is_label_service(&self) -> bool {
        matches!(&self.target, Target::Iri(iri) if iri.as_str() == LABEL_SERVICE)
    }
}

impl TriplePattern {
    pub fn is_hint(&self) -> bool {
        matches!(&self.subject, Slot::Term(Term::NamedNode(iri)) if iri.as_str().starts_with(HINTS))
    }
}

impl Pattern {
    pub fn uses_vendor_feature(&self) -> bool {
        self.any(&|pattern| pattern.as_service().is_some_and(Service::is_vendor_feature))
    }
}

/// Pairs of a variable in `subjects` and one that the label service fills for it (`?item`, `?itemLabel`).
pub fn label_variables(subjects: &VarSet, variables: &Variables) -> Vec<(Var, Var)> {
    let subject_of = |label: Var, suffix: &str| {
        let stem = variables.name(label).strip_suffix(suffix)?;
        subjects.iter().find(|var| variables.name(*var) == stem).map(|subject| (subject, label))
    };
    (0..variables.count())
        .map(Var)
        .filter(|label| !subjects.contains(*label))
        .filter_map(|label| LABEL_SUFFIXES.iter().find_map(|suffix| subject_of(label, suffix)))
        .collect()
}
