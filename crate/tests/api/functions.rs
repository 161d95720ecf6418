//! Functions of the caller's.

use crate::server::Server;
use crate::{EX, dataset, federator, lines, options, transport};
use oxrdf::{Literal, NamedNode, Term};
use std::cell::Cell;
use std::rc::Rc;
use tributary::Transport;

fn name(local: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{EX}{local}"))
}

fn shout(arguments: &[Term]) -> Option<Term> {
    let [Term::Literal(text)] = arguments else { return None };
    Some(Literal::from(text.value().to_uppercase()).into())
}

#[test]
fn a_function_is_called_here_and_never_sent() {
    let server = Server::endpoint(":a :p 'x' . :b :p :c .");
    let federator =
        federator().with_function(name("shout"), shout).with_options(options().with_source(&server.url));
    let query = "SELECT ?s ?loud { ?s :p ?o BIND(:shout(?o) AS ?loud) }";
    assert_eq!(lines(&federator, query).unwrap(), ["?loud=\"X\" ?s=<a>", "?s=<b>"]);
    assert!(server.requests().iter().all(|request| !request.query().contains("shout")));
    assert!(federator.analyse(query).unwrap().diagnostics.is_empty());
}

#[test]
fn a_function_may_take_nothing_and_give_back_a_blank_node() {
    let federator = federator()
        .with_dataset(dataset(":a :p [ :q 'inner' ] ."))
        .with_function(name("same"), |arguments| arguments.first().cloned())
        .with_function(name("q"), |_| Some(name("q").into()));
    let query = "SELECT ?o { :a :p ?node BIND(:same(?node) AS ?again) BIND(:q() AS ?q) ?again ?q ?o }";
    assert_eq!(lines(&federator, query).unwrap(), ["?o=\"inner\""]);
}

#[test]
fn calls_that_wait_overlap_and_keep_to_their_rows() {
    let (begun, clock) = (Rc::new(Cell::new(0)), transport());
    let federator = federator().with_async_function(name("slowly"), move |arguments| {
        let (begun, pause) = (Rc::clone(&begun), clock.sleep(0.0));
        async move {
            begun.update(|count| count + 1);
            pause.await;
            shout(&arguments).filter(|_| begun.get() == 2)
        }
    });
    let answer = lines(&federator, "SELECT * { VALUES ?a { 'x' 'y' } BIND(:slowly(?a) AS ?b) }");
    assert_eq!(answer.unwrap(), ["?a=\"x\" ?b=\"X\"", "?a=\"y\" ?b=\"Y\""]);
}
