//! Queries a `HashMap` as if it were RDF, with a function written in Rust.
//!
//! ```sh
//! cargo run --features http --example custom_source
//! ```

use futures::executor::block_on_stream;
use futures::{Stream, stream};
use std::collections::HashMap;
use tributary::oxrdf::{GraphName, Literal, NamedNode, NamedNodeRef, NamedOrBlankNode, Quad, Term};
use tributary::{Federator, Options, QuadPattern, QuadSource, SourceError};

const EX: &str = "http://example.org/";
const IN_STOCK: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("http://example.org/inStock");

struct Stock(HashMap<&'static str, i64>);

impl QuadSource for Stock {
    fn quads_matching(&self, pattern: &QuadPattern) -> impl Stream<Item = Result<Quad, SourceError>> {
        // Only the subject is looked up. The engine drops the quads that differ elsewhere.
        let items: Vec<_> = match &pattern.subject {
            Some(NamedOrBlankNode::NamedNode(iri)) => iri
                .as_str()
                .strip_prefix(EX)
                .and_then(|item| self.0.get_key_value(item))
                .into_iter()
                .collect(),
            _ => self.0.iter().collect(),
        };
        stream::iter(items.into_iter().map(|(item, count)| {
            let subject = NamedNode::new(format!("{EX}{item}"))?;
            Ok(Quad::new(subject, IN_STOCK, Literal::from(*count), GraphName::DefaultGraph))
        }))
    }
}

/// How many to order, to have a hundred.
fn shortfall(arguments: &[Term]) -> Option<Term> {
    let [Term::Literal(count)] = arguments else { return None };
    Some(Literal::from(100i64.checked_sub(count.value().parse().ok()?)?).into())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let federator = Federator::http()
        .with_options(Options::new().with_prefix("", EX))
        .with_quad_source(Stock(HashMap::from([("bolts", 120), ("nuts", 3), ("washers", 0)])))
        .with_function(NamedNode::new(format!("{EX}shortfall"))?, shortfall);

    let query = "SELECT ?item (STR(:shortfall(?count)) AS ?order)
        { ?item :inStock ?count FILTER(?count < 10) } ORDER BY ?count";
    for solution in block_on_stream(federator.select(query)?) {
        let solution = solution?;
        println!("order {} of {}", solution["order"], solution["item"]);
    }
    Ok(())
}
