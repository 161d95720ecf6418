//! One request that touches no data, and shows how far a server of unknown dialect follows the standard.
//!
//! It goes beside the first request that depends on it, so that a standard server loses no round trip.

use super::session::Session;
use super::state::Endpoint;
use futures::future::{Either, select, try_join_all};
use std::collections::BTreeMap;
use std::pin::pin;
use std::task::Context;
use tributary_base::{Error, Result, Warning};
use tributary_client::Conformance;
use tributary_client::RequestPurpose;
use tributary_client::{Collector, Priority, Reply, Request, Sink};
use tributary_client::{Failure, Fault};
use tributary_rows::{Kind, Rows, UNBOUND};
use tributary_syntax::dialect::{BARE, BASELINE, Dialect, Form, Quirk};

/// Fifteen digits, which every double holds.
pub(super) const ECHOED_DOUBLE: f64 = 1.234_567_890_123_46;
const COLUMNS: [&str; 5] = ["standard", "tags", "values", "integer", "double"];
const TEST: &str = r#"SELECT ?standard ?tags ?values (1 AS ?integer) (1.23456789012346e0 AS ?double) WHERE {
  { SELECT ?first { VALUES ?first { "a" "B" } } ORDER BY ?first LIMIT 1 }
  OPTIONAL { VALUES ?tags { "a"@en-GB } VALUES ?tags { "a"@en-gb } }
  OPTIONAL { VALUES ?values { 1 } VALUES ?values { 1.0 } }
  BIND(IF(?first = "B" && 7 / 2 = 3.5 && REGEX("é", "^.$"), COALESCE(IF("a" > 1, "no", "no"), "yes"), "no") AS ?standard)
}"#;

/// Sends the self-test, unless it has been. `is_needed` is asked once any test that is under way has ended.
pub(super) async fn self_test(session: &Session, endpoint: &Endpoint, is_needed: impl Fn() -> bool) {
    let _turn = endpoint.turn_to_test(session.client.network()).await;
    if endpoint.profile().conformance.is_some() || !is_needed() {
        return;
    }
    let (purpose, columns) = (RequestPurpose::Probe, &COLUMNS.map(str::to_owned));
    let request =
        Request { server: endpoint, text: TEST, purpose, node: None, columns, priority: Priority::Needed };
    let mut reply = Collector::default();
    let outcome = session.select(&request, &mut reply).await;
    let conformance = match (outcome, reply.0.cells()) {
        (Ok(_), &[standard, tags, values, integer, double]) => {
            let (terms, echoes) = (session.terms.borrow(), [integer, double]);
            if terms.kind(integer) == Kind::Typed && terms.text(terms.extra(integer)).ends_with("#int") {
                endpoint.seems_to_be(Dialect::known_for(Quirk::RespellsNumbers));
            }
            Conformance {
                is_standard: terms.text(standard) == "yes",
                joins_by_value: values != UNBOUND,
                minds_tag_case: tags == UNBOUND,
                echoes: (!echoes.contains(&UNBOUND)).then(|| echoes.map(|id| terms.to_term(id))),
            }
        }
        // A server that takes no VALUES could not be sent the other spellings of a tag either.
        (Err(failure), _) if failure.fault != Fault::Refused => {
            endpoint.found.test_failure.replace(Some(failure.error));
            return endpoint.suppose(|profile| profile.conformance = Some(Conformance::default()));
        }
        _ => Conformance::default(),
    };
    endpoint.learn(|profile| profile.conformance = Some(conformance.clone()));
}

pub async fn test_abilities(session: &Session, endpoint: &Endpoint) {
    self_test(session, endpoint, || endpoint.abilities().is_none()).await;
}

/// To be called when a request with a tagged literal has been answered.
pub fn doubt_tags(session: &Session, endpoint: &Endpoint) {
    if let Some(error) =
        endpoint.found.test_failure.borrow().as_ref().filter(|_| endpoint.dialect().is_none())
    {
        let what = format!(
            "could not be tested for whether it minds the case of language tags; set its dialect: {error}"
        );
        session.warn(Warning::about("unverified", &endpoint.iri, what).incomplete());
    }
}

