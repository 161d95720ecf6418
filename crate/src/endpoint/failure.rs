//! What a failed request means, judged by the reply and never by the host's name.

use super::{HttpResponse, Obstacle};
use crate::error::{Error, ErrorCode};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// No response at all.
    Network,
    /// With the wait that it asked for, in milliseconds.
    Throttled(Option<f64>),
    /// It may pass: a gateway's error, or a server error that says nothing more.
    Unavailable,
    /// The body stopped, or turned into something else.
    Broken,
    /// The server gave up.
    Timeout,
    /// We gave up.
    Silence,
    TooLarge,
    /// It will not sort this much.
    SortTooLarge,
    SortKeyTooLong,
    /// It will not run this query.
    Refused,
    /// It has refused every form of join keys.
    TakesNoKeys,
    /// It does not take queries in this way.
    WrongMethod,
    /// It sent RDF, so it may be a document.
    Document,
    /// Asking in another way would not help.
    Final,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub fault: Fault,
    pub error: Error,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { fault: Fault::Final, error }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        failure.error
    }
}

fn mentions(text: &str, phrases: &[&str]) -> bool {
    let text = text.to_ascii_lowercase();
    phrases.iter().any(|phrase| text.contains(phrase))
}

fn mentions_timeout(text: &str) -> bool {
    // Blazegraph, QLever, Fuseki and Virtuoso, in that order.
    mentions(
        text,
        &[
            "timeoutexception",
            "timed out",
            "query timeout",
            "query cancelled",
            "estimated execution time",
            "s1t00",
            "time limit",
            "time-out",
        ],
    ) || (text.len() < 200 && mentions(text, &["timeout"]))
}

impl Failure {
    pub(super) fn new(fault: Fault, code: ErrorCode, endpoint: &str, what: impl std::fmt::Display) -> Self {
        Self { fault, error: Error::at_endpoint(code, endpoint, what) }
    }

    pub(super) fn of_status(endpoint: &str, response: &HttpResponse, body: &str, now: f64) -> Self {
        let (status, wait) =
            (response.status, response.header("retry-after").and_then(|value| retry_after(value, now)));
        // Servers echo the query, whose own words must not be taken for theirs.
        let said = body.split("SPARQL query:").next().unwrap_or(body);
        let (fault, advice) = match status {
            // DBpedia throttles with 405.
            405 | 429 | 503 if wait.is_some() => {
                (Fault::Throttled(wait), "it limits requests, so try later or lower its concurrency")
            }
            401 | 403 | 407 => (Fault::Final, "if it needs credentials, set them in its headers"),
            404 | 410 => (Fault::Final, "check the endpoint's address"),
            405 | 415 | 501 => (Fault::WrongMethod, "check that this is a SPARQL endpoint"),
            413 | 414 | 431 => (Fault::TooLarge, "the query is too long for it"),
            _ if mentions(said, &["sr353"]) => (Fault::SortTooLarge, "it will not sort so many rows"),
            _ if mentions(said, &["sorting key too long"]) => {
                (Fault::SortKeyTooLong, "it cannot sort such long values")
            }
            // QLever answers a time-out with 429, and Fuseki with 503.
            _ if matches!(status, 408 | 504 | 524) || (status != 400 && mentions_timeout(said)) => {
                (Fault::Timeout, "it ran out of time, so make this part of the query more selective")
            }
            429 => (Fault::Throttled(None), "it limits requests, so try later or lower its concurrency"),
            _ if mentions(
                said,
                &[
                    "sp030: too many",
                    "sq074",
                    "sq199",
                    "too many arguments",
                    "too large",
                    "too long",
                    "stackoverflow",
                    "memory exhausted",
                ],
            ) =>
            {
                (Fault::TooLarge, "the query is too large for it")
            }
            500.. => (
                Fault::Unavailable,
                "try again later, or check that it supports what this part of the query uses",
            ),
            _ => (Fault::Refused, "check that it supports what this part of the query uses"),
        };
        let code =
            if fault == Fault::Timeout { ErrorCode::EndpointTimeout } else { ErrorCode::EndpointError };
        Self::new(fault, code, endpoint, format!("answered with status {status}{}; {advice}", quote(said)))
    }

