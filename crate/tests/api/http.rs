//! `HttpTransport`, on real sockets.

use crate::server::{RESULTS, Server, respond, results};
use crate::{federator, lines, options, quads, transport};
use futures::executor::block_on;
use futures::{StreamExt, TryStreamExt};
use std::io::{ErrorKind, Read, Write};
use std::sync::mpsc;
use std::time::Duration;
use tributary::{EndpointOptions, ErrorCode, Federator, HttpRequest, HttpTransport, Method, Transport};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

fn get(url: &str) -> HttpRequest {
    HttpRequest {
        url: url.to_owned(),
        body: None,
        headers: Vec::new(),
        credentials: None,
        follow_redirects: false,
    }
}

fn body_of(transport: &HttpTransport, request: HttpRequest) -> Result<Vec<u8>, String> {
    block_on(async { transport.send(request).await?.body.try_concat().await })
}

fn everything_at(url: &str) -> String {
    format!("SELECT ?o {{ SERVICE <{url}> {{ :a :p ?o }} }}")
}

#[test]
fn each_method_carries_the_query_and_the_headers() {
    for (method, verb) in [(Method::Get, "GET"), (Method::Post, "POST"), (Method::Direct, "POST")] {
        let server = Server::endpoint(":a :p 'é & 😀' .");
        let settings = EndpointOptions::new().with_method(method).with_header("X-Key", "k");
        let federator = federator().with_options(options().with_endpoint(&server.url, settings));
        let query = format!("SELECT * {{ SERVICE <{}> {{ ?s :p 'é & 😀' }} }}", server.url);
        assert_eq!(lines(&federator, query).unwrap(), ["?s=<a>"]);
        let request = &server.requests()[0];
        assert_eq!((request.method.as_str(), request.headers["x-key"].as_str()), (verb, "k"));
        assert!(request.headers["user-agent"].starts_with("Tributary/"));
    }
}

#[test]
fn queries_share_a_connection() {
    let (server, federator) = (Server::endpoint(":a :p 1 ."), federator());
    for _ in 0..3 {
        assert_eq!(lines(&federator, everything_at(&server.url)).unwrap().len(), 1);
    }
    assert_eq!(server.requests().iter().map(|request| request.connection).collect::<Vec<_>>(), [0; 3]);
}

#[test]
fn a_large_body_arrives_whole_and_gzip_is_undone() {
    const HELLO: [u8; 25] =
        [31, 139, 8, 0, 0, 0, 0, 0, 0, 3, 203, 72, 205, 201, 201, 7, 0, 134, 166, 16, 54, 5, 0, 0, 0];
    let large: Vec<u8> = (0..12_000_000u32).map(|index| (index % 251) as u8).collect();
    let sent = large.clone();
    let server = Server::new(move |request, stream| match request.target.as_str() {
        "/sparql/gzip" => respond(stream, 200, "Content-Encoding: gzip", &HELLO),
        "/sparql/cut" => respond(stream, 200, "Content-Encoding: gzip", &HELLO[..15]),
        _ => respond(stream, 200, RESULTS, &sent),
    });
    let body = |path| body_of(&transport(), get(&format!("{}/{path}", server.url)));
    assert!(body("large").unwrap() == large);
    assert_eq!(body("gzip").unwrap(), b"hello");
    assert!(body("cut").is_err());
}

#[test]
fn a_body_that_is_cut_short_is_an_error() {
    for reply in ["Content-Length: 10\r\n\r\nhello", "Transfer-Encoding: chunked\r\n\r\n5\r\nhello\r\n"] {
        let server = Server::new(move |_, stream| {
            write!(stream, "HTTP/1.1 200 OK\r\n{reply}").and(Err(ErrorKind::Other.into()))
        });
        assert!(body_of(&transport(), get(&server.url)).is_err(), "{reply}");
    }
}

#[test]
fn an_iri_is_sent_percent_encoded() {
    let server = Server::new(|request, stream| respond(stream, 200, RESULTS, request.target.as_bytes()));
    let echoed = body_of(&transport(), get(&format!("{}/Zürich?q=%20é", server.url)));
    assert_eq!(echoed.unwrap(), b"/sparql/Z%C3%BCrich?q=%20%C3%A9");
}

#[test]
fn redirects_are_followed_only_when_asked() {
    let server = Server::new(|request, stream| match request.target.as_str() {
        "/moved" => respond(stream, 200, RESULTS, b""),
        _ => respond(stream, 302, "Location: /moved", b""),
    });
    let head = |follow_redirects| {
        let response =
            block_on(transport().send(HttpRequest { follow_redirects, ..get(&server.url) })).unwrap();
        (response.status, response.redirected_to)
    };
    assert_eq!(head(false), (302, None));
    assert_eq!(head(true), (200, Some(server.url.replace("sparql", "moved"))));
}

