//! Stores of the caller's.

use crate::server::Server;
use crate::{EX, dataset, federator, lines, quads};
use futures::{Stream, StreamExt, stream};
use oxrdf::{GraphName, Literal, NamedNode, Quad};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use tributary::{ErrorCode, QuadPattern, QuadSource, SourceError};

const DATA: &str = ":a :p :b, 'say \"x\"\\n'@en, [ :q 01 ] . :b :p :c . :c :r <<( :a :p :b )>> . :g { :a :p :d } :h { :d :p :e }";

/// Gives all that it has, twice, whatever it is asked.
struct Careless(oxrdf::Dataset);

impl QuadSource for Careless {
    fn quads_matching(&self, _: &QuadPattern) -> impl Stream<Item = Result<Quad, SourceError>> {
        stream::iter(self.0.iter().chain(&self.0).map(|quad| Ok(quad.into_owned())))
    }
}

#[test]
fn a_source_answers_as_the_same_data_loaded_does() {
    let loaded = federator().with_dataset(dataset(DATA));
    for query in [
        "SELECT ?o { :a :p ?o FILTER(!isBlank(?o)) }",
        "SELECT ?n { :a :p ?blank . ?blank :q ?n }",
        "SELECT ?z { ?x :p ?y . ?y :p ?z }",
        "SELECT ?s { ?s :p+ :c }",
        "SELECT * { ?s :r <<( ?a :p ?b )>> }",
        "SELECT * { GRAPH ?g { ?s ?p ?o } }",
        "SELECT * { GRAPH :h { ?s ?p ?o } }",
        "SELECT * FROM :g FROM :h { :a :p/:p ?o }",
        "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }",
    ] {
        let expected = lines(&loaded, query).unwrap();
        assert!(!expected.is_empty(), "{query}");
        assert_eq!(lines(&federator().with_quad_source(quads(DATA)), query).unwrap(), expected, "{query}");
        assert_eq!(
            lines(&federator().with_quad_source(Careless(quads(DATA))), query).unwrap(),
            expected,
            "{query}"
        );
    }
}

/// `:n0 :value 0` and so on without end, failing at the given number.
#[derive(Default)]
struct Numbers {
    fails_at: Cell<Option<i64>>,
    asked: RefCell<Vec<QuadPattern>>,
}

impl QuadSource for Numbers {
    fn name(&self) -> &str {
        "the numbers"
    }

    fn quads_matching(&self, pattern: &QuadPattern) -> impl Stream<Item = Result<Quad, SourceError>> {
        self.asked.borrow_mut().push(pattern.clone());
        let iri = |name: &str| NamedNode::new_unchecked(format!("{EX}{name}"));
        let count = if pattern.subject.is_some() { 10 } else { i64::MAX };
        stream::iter(0..count).map(move |n| match self.fails_at.get() == Some(n) {
            true => Err("the disk is gone".into()),
            false => {
                Ok(Quad::new(iri(&format!("n{n}")), iri("value"), Literal::from(n), GraphName::DefaultGraph))
            }
        })
    }
}

#[test]
fn a_source_is_asked_only_for_what_is_needed_and_its_failure_is_the_query_s() {
    let (numbers, server) = (Rc::new(Numbers::default()), Server::endpoint(":a :likes :n7 ."));
    let federator = federator().with_quad_source(Rc::clone(&numbers));
    assert_eq!(lines(&federator, "SELECT * { ?s :value ?n } LIMIT 3").unwrap().len(), 3);

    let joined = format!("SELECT ?n {{ SERVICE <{}> {{ :a :likes ?s }} ?s :value ?n }}", server.url);
    assert_eq!(lines(&federator, joined).unwrap(), ["?n=\"7\"^^<integer>"]);
    assert!(numbers.asked.borrow().last().unwrap().subject.is_some());

    numbers.fails_at.set(Some(500));
    let error = lines(&federator, "SELECT * { ?s :value ?n }").unwrap_err();
    assert_eq!(
        (error.code, error.message.as_str()),
        (ErrorCode::InvalidData, "the numbers: the disk is gone")
    );
}