    /// `rest` is what came where results should have gone on.
    pub(super) fn of_broken_reply(endpoint: &str, rest: &str) -> Self {
        // QLever marks its message; Blazegraph echoes the query and then prints a stack trace.
        let exception = rest
            .find("Exception")
            .map(|at| rest[..at].rfind(|c: char| c.is_whitespace() || c == '"').map_or(0, |space| space + 1));
        let said = &rest[rest.find("!!!!>>#").map(|at| at + 7).or(exception).unwrap_or(0)..];
        match mentions_timeout(said) {
            true => Self::new(
                Fault::Timeout,
                ErrorCode::EndpointTimeout,
                endpoint,
                format!(
                    "ran out of time in the middle of its reply{}; make this part of the query more selective",
                    quote(said)
                ),
            ),
            false => Self::new(
                Fault::Broken,
                ErrorCode::InvalidReply,
                endpoint,
                format!(
                    "broke off its reply{}; try again, or make this part of the query more selective",
                    quote(said)
                ),
            ),
        }
    }

    pub(super) fn of_other_content(endpoint: &str, content_type: &str, body: &str) -> Self {
        let is_page = content_type.contains("html") || mentions(body, &["<html", "<!doctype html"]);
        let is_rdf = !is_page
            && mentions(
                content_type,
                &["turtle", "rdf+xml", "ld+json", "n-triples", "n-quads", "trig", "n3"],
            );
        let what = match (is_page, content_type) {
            (true, _) => "a web page".to_owned(),
            (_, "") => "something else".to_owned(),
            _ => excerpt(content_type),
        };
        let message = format!(
            "sent {what} instead of SPARQL results{}; check the endpoint's address, and whether it needs a login",
            quote(body)
        );
        Self::new(
            if is_rdf { Fault::Document } else { Fault::Final },
            ErrorCode::InvalidReply,
            endpoint,
            message,
        )
    }

    pub(super) fn of_network(endpoint: &str, detail: &str, obstacle: Obstacle) -> Self {
        let what = match obstacle {
            Obstacle::Cors => "answers, but does not let web pages read its replies (CORS); set a proxy as its url, or run the query outside a browser".to_owned(),
            Obstacle::MixedContent => "is plain http, which an https page may not fetch (mixed content); use its https address, or a proxy".to_owned(),
            Obstacle::Unreachable => format!("could not be reached ({}); check its address and your connection", excerpt(detail)),
            Obstacle::Unknown => format!(
                "could not be reached ({}); it may be down, or in a browser it may not allow cross-origin requests (CORS)", excerpt(detail)),
        };
        Self::new(Fault::Network, ErrorCode::EndpointUnreachable, endpoint, what)
    }
}

/// Seconds or an HTTP date, as milliseconds from now.
fn retry_after(value: &str, now: f64) -> Option<f64> {
    let until = || {
        Some(
            httpdate::parse_http_date(value).ok()?.duration_since(std::time::UNIX_EPOCH).ok()?.as_secs_f64()
                * 1000.0
                - now,
        )
    };
    value
        .parse::<f64>()
        .ok()
        .filter(|seconds| seconds.is_finite())
        .map(|seconds| seconds * 1000.0)
        .or_else(until)
        .map(|wait| wait.max(0.0))
}

fn quote(body: &str) -> String {
    let in_json = || {
        ["\"exception\"", "\"message\"", "\"error\""]
            .iter()
            .find_map(|key| Some(body.split_once(key)?.1.trim_start_matches([':', ' ', '"'])))
    };
    let root_cause =
        || body.contains("SPARQL-QUERY:").then(|| body.find("java.")).flatten().map(|at| &body[at..]);
    let said = body.trim_start().starts_with('{').then(in_json).flatten().or_else(root_cause).unwrap_or(body);
    let is_markup = said.trim_start().starts_with('<') && said.contains("</");
    let text = excerpt(&if is_markup { without_tags(said) } else { said.to_owned() });
    if text.is_empty() { text } else { format!(": “{text}”") }
}

fn without_tags(markup: &str) -> String {
    let is_code = |tag: &str| tag.starts_with("style") || tag.starts_with("script");
    markup
        .split('<')
        .filter_map(|piece| piece.split_once('>'))
        .filter(|(tag, _)| !is_code(tag))
        .map(|(_, text)| text)
        .collect::<Vec<_>>()
        .join(" ")
}

/// One short line, with no control characters.
fn excerpt(text: &str) -> String {
    const LENGTH: usize = 300;
    let words: Vec<&str> = text
        .split(|c: char| c.is_whitespace() || c.is_control())
        .filter(|word| !word.is_empty())
        .take(LENGTH)
        .collect();
    let mut line = words.join(" ");
    if let Some((cut, _)) = line.char_indices().nth(LENGTH) {
        line.replace_range(cut.., "…");
    }
    line
}
