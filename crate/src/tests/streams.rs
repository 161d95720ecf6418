//! Many times the memory limit passes through a query that need not hold its rows.

use super::network::Network;
use futures::future::LocalBoxFuture;
use futures::{FutureExt, StreamExt};
use oxrdf::Term;
use std::cell::Cell;
use std::rc::Rc;
use tributary_base::{EndpointOptions, ErrorCode, Limits, Options, Result};
use tributary_client::{HttpRequest, HttpResponse};
use tributary_engine::{Execution, Transport};

const MEMORY_BYTES: usize = 2 << 20;
/// Of 1 KB each, so ten times that.
const ROWS: usize = 20_011;
const FEW: usize = 11;
const LARGE: &str =
    "SERVICE <http://large.example/> { ?s <urn:text> ?text ; <urn:kind> ?kind ; <urn:size> ?size }";
const SMALL: &str = "SERVICE <http://small.example/> { ?kind <urn:name> ?name }";

/// Two endpoints that make up their rows as they are read. They heed only counts and slices.
#[derive(Default)]
struct Endless {
    clock: Option<Rc<Network>>,
    small_delay_ms: f64,
    cap: Option<usize>,
    /// The first long reply breaks off after so many rows.
    breaks_after: Cell<Option<usize>>,
    /// Whether each reply that is not sorted starts at another row.
    rotates: bool,
    replies: Cell<usize>,
}

fn large_row(n: usize) -> String {
    let double = "http://www.w3.org/2001/XMLSchema#double";
    format!(
        r#"{{"s":{{"type":"uri","value":"urn:s{n}"}},"text":{{"type":"literal","value":"{n:01000}"}},
        "kind":{{"type":"uri","value":"urn:kind{}"}},"size":{{"type":"literal","datatype":"{double}","value":"{n}e0"}}}}"#,
        n % FEW
    )
}

