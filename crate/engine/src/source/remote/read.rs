//! Reads a remote pattern with its keys if they can be sent, and otherwise whole.

use super::blank_nodes::SendableKeys;
use super::pattern::RemotePattern;
use crate::endpoint::{Cursor, Demand};
use crate::solutions::{Batches, Keys, Output, generate};
use crate::source::relation::{ReadParams, Relation};
use std::rc::Rc;
use tributary_base::{Result, Warning};
use tributary_plan::cost::Cardinality;
use tributary_plan::planner::Remote;
use tributary_rows::{Dictionary, Kind, TermId, UNBOUND, Var};

/// The variables whose values in the seed are sent as keys, and not put into the pattern.
pub(super) fn seeds_as_keys(remote: &Remote, params: &ReadParams, terms: &Dictionary) -> Vec<Var> {
    let is_literal =
        |id| id != UNBOUND && matches!(terms.kind(id), Kind::String | Kind::Tagged | Kind::Typed);
    remote.keyed_seeds.iter().filter(|var| is_literal(params.seed[var.0])).collect()
}

impl Relation for RemotePattern {
    fn cardinality(&self) -> Cardinality {
        self.what_is_known()
    }

    fn read(self: Rc<Self>, params: ReadParams, keys: Option<Rc<Keys>>) -> Batches {
        generate(async move |out| {
            self.is_opened.set(true);
            self.look_up().await;
            if !self.subquery.substitutes_exactly() {
                let what = "could not be asked about a blank node or malformed term that an EXISTS or LATERAL was to be evaluated with, so its outcome may be wrong";
                self.session()
                    .warn(Warning::about("value-not-sendable", &self.endpoint().iri, what).incomplete());
            }
            let seeded = seeds_as_keys(self.remote(), &params, &self.session().terms.borrow());
            let values: Vec<TermId> = seeded.iter().map(|var| params.seed[var.0]).collect();
            let keys = Keys::new(&seeded, [&values[..]].into_iter(), |_| true).map(Rc::new).or(keys);
            let sendable =
                || keys.as_ref().filter(|_| !self.is_being_scanned()).and_then(|keys| self.batch_for(keys));
            let keys = match sendable() {
                Some(keys) => keys,
                None => {
                    self.scan(&params, out).await?;
                    let Some(keys) = self.awaits_keys().then(sendable).flatten() else { return Ok(()) };
                    keys
                }
            };
            let batch = self.covering(&keys.batch).unwrap_or(keys.batch);
            let keys = SendableKeys { batch, ..keys };
            match params.goal {
                Some(_) => self.read_with_head_start(keys, &params, out).await,
                None => self.read_keyed(keys, &params, out).await,
            }
        })
    }
}

impl RemotePattern {
    async fn scan(&self, params: &ReadParams, out: &Output) -> Result<()> {
        let subscription = self.take_keyless();
        let buffer = &subscription.0;
        // Under a LIMIT the rows of a probe may be enough.
        match params.goal {
            Some(_) => {
                if self.session().model().wants_few(params.goal) && self.can_be_probed() && !params.has_seed()
                {
                    buffer.probe(self.session().parameters.probe_rows, self.session().elapsed());
                }
                buffer.require(Demand::FirstRows);
            }
            None => self.require_all(buffer),
        }
        self.stream(buffer, Cursor::new(buffer, params.takes_leases && params.sole), params, out).await?;
        self.emit_blank_rows(std::slice::from_ref(buffer), None, params, out).await
    }
}
