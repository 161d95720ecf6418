//! Headers that a function gives.

use crate::server::{RESULTS, Server, respond, results};
use crate::{federator, lines, quads};
use std::cell::Cell;
use std::convert::Infallible;
use std::rc::Rc;
use tributary::ErrorCode;

fn scan(url: &str) -> String {
    format!("SELECT ?o {{ SERVICE SILENT <{url}> {{ :a :p ?o }} }}")
}

fn token(value: impl ToString) -> Vec<(String, String)> {
    vec![("X-Token".to_owned(), value.to_string())]
}

#[test]
fn a_refused_token_is_renewed_once() {
    for is_async in [false, true] {
        let data = quads(":a :p :b .");
        let server = Server::new(move |request, stream| match request.headers["x-token"].as_str() {
            "1" => respond(stream, 200, RESULTS, &results(&request.query(), &data)),
            _ => respond(stream, 401, "WWW-Authenticate: Bearer", b"expired"),
        });
        let renewals = Rc::new(Cell::new(0));
        let headers = move |is_retry| {
            renewals.set(renewals.get() + i32::from(is_retry));
            Ok::<_, Infallible>(token(renewals.get()))
        };
        let federator = match is_async {
            true => federator()
                .with_async_headers(&server.url, move |is_retry| std::future::ready(headers(is_retry))),
            false => federator().with_headers(&server.url, headers),
        };
        assert_eq!(lines(&federator, scan(&server.url)).unwrap(), ["?o=<b>"]);
        assert!(server.requests().iter().all(|request| !request.headers.contains_key("tributary-headers")));
    }
}

#[test]
fn they_do_not_follow_a_redirect() {
    let other = Server::endpoint(":a :p :b .");
    let location = format!("Location: {}", other.url);
    let server = Server::new(move |_, stream| respond(stream, 307, &location, b""));
    let federator = federator().with_headers(&server.url, |_| Ok::<_, Infallible>(token("secret")));
    assert_eq!(lines(&federator, scan(&server.url)).unwrap(), ["?o=<b>"]);
    assert_eq!(server.requests()[0].headers["x-token"], "secret");
    assert!(!format!("{:?}", other.requests()).contains("secret"));
}

#[test]
fn a_failure_or_bad_text_ends_the_query_even_under_silent() {
    let server = Server::endpoint("");
    for (given, said) in
        [(Err("no vault"), "failed: no vault"), (Ok(token("a\r\nX-More: b")), "does not allow")]
    {
        let federator = federator().with_headers(&server.url, move |_| given.clone());
        let error = lines(&federator, scan(&server.url)).unwrap_err();
        assert!(error.code == ErrorCode::InvalidOption && error.message.contains(said), "{error}");
    }
    assert!(server.requests().is_empty());
}