fn small_row(n: usize) -> String {
    format!(r#"{{"kind":{{"type":"uri","value":"urn:kind{n}"}},"name":{{"type":"literal","value":"{n}"}}}}"#)
}

impl Transport for Endless {
    fn send(&self, request: HttpRequest) -> LocalBoxFuture<'static, Result<HttpResponse, String>> {
        let fields = request.url.split_once('?').map_or(request.body.as_deref().unwrap_or(""), |(_, it)| it);
        let query = form_urlencoded::parse(fields.as_bytes()).next().unwrap().1;
        let number = |word| query.rsplit_once(word)?.1.split_whitespace().next()?.parse::<usize>().ok();
        let is_large = query.contains("urn:text");
        let (total, row): (_, fn(usize) -> String) =
            if is_large { (ROWS, large_row) } else { (FEW, small_row) };
        let (offset, limit) = (number("OFFSET ").unwrap_or(0), number("LIMIT ").unwrap_or(total));
        let mut count = total.saturating_sub(offset).min(limit);
        let shift = self.replies.replace(self.replies.get() + 1) * 9001;
        let first = offset + if self.rotates && !query.contains("ORDER BY") { shift } else { 0 };
        let mut end = "]}}";
        let rows: Box<dyn Iterator<Item = String>> = match query.strip_prefix("SELECT (COUNT(*) AS ?") {
            _ if !query.contains("<urn:") => Box::new(std::iter::empty()),
            Some(rest) => {
                let name = rest.split(')').next().unwrap();
                Box::new([format!(r#"{{"{name}":{{"type":"literal","value":"{count}"}}}}"#)].into_iter())
            }
            None => {
                count = count.min(self.cap.unwrap_or(count));
                if let Some(rows) = self.breaks_after.get().filter(|rows| *rows < count) {
                    (count, end, _) = (rows, "", self.breaks_after.take());
                }
                Box::new(
                    (0..count)
                        .map(move |n| [",", ""][usize::from(n == 0)].to_owned() + &row((first + n) % total)),
                )
            }
        };
        let body = std::iter::once(r#"{"head":{"vars":[]},"results":{"bindings":["#.to_owned());
        let (body, clock) = (body.chain(rows).chain([end.to_owned()]), self.clock.clone().unwrap());
        let body = (futures::stream::iter(body).chunks(16))
            .then(move |rows| clock.sleep(0.1).map(move |()| Ok(rows.concat().into_bytes())))
            .boxed_local();
        let response = HttpResponse { status: 200, headers: Vec::new(), redirected_to: None, body };
        self.sleep(if is_large { 1.0 } else { self.small_delay_ms }).map(|()| Ok(response)).boxed_local()
    }

    fn sleep(&self, milliseconds: f64) -> LocalBoxFuture<'static, ()> {
        self.clock.as_ref().unwrap().sleep(milliseconds)
    }

    fn now(&self) -> f64 {
        self.clock.as_ref().unwrap().now()
    }
}

/// Gives the number at the end of each row's first term, in rising order.
fn numbers(query: &str, optimise: bool, endpoints: Endless) -> Result<Vec<usize>> {
    let clock = Network::new(Default::default(), Default::default(), fastrand::Rng::with_seed(0));
    let limits = Limits::default().with_memory_bytes(MEMORY_BYTES);
    let mut options = Options { limits, optimise: Some(optimise), ..Options::default() };
    let one_at_a_time = EndpointOptions { concurrency: Some(1), ..Default::default() };
    options.endpoints.insert("http://narrow.example/".to_owned(), one_at_a_time);
    let execution =
        Execution::new(query, options, Rc::new(Endless { clock: Some(Rc::clone(&clock)), ..endpoints }))?;
    let mut numbers = Vec::new();
    while let Some(batch) = clock.wait(execution.next_batch())? {
        numbers.extend(batch.to_terms().unwrap().iter().map(|row| {
            let text = match row[0].as_ref().unwrap() {
                Term::Literal(literal) => literal.value().to_owned(),
                term => term.to_string(),
            };
            text.trim_matches(|c: char| !c.is_ascii_digit()).parse::<usize>().unwrap()
        }));
    }
    assert!(execution.report().complete, "{query}: {:?}", execution.report().warnings);
    numbers.sort_unstable();
    Ok(numbers)
}

fn check(query: &str, optimise: bool, endpoints: Endless, expected: impl IntoIterator<Item = usize>) {
    let found = numbers(query, optimise, endpoints).unwrap_or_else(|error| panic!("{query}: {error}"));
    assert!(found.iter().copied().eq(expected), "{query} gave {} rows", found.len());
}

#[test]
fn rows_pass_through_the_operators_that_need_not_hold_them() {
    let all = || (0..ROWS).collect::<Vec<_>>();
    for (query, expected) in [
        (format!("SELECT ?text {{ {LARGE} }}"), all()),
        (
            format!("SELECT ?t {{ {LARGE} FILTER(?size >= 5) BIND(CONCAT(?text, 'x') AS ?t) }}"),
            (5..ROWS).collect(),
        ),
        (format!("SELECT ?s {{ {LARGE} }} OFFSET 3 LIMIT 20000"), (3..20_003).collect()),
        (
            format!("SELECT ?s {{ {{ {LARGE} }} UNION {{ {} }} }}", LARGE.replace("large", "small")),
            (0..2 * ROWS).map(|n| n / 2).collect(),
        ),
        (format!("CONSTRUCT {{ ?s <urn:p> <<( ?s <urn:p> ?text )>> }} {{ {LARGE} }}"), all()),
        (format!("SELECT (COUNT(*) AS ?n) (SUM(?size) AS ?sum) {{ {LARGE} }}"), vec![ROWS]),
        (format!("SELECT (MAX(?text) AS ?last) {{ {LARGE} }}"), vec![ROWS - 1]),
        (format!("SELECT ?kind (MIN(?text) AS ?first) {{ {LARGE} }} GROUP BY ?kind"), (0..FEW).collect()),
        (format!("SELECT DISTINCT ?kind {{ {LARGE} }}"), (0..FEW).collect()),
        (format!("SELECT ?text {{ {LARGE} }} ORDER BY DESC(?size) LIMIT 3"), (ROWS - 3..ROWS).collect()),
        (
            format!(
                "SELECT ?text {{ {} }}",
                LARGE.replace("{ ?s", "{ SELECT * { ?s").replace('}', "} ORDER BY ?s }")
            ),
            all(),
        ),
    ] {
        check(&query, false, Endless::default(), expected);
    }
}

#[test]
fn the_large_side_of_a_join_passes_through_however_slow_the_small_side_is() {
    for small_delay_ms in [0.0, 1000.0] {
        for pattern in [
            format!("{SMALL} {LARGE}"),
            format!("{LARGE} {SMALL}"),
            format!("{LARGE} OPTIONAL {{ {SMALL} }}"),
            format!("{LARGE} FILTER EXISTS {{ {SMALL} }}"),
        ] {
            let endpoints = Endless { small_delay_ms, ..Endless::default() };
            check(&format!("SELECT ?text {{ {pattern} }}"), true, endpoints, 0..ROWS);
        }
    }
}

#[test]
fn a_reply_that_waits_for_its_reader_never_blocks_the_request_that_the_reader_waits_for() {
    let query = format!("SELECT ?text {{ {LARGE} OPTIONAL {{ {SMALL} }} }}");
    let query = query.replace("large.", "narrow.").replace("small.", "narrow.");
    let outcome = numbers(&query, false, Endless::default());
    assert_eq!(outcome.err().map(|error| error.code), Some(ErrorCode::LimitExceeded));
}

#[test]
fn rows_that_were_let_go_are_not_repeated_when_the_request_is() {
    let query = format!("SELECT ?text {{ {LARGE} }}");
    let broken =
        |rows, rotates| Endless { breaks_after: Cell::new(Some(rows)), rotates, ..Endless::default() };
    check(&query, true, broken(5000, true), 0..ROWS);
    check(&query, true, broken(15_000, false), 0..ROWS);
    check(
        &query.replace("large.", "narrow."),
        true,
        Endless { cap: Some(200), rotates: true, ..Endless::default() },
        0..ROWS,
    );
    assert_eq!(numbers(&query, true, broken(15_000, true)).unwrap_err().code, ErrorCode::IncompleteAnswer);
}

#[test]
fn rows_that_have_to_be_held_still_count() {
    let query = format!("SELECT DISTINCT ?text {{ {LARGE} }}");
    assert_eq!(numbers(&query, false, Endless::default()).unwrap_err().code, ErrorCode::LimitExceeded);
}
