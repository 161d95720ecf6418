//! One request: its turn at the host, its redirects, its idle time-out and its retries.

use super::redirect::Route;
use super::reply::{ReadError, ReplyReader};
use super::session::Entry;
use super::*;
use crate::error::{ErrorCode, Result};
use crate::solutions::Rows;
use futures::StreamExt;
use futures::future::{Either, LocalBoxFuture, select};
use std::pin::pin;

const MAX_REDIRECTS: usize = 8;
/// A longer Retry-After is reported instead of waited for.
const MAX_WAIT_MS: f64 = 120_000.0;
/// How much of an error's body is read.
const MESSAGE_BYTES: usize = 256 << 10;

pub struct Request<'a> {
    pub endpoint: &'a Endpoint,
    pub text: &'a str,
    pub purpose: RequestPurpose,
    pub node: Option<usize>,
    /// The variables to read, in the order of the columns.
    pub columns: &'a [String],
    /// Whether the query can do without it, so that it is not worth retrying.
    pub optional: bool,
}

/// Takes the rows of a reply as they arrive.
pub trait Sink {
    /// Called before each attempt: what came in an earlier one will come again.
    fn restart(&mut self);
    fn accept(&mut self, rows: Rows) -> Result<()>;
}

/// Keeps the rows of the last attempt.
#[derive(Default)]
pub struct Collector(pub Rows);

impl Sink for Collector {
    fn restart(&mut self) {
        self.0.truncate(0);
    }

    fn accept(&mut self, rows: Rows) -> Result<()> {
        if self.0.is_empty() {
            self.0 = rows;
        } else {
            self.0.append(&rows);
        }
        Ok(())
    }
}

pub struct Reply {
    pub rows: usize,
    /// The cap that a header declares.
    pub declared_cap: Option<usize>,
    /// The server's words, if it says that it stopped early.
    pub interrupted: Option<String>,
}

/// Fails a request that has been silent for too long. One timer serves all the reads.
struct Watchdog<'a> {
    session: &'a Session,
    endpoint: &'a Endpoint,
    timer: LocalBoxFuture<'static, ()>,
}

impl Watchdog<'_> {
    async fn guard<T>(&mut self, work: impl Future<Output = T>) -> Result<T, Failure> {
        let (mut work, limit, since) = (pin!(work), self.endpoint.timeout_ms(), self.session.transport.now());
        loop {
            if let Either::Left((value, _)) = select(&mut work, &mut self.timer).await {
                return Ok(value);
            }
            let left = since + limit - self.session.transport.now();
            if left < 1.0 {
                let what = format!(
                    "sent nothing for {} s; try again, or raise its timeoutMs",
                    limit.round() / 1000.0
                );
                return Err(Failure::new(
                    Fault::Silence,
                    ErrorCode::EndpointTimeout,
                    &self.endpoint.iri,
                    what,
                ));
            }
            self.timer = self.session.transport.sleep(left);
        }
    }
}

/// A response whose body is being read.
struct Exchange<'a> {
    response: HttpResponse,
    entry: Entry<'a>,
    watchdog: Watchdog<'a>,
}

impl Exchange<'_> {
    async fn chunk(&mut self) -> Result<Option<Vec<u8>>, Failure> {
        let chunk = self.watchdog.guard(self.response.body.next()).await?.transpose();
        let chunk = chunk.map_err(|detail| Failure::of_broken_reply(&self.watchdog.endpoint.iri, &detail))?;
        self.entry
            .update(|record| record.bytes = record.bytes.saturating_add(chunk.as_ref().map_or(0, Vec::len)));
        Ok(chunk)
    }

    /// Reads on, for the message.
    async fn rest(&mut self, mut text: Vec<u8>) -> String {
        while text.len() < MESSAGE_BYTES
            && let Ok(Some(chunk)) = self.chunk().await
        {
            text.extend(chunk);
        }
        String::from_utf8_lossy(&text).into_owned()
    }
}

impl Session {
    /// Sends a SELECT query, and gives its rows to `sink`.
    pub async fn select(&self, request: &Request<'_>, sink: &mut dyn Sink) -> Result<Reply, Failure> {
        self.with_retries(request, async |exchange| self.read_results(request, exchange, sink).await).await
    }

