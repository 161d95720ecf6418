//! An endpoint within one run: the client's [`Server`], and what the run's own subqueries have shown.
//!
//! What is kept here may be due to the data or to one pattern, so it dies with the run.

use async_lock::{Mutex, OnceCell};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::rc::Rc;
use tributary_base::{Error, Strategy, Warning};
use tributary_client::{Download, Server};
use tributary_rows::{Dictionary, Kind, TermId};
use tributary_syntax::Query;
use tributary_syntax::dialect::{Abilities, Ability, BARE, BASELINE, Dialect, LIKE_JENA, Quirk, STANDARD};

const MAX_BATCH: usize = 1 << 24;
/// About as many IRIs as fit in the 8,000 bytes of URL that RFC 9110 asks servers to take.
const MAX_KEYS_IN_URL: usize = 97;

pub struct Endpoint {
    pub(super) server: Server,
    pub strategy: Strategy,
    /// Whether any endpoint on its host has been sent a probe.
    pub is_host_probed: Rc<Cell<bool>>,
    pub found: Findings,
}

#[derive(Default)]
pub struct Findings {
    /// Whether it ran each query that was sent to explain a refusal.
    pub(super) accepts: RefCell<FxHashMap<String, bool>>,
    /// The counts of whole patterns, by the query that asks for each.
    pub(super) counts: RefCell<FxHashMap<String, Rc<OnceCell<u64>>>>,
    /// With more keys, a reply was cut or too slow.
    most_keys: Cell<Option<usize>>,
    longest_reply: Cell<usize>,
    /// How many rows it has been tested with for a cap. Held during a test, which may spare a count.
    pub(super) cap_test: Mutex<usize>,
    pub(super) sorts_in_subquery: Cell<bool>,
    pub(super) sorts_by_hash: Cell<bool>,
    /// Why the self-test got no answer, unless that was a refusal.
    pub(super) test_failure: RefCell<Option<Error>>,
    pub(super) refuses_work: Cell<bool>,
    pub refuses_service: Cell<bool>,
    /// A query that has them is taken to be for a server that knows them, until that refuses it.
    pub(super) refuses_named_subqueries: Cell<bool>,
    /// Whether blank nodes may hide in triple terms. Only then is it asked about those, which need SPARQL 1.2.
    pub has_triple_terms: Cell<bool>,
    /// The profile that the cache had, as it was written there, once that has been looked for.
    pub(super) kept_profile: OnceCell<Vec<String>>,
    /// What it has sent as a JSON-LD context.
    pub(super) context: RefCell<Option<Rc<Download>>>,
    pub(super) is_context_kept: Cell<bool>,
}

impl Deref for Endpoint {
    type Target = Server;

    fn deref(&self) -> &Server {
        &self.server
    }
}

impl Endpoint {
    /// The query's `DEFINE`s, if it takes them. They can turn inference on, so every request for a source has them.
    pub fn pragmas_of(&self, query: &Query) -> String {
        if self.has(Quirk::Pragmas) { query.source.pragmas() } else { String::new() }
    }

    /// `None` until its dialect or the self-test has shown them.
    pub fn abilities(&self) -> Option<Abilities> {
        if self.found.refuses_work.get() {
            return Some(BARE);
        }
        self.dialect().and_then(Dialect::abilities).or_else(|| {
            Some(match self.profile().conformance.as_ref()? {
                shown if !shown.is_standard => BASELINE,
                shown if shown.joins_by_value || shown.minds_tag_case => LIKE_JENA,
                _ => STANDARD,
            })
        })
    }

    /// An endpoint that is still to be tested is presumed to.
    pub(super) fn can(&self, ability: Ability) -> bool {
        self.abilities().unwrap_or(STANDARD).has(ability)
    }

    /// Whether a key finds every row in which the endpoint would give that very term.
    pub fn finds(&self, key: TermId, terms: &Dictionary) -> bool {
        let datatype =
            if terms.kind(key) == Kind::Typed { terms.text(terms.extra(key)) } else { return true };
        match datatype.strip_prefix(tributary_syntax::XSD) {
            Some("boolean" | "integer" | "int" | "long" | "nonNegativeInteger" | "positiveInteger")
            | None => true,
            Some("decimal") => self.can(Ability::DecimalKeys),
            Some("date" | "dateTime" | "gYear") => self.can(Ability::TimeKeys),
            Some(_) => self.can(Ability::OtherKeys),
        }
    }

