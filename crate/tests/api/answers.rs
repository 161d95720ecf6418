//! `Federator`, its streams and its builders.

use crate::server::{RESULTS, Server, respond};
use crate::{dataset, federator, lines, options};
use futures::executor::{block_on, block_on_stream};
use futures::{StreamExt, TryStreamExt};
use oxrdf::{Literal, Variable};
use std::cell::Cell;
use std::rc::Rc;
use tributary::{Answer, Data, EndpointOptions, ErrorCode, Limits, ReadOptions, RunEvent, Strategy};

#[test]
fn solutions_have_terms_by_name_from_endpoints_and_local_data() {
    let places = Server::endpoint(":london :name 'London'@en ; :in :uk . :paris :name 'Paris' .");
    let countries = Server::endpoint(":uk :code 44 .");
    let federator = federator().with_dataset(dataset(":ada :livesIn :london . :bo :livesIn :paris ."));
    let query = format!(
        "SELECT ?name ?code {{ ?who :livesIn ?city SERVICE <{0}> {{ ?city :name ?name }}
           OPTIONAL {{ SERVICE <{0}> {{ ?city :in ?country }} SERVICE <{1}> {{ ?country :code ?code }} }} }} ORDER BY ?who",
        places.url, countries.url
    );
    let mut solutions = federator.select(query).unwrap();
    assert_eq!(solutions.variables(), ["name", "code"].map(Variable::new_unchecked));
    assert!(places.requests().is_empty());

    let ada = block_on(solutions.try_next()).unwrap().unwrap();
    assert_eq!(ada["name"], Literal::new_language_tagged_literal_unchecked("London", "en").into());
    assert_eq!(ada["code"], Literal::from(44).into());
    assert_eq!((solutions.report().complete, solutions.report().rows), (false, 1));
    assert_eq!(block_on(solutions.try_next()).unwrap().unwrap().get("code"), None);
    assert!(block_on(solutions.next()).is_none() && solutions.report().complete);
}

#[test]
fn each_form_has_its_answer() {
    let federator = federator().with_dataset(dataset(":a :p <<( :b :q 'x'@ar--rtl )>> ."));
    assert!(block_on(federator.ask("ASK { :a :p ?o }")).unwrap());
    assert!(matches!(block_on(federator.query("ASK { :b :p ?o }")), Ok(Answer::Boolean(false))));
    for query in ["CONSTRUCT WHERE { ?s ?p ?o }", "DESCRIBE :a"] {
        let quads: Vec<_> = block_on(federator.construct(query).unwrap().try_collect()).unwrap();
        assert_eq!(oxrdf::Dataset::from_iter(quads), crate::quads(":a :p <<( :b :q 'x'@ar--rtl )>> ."));
    }
    let error = federator.select("ASK {}").unwrap_err();
    assert_eq!(error.message, "this is an ASK query; run it with Federator::ask or Federator::query");
    assert_eq!(federator.select("SELECT * {").unwrap_err().code, ErrorCode::SyntaxError);
}

/// The engine only warns of this, and calls the answer incomplete.
const DOUBTFUL: &str = "{ VALUES ?n { 1 2 } FILTER(?n = 1 || :unknown(?n)) }";

#[test]
fn an_answer_in_doubt_ends_with_an_error_after_its_rows() {
    let mut solutions = block_on_stream(federator().select(format!("SELECT * {DOUBTFUL}")).unwrap());
    assert!(solutions.next().unwrap().is_ok());
    let error = solutions.next().unwrap().unwrap_err();
    assert!(error.code == ErrorCode::IncompleteAnswer && error.message.contains("unknown"), "{error}");
    assert!(solutions.next().is_none() && solutions.next().is_none());

    let quads = federator().construct(format!("CONSTRUCT {{ :a :p ?n }} {DOUBTFUL}")).unwrap();
    assert_eq!(block_on_stream(quads).map(|quad| quad.is_ok()).collect::<Vec<_>>(), [true, false]);
}