    /// Fetches an RDF document, and gives its media type and body.
    pub async fn download(&self, endpoint: &Endpoint) -> Result<(String, Vec<u8>), Failure> {
        let request = Request {
            endpoint,
            text: "",
            purpose: RequestPurpose::Document,
            node: None,
            columns: &[],
            optional: false,
        };
        self.with_retries(&request, async |exchange| {
            let (mut body, held) = (Vec::new(), self.budget.share());
            while let Some(chunk) = exchange.chunk().await? {
                body.extend(chunk);
                held.set(body.capacity())?;
            }
            Ok((exchange.response.header("content-type").unwrap_or_default().to_owned(), body))
        })
        .await
    }

    async fn with_retries<T>(
        &self,
        request: &Request<'_>,
        mut read: impl AsyncFnMut(&mut Exchange<'_>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let endpoint = request.endpoint;
        let mut attempt = 0;
        loop {
            attempt += 1;
            let slot = endpoint.slots.as_ref().unwrap_or(&endpoint.host.slots).acquire().await;
            let failure = match self.open(request, attempt).await {
                Ok(mut exchange) => match read(&mut exchange).await {
                    Ok(value) => {
                        exchange.entry.update(|record| record.outcome = RequestOutcome::Ok);
                        return Ok(value);
                    }
                    Err(failure) => exchange.entry.fail(failure),
                },
                Err(failure) => failure,
            };
            let Some(wait) = self.wait_before_retry(request, &failure, attempt) else {
                drop(slot);
                return Err(self.give_up(request, failure).await);
            };
            drop(slot);
            self.transport.sleep(wait).await;
        }
    }

    /// Decides whether to try again. A server that pushes back holds up every request to its host.
    fn wait_before_retry(&self, request: &Request<'_>, failure: &Failure, attempt: u32) -> Option<f64> {
        let endpoint = request.endpoint;
        let back_off = |first: f64| first * f64::from(1 << (attempt - 1));
        let (attempts, wait, pauses_host) = match failure.fault {
            Fault::Throttled(Some(asked)) => (8, asked.max(back_off(25.0)), true),
            Fault::Throttled(None) => (6, back_off(500.0), true),
            // Wikidata's 429 may lack CORS headers, and then looks like this.
            Fault::Network if endpoint.has_answered() => (4, back_off(500.0), true),
            Fault::Network if endpoint.learnt.down.borrow().is_none() => (3, back_off(150.0), false),
            Fault::Unavailable | Fault::Broken => (3, back_off(150.0), false),
            // DBpedia's 405 has a Retry-After that a browser may not see. Others take only one method.
            Fault::WrongMethod if endpoint.has_answered() => (4, back_off(500.0), true),
            Fault::WrongMethod => {
                endpoint.learnt.needs_post.set(attempt == 1);
                (3, back_off(250.0), false)
            }
            _ => return None,
        };
        if wait > MAX_WAIT_MS {
            return None;
        }
        if pauses_host {
            let until = &endpoint.host.paused_until;
            until.set(until.get().max(self.transport.now() + wait));
        }
        (attempt < attempts && (!request.optional || matches!(failure.fault, Fault::Throttled(_))))
            .then_some(wait)
    }

    async fn give_up(&self, request: &Request<'_>, failure: Failure) -> Failure {
        let endpoint = request.endpoint;
        endpoint.learnt.last_fault.set(Some(failure.fault));
        if let Fault::Throttled(Some(wait)) = failure.fault {
            let message = format!("{} (it asks for a wait of {:.0} s)", failure.error.message, wait / 1000.0);
            return Failure { error: crate::Error { message, ..failure.error }, ..failure };
        }
        if failure.fault != Fault::Network || request.optional || endpoint.learnt.down.borrow().is_some() {
            return failure;
        }
        let diagnosed = match self.transport.diagnose(endpoint.url()).await {
            Obstacle::Unknown => failure,
            obstacle => Failure::of_network(&endpoint.iri, "no response", obstacle),
        };
        endpoint.learnt.down.replace(Some(diagnosed.error.clone()));
        diagnosed
    }

    /// Sends the request, and returns once a response that is neither a redirect nor an error has begun.
    async fn open<'a>(&'a self, request: &Request<'a>, attempt: u32) -> Result<Exchange<'a>, Failure> {
        let endpoint = request.endpoint;
        while let wait @ 0.5.. = endpoint.host.paused_until.get() - self.transport.now() {
            self.transport.sleep(wait).await;
        }
        if let Some(error) = endpoint.learnt.down.borrow().clone() {
            return Err(error.into());
        }
        let mut route = Route::new(request);
        for _ in 0..MAX_REDIRECTS {
            let http = route.http_request(endpoint);
            let posted = http.body.is_some();
            let entry = self.begin_request(request, if posted { "POST" } else { "GET" }, attempt)?;
            let mut watchdog =
                Watchdog { session: self, endpoint, timer: self.transport.sleep(endpoint.timeout_ms()) };
            let sent = watchdog.guard(self.transport.send(http)).await;
            let sent = sent.and_then(|sent| {
                sent.map_err(|detail| Failure::of_network(&endpoint.iri, &detail, Obstacle::Unknown))
            });
            let response = sent.map_err(|failure| entry.fail(failure))?;
            self.rested();
            entry.update(|record| {
                (record.status, record.first_byte_ms) = (Some(response.status), Some(self.elapsed()))
            });
            if route.follow(endpoint, &response, posted).map_err(|failure| entry.fail(failure))? {
                entry.update(|record| record.outcome = RequestOutcome::Ok);
                continue;
            }
            let mut exchange = Exchange { response, entry, watchdog };
            if (200..300).contains(&exchange.response.status) {
                return Ok(exchange);
            }
            let body = exchange.rest(Vec::new()).await;
            return Err(exchange.entry.fail(Failure::of_status(
                &endpoint.iri,
                &exchange.response,
                &body,
                self.transport.now(),
            )));
        }
        Err(Failure::new(
            Fault::Final,
            ErrorCode::EndpointError,
            &endpoint.iri,
            "redirects without end; check its address",
        ))
    }

    async fn read_results(
        &self,
        request: &Request<'_>,
        exchange: &mut Exchange<'_>,
        sink: &mut dyn Sink,
    ) -> Result<Reply, Failure> {
        let Request { endpoint, columns, .. } = *request;
        let (mut reader, held, mut count) = (ReplyReader::new(columns), self.budget.share(), 0);
        sink.restart();
        loop {
            let chunk = exchange.chunk().await?;
            let (rows, outcome) = reader.read(chunk.as_deref(), &mut self.terms.borrow_mut());
            held.set(reader.bytes())?;
            if let Err(problem) = outcome {
                let rest = exchange.rest(reader.into_rest(MESSAGE_BYTES)).await;
                return Err(match problem {
                    ReadError::Broken => Failure::of_broken_reply(&endpoint.iri, &rest),
                    ReadError::NotResults => Failure::of_other_content(
                        &endpoint.iri,
                        exchange.response.header("content-type").unwrap_or_default(),
                        &rest,
                    ),
                });
            }
            self.learn_from(endpoint, &reader, !rows.is_empty() || chunk.is_none());
            count += rows.len();
            exchange.entry.update(|record| record.rows = count);
            sink.accept(rows)?;
            if chunk.is_none() {
                break;
            }
            self.breathe().await?;
        }
        let response = &exchange.response;
        // Virtuoso's "anytime" queries give what they have when time runs out.
        let stopped = response.status == 206
            || response.header("x-sql-state").is_some_and(|state| state.contains("S1TAT"));
        Ok(Reply {
            rows: count,
            declared_cap: response.header("x-sparql-maxrows").and_then(|cap| cap.parse().ok()),
            interrupted: stopped
                .then(|| response.header("x-sql-message").unwrap_or("partial results").to_owned()),
        })
    }

    fn learn_from(&self, endpoint: &Endpoint, reader: &ReplyReader<'_>, answered: bool) {
        if answered {
            endpoint.learnt.answered.set(true);
        }
        if reader.quirks().is_rdf_1_0 {
            endpoint.learnt.dialect.set(crate::dialect::Dialect::named("virtuoso"));
        }
        if reader.quirks().has_bad_encoding {
            let what = "sent text that is not valid UTF-8; the characters that could not be read were replaced with �";
            self.warn(Warning::about("bad-encoding", &endpoint.iri, what));
        }
    }
}

impl Entry<'_> {
    fn fail(&self, failure: Failure) -> Failure {
        self.update(|record| {
            (record.outcome, record.error) = (RequestOutcome::Failed, Some(failure.error.message.clone()))
        });
        failure
    }
}