    /// `None` until its dialect or the self-test has shown it.
    pub fn has_case_sensitive_tags(&self) -> Option<bool> {
        match self.dialect() {
            Some(dialect) => Some(dialect.has(Quirk::CaseSensitiveTags)),
            None => self.profile().conformance.as_ref().map(|shown| shown.minds_tag_case),
        }
    }

    /// False until a test has shown it.
    pub fn is_rdf_star(&self) -> bool {
        self.profile().is_rdf_star == Some(true)
    }

    pub fn cap(&self) -> Option<usize> {
        self.profile().cap.or(self.options.max_rows)
    }

    pub(super) fn note_cap(&self, rows: usize) {
        self.learn(|profile| {
            (profile.cap, profile.uncapped_rows) = (Some(rows), profile.uncapped_rows.min(rows))
        });
    }

    /// No cap is lower than this.
    pub(super) fn longest_reply(&self) -> usize {
        self.found.longest_reply.get().max(self.profile().uncapped_rows)
    }

    /// Notes a reply to a query without a LIMIT. Some servers cap only such queries, so the others prove nothing.
    pub(super) fn has_sent(&self, rows: usize) {
        self.found.longest_reply.update(|longest| longest.max(rows));
    }

    /// The form that keys go in, unless a join rules it out. `Symhash` once it has refused them all.
    pub fn key_form(&self, wanted: Strategy) -> Strategy {
        let first = if wanted == Strategy::Auto { Strategy::Values } else { wanted };
        [first, Strategy::Filter, Strategy::Union]
            .into_iter()
            .find(|form| !self.profile().refused_key_forms.contains(form))
            .unwrap_or(Strategy::Symhash)
    }

    pub(super) fn key_form_warning(&self, refused: Strategy) -> Warning {
        let (refused, used) = (refused.name(), self.key_form(self.strategy).name());
        let what = format!("refused join keys in the {refused} form, so {used} is used instead");
        Warning::about("strategy-changed", &self.iri, what)
    }

    pub fn batch_size(&self, form: Strategy) -> usize {
        let asked =
            self.options.batch_size.filter(|_| form != Strategy::Nested).map(|size| size.min(MAX_BATCH));
        let limits = [self.found.most_keys.get(), self.profile().most_keys];
        limits.into_iter().flatten().fold(asked.unwrap_or(self.largest_request(form)), usize::min)
    }

    /// The most keys that are sent at once unless the caller says so. These are primes, so that one row a key
    /// never looks like a cap, and below what Virtuoso compiles: about 4,000 VALUES rows, or 700 terms of `||`.
    pub fn largest_request(&self, form: Strategy) -> usize {
        let most = match form {
            Strategy::Nested => 1,
            Strategy::Filter => 199,
            Strategy::Union => 47,
            _ => 2539,
        };
        if self.is_get_only() { most.min(MAX_KEYS_IN_URL) } else { most }
    }

    /// For a reply that was cut or too slow.
    pub(super) fn limit_keys(&self, most: usize) {
        self.found.most_keys.update(|earlier| lowered(earlier, most));
    }

    /// For a request that was refused for its size.
    pub(super) fn refuses_more_keys_than(&self, most: usize) {
        self.suppose(|profile| profile.most_keys = lowered(profile.most_keys, most));
    }

    /// It has answered a request with keys. So what it refused before was their form or number, as it would for any query.
    pub(super) fn confirm_key_refusals(&self) {
        let (forms, most) = (self.profile().refused_key_forms.clone(), self.profile().most_keys);
        if !forms.is_empty() || most.is_some() {
            self.learn(|profile| (profile.refused_key_forms, profile.most_keys) = (forms.clone(), most));
        }
    }
}

fn lowered(limit: Option<usize>, to: usize) -> Option<usize> {
    Some(limit.unwrap_or(usize::MAX).min(to).max(1))
}
