//! What a failed request means, judged by the reply and the endpoint's dialect.

use crate::fault::{Fault, MethodDoubt, OutageSign};
use crate::network::{Head, NOT_SENT, Obstacle, retry_after};
use crate::server::Server;
use tributary_base::{Error, ErrorCode, Method};
use tributary_syntax::dialect::{Complaint, Quirk};

#[derive(Clone, Debug)]
pub struct Failure {
    pub fault: Fault,
    pub error: Error,
    pub(crate) method_doubt: MethodDoubt,
    pub(crate) outage: OutageSign,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { fault: Fault::Final, error, method_doubt: MethodDoubt::None, outage: OutageSign::None }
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

impl Failure {
    pub(crate) fn broken_off(endpoint: &str) -> Self {
        Self::new(
            Fault::BrokenOff,
            ErrorCode::EndpointError,
            endpoint,
            "was not waited for, since the query can do without this reply",
        )
    }

    pub fn new(fault: Fault, code: ErrorCode, endpoint: &str, what: impl std::fmt::Display) -> Self {
        let outage = match fault {
            Fault::Throttled(_) => OutageSign::Certain,
            Fault::Network | Fault::Broken | Fault::Silence => OutageSign::Possible,
            _ => OutageSign::None,
        };
        Self { fault, outage, ..Error::at_endpoint(code, endpoint, what).into() }
    }

    pub(crate) fn barred(endpoint: &str, wait_ms: f64) -> Self {
        let what = "has turned away an earlier request, so none was sent; it limits requests, so try later";
        Self::new(Fault::Throttled(Some(wait_ms)), ErrorCode::EndpointError, endpoint, what)
    }

    /// For a request that is not sent during an outage.
    pub(crate) fn held(cause: Error) -> Self {
        Self { fault: Fault::Throttled(None), outage: OutageSign::Held, ..cause.into() }
    }

    pub(crate) fn of_silence(endpoint: &Server) -> Self {
        let seconds = endpoint.timeout_ms().round() / 1000.0;
        let what = format!("sent nothing for {seconds} s; try again, or raise its timeoutMs");
        Self::new(Fault::Silence, ErrorCode::EndpointTimeout, &endpoint.iri, what)
    }

