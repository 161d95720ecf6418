//! Reads a reply into rows, as it arrives.

use crate::failure::Failure;
use crate::fault::Fault;
use crate::http::{Exchange, Http, MESSAGE_BYTES};
use crate::network::Head;
use crate::request::{Priority, Request};
use crate::server::Server;
use futures::future::LocalBoxFuture;
use std::cell::RefCell;
use std::task::Context;
use tributary_base::parts::{Loaded, Part, in_xml};
use tributary_base::{Result, Warning};
use tributary_rows::{Dictionary, Lease, ReadError, ReplyReader, Rows};
use tributary_syntax::dialect::{Dialect, Quirk};

/// The query for which replies are read.
pub trait Caller {
    fn terms(&self) -> &RefCell<Dictionary>;
    fn warn(&self, warning: Warning);
    fn load_part(&self, part: Part) -> LocalBoxFuture<'static, ()>;
    /// Is told when a response has begun, by when the event loop has had a turn.
    fn note_yield(&self);
    /// Is awaited after each piece of a reply, to check memory and let other work run.
    fn between_chunks(&self) -> LocalBoxFuture<'_, Result<()>>;
}

/// Takes the rows of a reply as they arrive.
pub trait Sink {
    /// Called before each attempt: what came in an earlier one will come again.
    fn restart(&mut self);
    fn accept(&mut self, rows: Rows) -> Result<()>;

    /// The rows from here on come from another reply, and so have other blank nodes.
    fn next_reply(&mut self) {}

    /// Whether it can take rows whose terms are freed when their lease ends.
    fn takes_leases(&self) -> bool {
        false
    }

    /// If not, the reply is left unread, and the task is woken when there may be.
    fn has_room(&self, _: &Context<'_>) -> bool {
        true
    }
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

impl Reply {
    fn new(rows: usize, response: &Head) -> Self {
        let known = Dialect::all_reply_headers;
        let says_interrupted =
            |(name, value)| response.header(name).is_some_and(|state| state.contains(value));
        let is_interrupted =
            response.status == 206 || known().map(|headers| headers.interrupted).any(says_interrupted);
        let message = known().find_map(|headers| response.header(headers.message));
        Self {
            rows,
            declared_cap: known().find_map(|headers| response.header(headers.row_cap)?.parse().ok()),
            interrupted: is_interrupted.then(|| message.unwrap_or("partial results").to_owned()),
        }
    }
}

pub(crate) async fn read_results(
    http: &Http,
    exchange: &mut Exchange<'_>,
    caller: &dyn Caller,
    sink: &mut dyn Sink,
) -> Result<Reply, Failure> {
    let Request { server: endpoint, columns, priority, text, .. } = *exchange.request;
    caller.note_yield();
    let (mut reader, held, mut count, mut bytes) = (ReplyReader::new(columns), http.budget.share(), 0, 0u64);
    sink.restart();
    loop {
        let chunk = match exchange.chunk().await {
            Ok(chunk) => chunk,
            // The server may have said why before it closed the connection.
            Err(failure) if failure.fault == Fault::Broken => {
                let said = exchange.message(&reader.into_rest(MESSAGE_BYTES));
                let explained = Failure::of_broken_reply(endpoint, &said);
                return Err(if explained.fault == Fault::Timeout { explained } else { failure });
            }
            Err(failure) => return Err(failure),
        };
        // A reply is broken off only when more of it comes, since one that has all come costs nothing to keep.
        if let Some(chunk) = &chunk {
            if !priority.is_speculative() {
                http.meter.note_needed(chunk.len());
            } else if let Priority::Of(urgency) = priority
                && bytes as f64 > urgency.most_speculative_bytes()
            {
                return Err(Failure::broken_off(&endpoint.iri));
            }
            bytes += chunk.len() as u64;
            exchange.entry.update(|record| http.meter.note_transfer(record, http.journal.elapsed()));
        }
        if chunk.as_ref().is_some_and(|chunk| reader.starts_xml(chunk)) {
            caller.load_part(Part::Xml).await;
            in_xml(Loaded::check()?, || reader.accept_xml());
        }
        let lease = if sink.takes_leases() { caller.terms().borrow_mut().lease() } else { Lease::default() };
        let (mut rows, outcome) =
            caller.terms().borrow_mut().under(&lease, |terms| reader.read(chunk.as_deref(), terms));
        rows.lease = lease;
        held.set(reader.bytes())?;
        if let Some((asked, given)) = reader.mismatch() {
            return Err(Failure::of_wrong_column(&endpoint.iri, asked, given));
        }
        if let Some(what) = reader.unknown_term() {
            return Err(Failure::of_unknown_term(&endpoint.iri, what));
        }
        if let Err(problem) = outcome {
            let rest = exchange.rest(reader.into_rest(MESSAGE_BYTES)).await;
            let content_type = exchange.head.header("content-type").unwrap_or_default();
            if problem == ReadError::NotResults {
                return Err(Failure::of_other_content(endpoint, content_type, &rest));
            }
            endpoint.seems_to_be(Dialect::of_error(&rest, text));
            return Err(Failure::of_broken_reply(endpoint, &rest));
        }
        learn_from(&reader, endpoint, caller);
        if count == 0 && (!rows.is_empty() || chunk.is_none()) {
            endpoint.note_answer();
            exchange.route.remember(endpoint);
        }
        count += rows.len();
        exchange.entry.update(|record| record.rows = count);
        sink.accept(rows)?;
        if chunk.is_none() {
            return Ok(Reply::new(count, &exchange.head));
        }
        caller.between_chunks().await?;
        exchange.transfer.pause_until(&|context| sink.has_room(context)).await;
    }
}

fn learn_from(reader: &ReplyReader<'_>, endpoint: &Server, caller: &dyn Caller) {
    // This overrules a header, which may be a proxy's.
    if reader.quirks().is_rdf_1_0 {
        endpoint.learn(|profile| profile.dialect = Dialect::known_for(Quirk::DraftResults));
    }
    if reader.quirks().has_bad_encoding {
        let what =
            "sent text that is not valid UTF-8; the characters that could not be read were replaced with �";
        caller.warn(Warning::about("bad-encoding", &endpoint.iri, what));
    }
}
