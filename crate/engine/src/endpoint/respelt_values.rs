//! Finds the values that a join missed because an endpoint keeps them in a spelling of its own, as `1.5` for `1.50`.
//!
//! A term that the run has met is suspect if the endpoint gave another for the same value, in a column that was joined
//! on. Only then is the endpoint asked to echo it, which touches no data.

use super::session::Session;
use super::state::Endpoint;
use crate::expression::{EqualityKey, Number};
use fixedbitset::FixedBitSet;
use oxrdf::Term;
use oxrdf::vocab::xsd;
use rustc_hash::FxHashSet;
use tributary_base::Warning;
use tributary_client::RequestPurpose;
use tributary_client::{Collector, Priority, Request};
use tributary_rows::{Dictionary, Kind, TermId, UNBOUND};
use tributary_syntax::is_printable;

const MOST_ECHOED: usize = 23;

/// Every server spells these alike, and a large join has millions.
pub(super) fn is_plain_integer(id: TermId, terms: &Dictionary) -> bool {
    let text = terms.text(id);
    (text == "0" || !text.starts_with(['0', '+'])) && terms.text(terms.extra(id)) == xsd::INTEGER.as_str()
}

/// The same for a term and any that a server may make of it. Oxigraph makes each kind of integer an xsd:integer.
fn value_of(id: TermId, terms: &mut Dictionary) -> (TermId, TermId) {
    let is_integer = matches!(Number::of(id, terms), Some(Number::Integer(_)));
    (EqualityKey::of(id, terms), if is_integer { UNBOUND } else { terms.extra(id) })
}

fn suspects(joined: &FixedBitSet, terms: &mut Dictionary) -> Vec<TermId> {
    let is_typed = |id: &TermId| terms.kind(*id) == Kind::Typed;
    let given: Vec<TermId> = joined.ones().map(|id| id as TermId).filter(is_typed).collect();
    let mut others: Vec<TermId> = (terms.ids().take_while(|_| !given.is_empty()))
        .filter(|id| is_typed(id) && !joined.contains(*id as usize) && !is_plain_integer(*id, terms))
        .collect();
    if !others.is_empty() {
        let values: FxHashSet<_> = given.iter().map(|id| value_of(*id, terms)).collect();
        others
            .retain(|id| values.contains(&value_of(*id, terms)) && is_printable(terms.to_term(*id).as_ref()));
    }
    others
}

/// A term of the run, and the one among `joined` that the endpoint makes of it.
pub(super) async fn respelt_value(
    session: &Session,
    endpoint: &Endpoint,
    joined: &FixedBitSet,
) -> Option<(Term, Term)> {
    let mut suspects = suspects(joined, &mut session.terms.borrow_mut());
    // The same terms then make the same request, in whatever order they came.
    suspects.sort_by_cached_key(|id| session.terms.borrow().fingerprint(&[*id], 0));
    let step = suspects.len().div_ceil(MOST_ECHOED).max(1);
    let spelt: Vec<Term> =
        suspects.iter().step_by(step).map(|id| session.terms.borrow().to_term(*id)).collect();
    spelt.first()?;
    let rows: String = spelt.iter().enumerate().map(|(at, term)| format!(" ({at} {term})")).collect();
    let request = Request {
        server: endpoint,
        text: &format!("SELECT ?at ?echo WHERE {{ VALUES (?at ?echo) {{{rows} }} }}"),
        purpose: RequestPurpose::Probe,
        node: None,
        columns: &["at".to_owned(), "echo".to_owned()],
        priority: Priority::Needed,
    };
    if session.in_cache(|cache| session.recall_fact(endpoint, request.text, cache)).await == Some(false) {
        return None;
    }
    let mut reply = Collector::default();
    if let Err(failure) = session.select(&request, &mut reply).await {
        if session.options.offline() {
            let what = format!("could not be asked whether it respells {}: {}", spelt[0], failure.error);
            session.warn(Warning::about("unverified", &endpoint.iri, what).incomplete());
        }
        return None;
    }
    let is_respelt = |row: &[TermId]| {
        let terms = session.terms.borrow();
        terms.text(row[0]).parse().ok().and_then(|at: usize| spelt.get(at)) != Some(&terms.to_term(row[1]))
    };
    let respells = reply.0.iter().any(is_respelt);
    session.in_cache(|cache| session.keep_fact(endpoint, request.text, respells, cache)).await;
    let terms = session.terms.borrow();
    let row =
        reply.0.iter().find(|row| terms.kind(row[1]) == Kind::Typed && joined.contains(row[1] as usize))?;
    Some((spelt.get(terms.text(row[0]).parse::<usize>().ok()?)?.clone(), terms.to_term(row[1])))
}