    pub(crate) fn of_status(
        endpoint: &Server,
        method: Method,
        response: &Head,
        body: &str,
        now: f64,
        took_ms: f64,
    ) -> Self {
        /// A 503 that takes longer may be how the server says that the query ran out of time.
        const PROMPT_MS: f64 = 5000.0;
        const THROTTLED: &str = "it limits requests, so try later or lower its concurrency";
        let (status, candidates) = (response.status, endpoint.candidates());
        let wait = retry_after(status, &response.headers, now);
        let said = candidates.without_echo(body);
        let complaint = candidates.complaint(&said);
        let timed_out = match status {
            408 | 504 | 524 => true,
            400 => false,
            429 if !candidates.may_have(Quirk::TimesOutWith429) => false,
            _ => complaint == Some(Complaint::Timeout),
        };
        let login_advice = login_advice(endpoint, &response.schemes());
        let (fault, advice) = match (status, complaint) {
            _ if wait.is_some() => (Fault::Throttled(wait), THROTTLED),
            // A page may not be shown the Retry-After.
            (405, _)
                if endpoint.has(Quirk::ThrottlesWith405)
                    || (endpoint.has_answered() && endpoint.takes(method)) =>
            {
                (Fault::Throttled(None), THROTTLED)
            }
            (_, Some(Complaint::NoLabelService)) => (
                Fault::Final,
                "it is no Wikibase, so in place of wikibase:label use OPTIONAL { ?item rdfs:label ?itemLabel FILTER(LANG(?itemLabel) = \"en\") }",
            ),
            (401 | 403, _) => (Fault::Final, &*login_advice),
            (407, _) => (Fault::Final, "a proxy on the way needs a login, which goes in that proxy's URL"),
            (404 | 410, _) => (Fault::Final, "check the endpoint's address"),
            (405 | 415 | 501, _) if endpoint.options.method.is_some() => {
                (Fault::WrongMethod, "check its method setting")
            }
            (405 | 415 | 501, _) => (Fault::WrongMethod, "check that this is a SPARQL endpoint"),
            (413 | 414 | 431, _) => (Fault::TooLarge, "the query is too long for it"),
            (_, Some(Complaint::SortTooLarge)) => (Fault::SortTooLarge, "it will not sort so many rows"),
            (_, Some(Complaint::SortKeyTooLong)) => {
                (Fault::SortKeyTooLong, "it cannot sort such long values")
            }
            _ if timed_out => {
                (Fault::Timeout, "it ran out of time, so make this part of the query more selective")
            }
            (429, _) => (Fault::Throttled(None), THROTTLED),
            (_, Some(Complaint::TooLarge)) => (Fault::TooLarge, "the query is too large for it"),
            (500.., _) if complaint != Some(Complaint::Refusal) => (
                Fault::Unavailable,
                "try again later, or check that it supports what this part of the query uses",
            ),
            _ => (Fault::Refused, "check that it supports what this part of the query uses"),
        };
        let method_doubt = match (fault, status) {
            // 501 is also how some servers turn down a feature of the query.
            (Fault::Refused, _) | (Fault::WrongMethod, 501) => MethodDoubt::Possible,
            (Fault::WrongMethod, _) | (_, 403 | 404) => MethodDoubt::Likely,
            _ => MethodDoubt::None,
        };
        let code =
            if fault == Fault::Timeout { ErrorCode::EndpointTimeout } else { ErrorCode::EndpointError };
        let outage = match (fault, status) {
            (Fault::Throttled(_), _) => OutageSign::Certain,
            (Fault::Unavailable, 503) if took_ms < PROMPT_MS => OutageSign::Certain,
            // From 520 on they are Cloudflare's.
            (Fault::Unavailable, 502 | 503 | 520..) | (Fault::Timeout, 504) => OutageSign::Possible,
            _ => OutageSign::None,
        };
        // RFC 9209: the reply is the proxy's own, so the endpoint is not to blame.
        let what = match response.header("proxy-status").is_some_and(|proxy| proxy.contains("error=")) {
            true => format!("was not read, because its proxy answered with status {status}{}", quote(&said)),
            // A proxy's page may repeat the login that it refuses.
            false if status == 407 => format!("answered with status {status}; {advice}"),
            false => format!("answered with status {status}{}; {advice}", quote(&said)),
        };
        Self { method_doubt, outage, ..Self::new(fault, code, &endpoint.iri, what) }
    }

    /// `rest` is what came where results should have gone on.
    pub(crate) fn of_broken_reply(endpoint: &Server, rest: &str) -> Self {
        let candidates = endpoint.candidates();
        let rest = candidates.without_echo(rest);
        let said = candidates.late_failure(&rest).or_else(|| from_exception(&rest)).unwrap_or(&rest);
        let (fault, code, what, advice) = match candidates.complaint(said) {
            Some(Complaint::Timeout) => {
                (Fault::Timeout, ErrorCode::EndpointTimeout, "ran out of time in the middle of its reply", "")
            }
            _ => (Fault::Broken, ErrorCode::InvalidReply, "broke off its reply", "try again, or "),
        };
        let what = format!("{what}{}; {advice}make this part of the query more selective", quote(said));
        Self::new(fault, code, &endpoint.iri, what)
    }

    pub(crate) fn of_other_content(endpoint: &Server, content_type: &str, body: &str) -> Self {
        let is_page = content_type.contains("html") || mentions(body, &["<html", "<!doctype html"]);
        // Static hosts often give RDF a general type, and fragments servers answer a request for JSON with JSON-LD.
        let is_rdf = !is_page
            && (mentions(
                content_type,
                &["turtle", "rdf+xml", "ld+json", "n-triples", "n-quads", "trig", "n3"],
            ) || mentions(body, &["@prefix ", "<rdf:rdf", "\"@context\"", "\"@id\"", "> .\n"]));
        // Time can run out between the status and the first byte of the results.
        if content_type.contains("sparql-results")
            && let late @ Self { fault: Fault::Timeout, .. } = Self::of_broken_reply(endpoint, body)
        {
            return late;
        }
        let what = match (is_page, content_type) {
            (true, _) => "a web page".to_owned(),
            (_, "") => "something else".to_owned(),
            _ => excerpt(content_type),
        };
        let message = format!(
            "sent {what} instead of SPARQL results{}; check the endpoint's address, and whether it needs a login",
            quote(body)
        );
        let fault = if is_rdf { Fault::Document } else { Fault::Final };
        let method_doubt = if is_page { MethodDoubt::Likely } else { MethodDoubt::None };
        Self { method_doubt, ..Self::new(fault, ErrorCode::InvalidReply, &endpoint.iri, message) }
    }