#[test]
fn partial_answers_must_be_asked_for_and_never_make_a_boolean() {
    let (up, down) =
        (Server::endpoint(":a :p 1 ."), Server::new(|_, stream| respond(stream, 401, RESULTS, b"")));
    let both = options().with_source(&up.url).with_source(&down.url);
    assert!(lines(&federator().with_options(both.clone()), "SELECT * { ?s :p ?o }").is_err());

    let lenient = federator().with_options(both.with_partial(true));
    let mut solutions = lenient.select("SELECT * { ?s :p ?o }").unwrap();
    assert_eq!(block_on(solutions.by_ref().try_collect::<Vec<_>>()).unwrap().len(), 1);
    assert!(!solutions.report().complete);
    let error = block_on(lenient.ask("ASK { ?s :p 2 }")).unwrap_err();
    assert_eq!((error.code, error.endpoint), (ErrorCode::IncompleteAnswer, Some(down.url)));
}

#[test]
fn builders_reach_the_engine() {
    let server = Server::endpoint(":a :p 1 . :b :p 2 . :c :p 3 .");
    let settings =
        EndpointOptions::new().with_url(&server.url).with_strategy(Strategy::Values).with_batch_size(1);
    let batched = options().with_endpoint("http://example.org/mirrored", settings);
    let query = "SELECT ?o { VALUES ?s { :a :b :c } SERVICE :mirrored { ?s :p ?o } }";
    assert_eq!(lines(&federator().with_options(batched.clone()), query).unwrap().len(), 3);
    assert_eq!(server.requests().len(), 3);

    let limited = federator().with_options(batched.with_limits(Limits::new().with_requests(2)));
    assert_eq!(lines(&limited, query).unwrap_err().code, ErrorCode::LimitExceeded);
}

#[test]
fn a_binding_stays_a_value() {
    let value = Literal::from("\" } UNION { ?s ?p ?o \\u0041 \n \u{0} 😀");
    let federator = federator().with_options(options().with_binding("x", value.clone()));
    let solutions: Vec<_> =
        block_on(federator.select("SELECT ?y { BIND(?x AS ?y) }").unwrap().try_collect()).unwrap();
    assert_eq!(solutions.iter().map(|solution| &solution["y"]).collect::<Vec<_>>(), [&value.into()]);
}

#[test]
fn the_caller_hears_of_requests_and_may_refuse_an_endpoint() {
    let (server, heard) = (Server::endpoint(":a :p 1 ."), Rc::new(Cell::new(0)));
    let query = format!("SELECT ?o {{ VALUES ?at {{ <{}> }} SERVICE ?at {{ :a :p ?o }} }}", server.url);
    let refusing = federator().with_allow(|_, _| false);
    assert_eq!(lines(&refusing, &query).unwrap_err().code, ErrorCode::EndpointNotAllowed);

    let count = Rc::clone(&heard);
    let listening = federator().with_listener(move |event| {
        count.update(|n| n + usize::from(matches!(event, RunEvent::Request { .. })))
    });
    assert_eq!(lines(&listening, &query).unwrap().len(), 1);
    assert_eq!(heard.get(), server.requests().len());
}

#[test]
fn an_empty_answer_is_explained_from_the_federator_s_data() {
    let federator = federator().with_dataset(dataset(":a :name 'Ada'@en ."));
    let diagnosis = block_on(federator.diagnose("SELECT * { ?s :name 'Ada' }")).unwrap();
    assert!(diagnosis.is_empty && diagnosis.diagnostics[0].message.contains("@en"), "{diagnosis:?}");
}

#[test]
fn loading_fetches_a_context() {
    let context = br#"{"@context": {"name": "http://example.org/name"}}"#;
    let server = Server::new(|_, stream| respond(stream, 200, "Content-Type: application/ld+json", context));
    let document = format!(r#"{{"@context": "{}", "@id": "urn:ada", "name": "Ada"}}"#, server.url);
    let loaded =
        block_on(federator().load(&Data::new(&document, "jsonld"), &ReadOptions::default())).unwrap();
    assert_eq!(
        lines(&federator().with_dataset(loaded), "SELECT ?s { ?s :name 'Ada' }").unwrap(),
        ["?s=<urn:ada>"]
    );
}