#[test]
fn a_proxy_is_given_http_whole_and_asked_for_a_tunnel_for_https() {
    let (target, proxy) = (Server::endpoint(""), Server::new(|_, stream| respond(stream, 403, RESULTS, b"")));
    let through = transport().with_proxy(Some(proxy.url.trim_end_matches("/sparql"))).unwrap();
    assert!(body_of(&through, get(&target.url)).is_ok());
    assert!(body_of(&through, get(&target.url.replace("http", "https"))).is_err());
    let asked = proxy.requests();
    assert_eq!(
        (&asked[0].target, asked[1].method.as_str(), target.requests().len()),
        (&target.url, "CONNECT", 0)
    );
}

#[test]
fn bad_settings_are_refused() {
    let refusal = |outcome: Result<HttpTransport, tributary::Error>| outcome.err().unwrap().code;
    assert_eq!(refusal(transport().with_proxy(Some("socks5://proxy.example"))), ErrorCode::InvalidOption);
    assert_eq!(refusal(transport().with_root_certificates(b"nothing")), ErrorCode::InvalidOption);
}

#[test]
fn a_throttled_request_is_tried_again_and_a_refusal_is_quoted() {
    let (data, tries) = (quads(":a :p 1 ."), std::sync::Mutex::new(0..));
    let busy = Server::new(move |request, stream| match tries.lock().unwrap().next() {
        Some(0) => respond(stream, 429, "Retry-After: 0", b""),
        _ => respond(stream, 200, RESULTS, &results(&request.query(), &data)),
    });
    assert_eq!(lines(&federator(), everything_at(&busy.url)).unwrap(), ["?o=\"1\"^^<integer>"]);

    let closed = Server::new(|_, stream| respond(stream, 401, "Content-Type: text/plain", b"members only"));
    let error = lines(&federator(), everything_at(&closed.url)).unwrap_err();
    assert_eq!((error.code, error.endpoint), (ErrorCode::EndpointError, Some(closed.url)));
    assert!(error.message.contains("members only"), "{}", error.message);
}

#[test]
fn a_failure_to_connect_keeps_its_cause() {
    let proxy = Server::new(|_, stream| respond(stream, 407, RESULTS, b""));
    let through = transport().with_proxy(Some(proxy.url.trim_end_matches("/sparql"))).unwrap();
    let error = lines(
        &Federator::new(through).with_options(options()),
        everything_at(&proxy.url.replace("http", "https")),
    )
    .unwrap_err();
    assert!(
        error.code == ErrorCode::EndpointUnreachable && error.message.contains("responded 407"),
        "{error}"
    );
}

/// A server that sends this much and then waits, and a channel that tells when the client has hung up.
fn stalling(start: &'static str) -> (Server, mpsc::Receiver<()>) {
    let (hung_up, receiver) = mpsc::channel();
    let server = Server::new(move |_, stream| {
        stream.write_all(start.as_bytes())?;
        _ = stream.read_to_end(&mut Vec::new());
        _ = hung_up.send(());
        Ok(())
    });
    (server, receiver)
}

#[test]
fn rows_come_before_the_reply_ends_and_dropping_the_stream_hangs_up() {
    let (server, hung_up) = stalling(
        "HTTP/1.1 200 OK\r\nContent-Type: application/sparql-results+json\r\n\r\n{\"head\":{\"vars\":[\"o\"]},\
         \"results\":{\"bindings\":[{\"o\":{\"type\":\"literal\",\"value\":\"first\"}},",
    );
    let federator = federator();
    let mut solutions = federator.select(everything_at(&server.url)).unwrap();
    assert_eq!(block_on(solutions.next()).unwrap().unwrap()["o"].to_string(), "\"first\"");
    assert!(!solutions.report().complete);
    drop(solutions);
    hung_up.recv_timeout(PATIENCE).unwrap();
}

#[test]
fn a_silent_server_times_out_and_is_hung_up_on() {
    let (server, hung_up) = stalling("");
    let settings = EndpointOptions::new().with_timeout(Duration::from_millis(300));
    let federator = Federator::new(transport()).with_options(options().with_endpoint(&server.url, settings));
    assert_eq!(lines(&federator, everything_at(&server.url)).unwrap_err().code, ErrorCode::EndpointTimeout);
    hung_up.recv_timeout(PATIENCE).unwrap();
}