    pub(crate) fn of_wrong_column(endpoint: &str, asked: &str, given: &str) -> Self {
        let advice = if asked.is_ascii() {
            "check the endpoint's address, or rename the variable"
        } else {
            "give the variable a name in ASCII"
        };
        let what = format!(
            "sent a column “{}” that was not asked for, and none that is plainly ?{asked}; {advice}",
            excerpt(given)
        );
        Self::new(Fault::Final, ErrorCode::InvalidReply, endpoint, what)
    }

    pub(crate) fn of_unknown_term(endpoint: &str, what: &str) -> Self {
        let what = format!(
            "sent a value that is no RDF term ({}); leave its variable out, or have the endpoint convert it with STR",
            excerpt(what)
        );
        Self::new(Fault::Final, ErrorCode::InvalidReply, endpoint, what)
    }

    pub(crate) fn of_network(endpoint: &str, detail: &str, obstacle: Obstacle) -> Self {
        /// How platforms word the failures that time does not mend: of TLS, of the URL, and a proxy's refusal.
        const LASTING: [&str; 7] = [
            "certificate",
            "wrong version number",
            "corrupt message",
            "bad port",
            "invalid url",
            "xn-- form",
            "proxy server responded 4",
        ];
        if detail.starts_with(NOT_SENT) {
            return Self::new(Fault::Final, ErrorCode::InvalidOption, endpoint, excerpt(detail));
        }
        let what = match obstacle {
            Obstacle::Cors => "answers, but does not let web pages read its replies (CORS); set a proxy as its url, or run the query outside a browser".to_owned(),
            Obstacle::MixedContent => "is plain http, which an https page may not fetch (mixed content); use its https address, or a proxy".to_owned(),
            Obstacle::Unreachable => format!("could not be reached ({}); check its address and your connection", excerpt(detail)),
            Obstacle::Unknown => format!(
                "could not be reached ({}); it may be down, or it may not allow cross-origin requests (CORS)", excerpt(detail)),
        };
        let is_lasting =
            matches!(obstacle, Obstacle::Cors | Obstacle::MixedContent) || mentions(detail, &LASTING);
        let outage = if is_lasting { OutageSign::None } else { OutageSign::Possible };
        Self { outage, ..Self::new(Fault::Network, ErrorCode::EndpointUnreachable, endpoint, what) }
    }
}

fn login_advice(endpoint: &Server, schemes: &[String]) -> String {
    let names = schemes.join(" or ");
    let advice = match (mentions(&names, &["basic", "digest"]), endpoint.login()) {
        _ if schemes.is_empty() => return "if it needs credentials, set them in its headers".to_owned(),
        (true, Some(_)) => "check the user and password in its URL",
        (true, None) => "write user:password@ before the host in its URL",
        (false, _) => "set valid credentials in its headers",
    };
    format!("it asks for {names} authentication, so {advice}")
}

/// The text from the name of its first Java exception on.
fn from_exception(text: &str) -> Option<&str> {
    let before = &text[..text.find("Exception")?];
    Some(&text[before.rfind(|c: char| c.is_ascii_whitespace() || c == '"').map_or(0, |space| space + 1)..])
}

fn quote(body: &str) -> String {
    let in_json = || {
        ["\"exception\"", "\"message\"", "\"detailedMessage\"", "\"error\""]
            .iter()
            .find_map(|key| Some(body.split_once(key)?.1.trim_start_matches([':', ' ', '"'])))
    };
    let said = body.trim_start().starts_with('{').then(in_json).flatten().unwrap_or(body);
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