/// Whether each endpoint has the forms that a plan uses. A document has, as its patterns are matched here.
pub async fn bear_out(
    session: &Session,
    granted: &BTreeMap<String, Vec<Form>>,
    is_document: &dyn Fn(&Endpoint) -> bool,
) -> bool {
    let each = granted.iter().map(async |(iri, forms)| {
        let Some(endpoint) = session.known_endpoint(iri) else { return Ok(()) };
        let has_them = || {
            let abilities = endpoint.abilities().unwrap_or(BASELINE);
            is_document(&endpoint) || forms.iter().all(|form| abilities.form(form.ability) == Some(*form))
        };
        if !has_them() {
            test_abilities(session, &endpoint).await;
        }
        if has_them() { Ok(()) } else { Err(()) }
    });
    try_join_all(each).await.is_ok()
}

/// Whether the error may be due to work that the plan gave an endpoint. That is then given no more.
pub fn takes_back_work(session: &Session, error: &Error, granted: &BTreeMap<String, Vec<Form>>) -> bool {
    let Some((iri, forms)) = error.endpoint.as_ref().and_then(|iri| granted.get_key_value(iri)) else {
        return false;
    };
    let was_given_work = forms.iter().any(|form| !BARE.has(form.ability));
    let is_refusal = session.known_endpoint(iri).is_some_and(|endpoint| {
        was_given_work
            && endpoint.last_fault() == Some(Fault::Refused)
            && !endpoint.found.refuses_work.replace(true)
    });
    if is_refusal {
        let what =
            format!("refused a request to which work had been added, so that is done here; it said: {error}");
        session.warn(Warning::about("work-refused", iri, what));
    }
    is_refusal
}

/// Sends a request that is worded for a standard server, with the self-test beside it. `None` unless its wording
/// still `stands` after that: `sink` has then had no rows, and the request must be worded again.
pub async fn select_beside_test(
    session: &Session,
    endpoint: &Endpoint,
    request: &Request<'_>,
    stands: &dyn Fn() -> bool,
    sink: &mut dyn Sink,
) -> Result<Option<Reply>, Failure> {
    let is_open = std::cell::Cell::new(false);
    let mut gate = Gate { is_open: &is_open, sink, held: Vec::new() };
    let test = async {
        test_abilities(session, endpoint).await;
        is_open.set(stands());
    };
    let reply = match select(pin!(session.select(request, &mut gate)), pin!(test)).await {
        Either::Left((reply, test)) => {
            test.await;
            reply
        }
        Either::Right(_) if !is_open.get() => return Ok(None),
        Either::Right(((), reply)) => reply.await,
    };
    if !is_open.get() {
        return Ok(None);
    }
    let reply = reply?;
    gate.release()?;
    Ok(Some(reply))
}

/// Holds rows back until the request is known to be worded rightly. Under NOT EXISTS or COUNT, a missed literal makes
/// rows wrong, and not only fewer.
struct Gate<'a> {
    is_open: &'a std::cell::Cell<bool>,
    sink: &'a mut dyn Sink,
    held: Vec<Rows>,
}

impl Gate<'_> {
    fn release(&mut self) -> Result<()> {
        self.held.drain(..).try_for_each(|rows| self.sink.accept(rows))
    }
}

impl Sink for Gate<'_> {
    fn restart(&mut self) {
        self.held.clear();
        self.sink.restart();
    }

    fn accept(&mut self, rows: Rows) -> Result<()> {
        self.held.push(rows);
        if self.is_open.get() { self.release() } else { Ok(()) }
    }

    fn takes_leases(&self) -> bool {
        self.sink.takes_leases()
    }

    fn has_room(&self, context: &Context<'_>) -> bool {
        self.sink.has_room(context)
    }
}
