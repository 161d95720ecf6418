//! Keeps the identity of blank nodes, which have labels only within one reply.
//!
//! Rows without blank nodes stream from any number of requests. If those with blank nodes turn out to be
//! spread over several replies, they are set aside and asked for again in a single one: the *snapshot*. For a
//! source, one snapshot covers all its patterns, so that they can be joined through blank nodes. Where that
//! cannot be done, the report says that the answer may not be whole.

use super::numbered_union::NumberedUnion;
use super::pattern::RemotePattern;
use super::result_buffers::Subscription;
use super::shared::Snapshot;
use crate::endpoint::{KeyBatch, Only, Reader, ResultBuffer};
use crate::solutions::{Keys, Output};
use crate::source::relation::ReadParams;
use futures::FutureExt;
use std::rc::Rc;
use tributary_base::parts::in_paging;
use tributary_base::{Result, Warning};
use tributary_plan::planner::{Node, Remote};
use tributary_rows::{Kind, RowSet, Rows, UNBOUND, Var};
use tributary_syntax::{Origin, VarSet};

/// A snapshot that reaches this size is given up.
const MOST_ROWS: usize = 200_003;

/// The keys that can be sent.
pub struct SendableKeys {
    pub batch: KeyBatch,
    /// Whether keys with blank nodes were left out. Sent, they would act as variables (Theorem 1's guard).
    pub had_blanks: bool,
}

enum BlankNodeRepair {
    NoneNeeded,
    /// All the keys are known, so only their rows need be asked for.
    AskAgain,
    Snapshot,
    NonePossible,
}

fn can_be_asked_again(remote: &Remote) -> bool {
    remote.inputs.is_empty()
        && remote.repeatable
        && !remote.select.is_sliced()
        && remote.select.order.is_empty()
        && !remote.in_graph
}

impl RemotePattern {
    /// The patterns whose blank nodes are the same as this one's.
    fn kin(&self) -> &[Rc<Node>] {
        let own = std::slice::from_ref(&self.subquery.node);
        let Origin::Source(source) = &self.remote().origin else { return own };
        self.shared.by_source.get(source).map_or(own, Vec::as_slice)
    }

    pub(super) async fn emit_blank_rows(
        &self,
        buffers: &[Rc<ResultBuffer>],
        keys: Option<&SendableKeys>,
        params: &ReadParams,
        out: &Output,
    ) -> Result<()> {
        let held = |buffer: &Rc<ResultBuffer>| {
            buffer.blank_rows.borrow().iter().map(|rows| (buffer.owner, rows.clone())).collect::<Vec<_>>()
        };
        let replies: Vec<(usize, Rows)> = buffers.iter().flat_map(held).collect();
        let in_triple_terms = {
            let terms = self.session().terms.borrow();
            replies
                .iter()
                .flat_map(|(_, rows)| rows.cells())
                .any(|id| terms.kind(*id) == Kind::Triple && terms.has_blank(*id))
        };
        if in_triple_terms {
            self.subquery.endpoint.found.has_triple_terms.set(true);
        }
        let are_read =
            self.remote().spare.is_empty() || replies.iter().any(|(_, rows)| self.reads_blank_nodes(rows));
        let in_one_reply = match self.repair_for(if are_read { replies.len() } else { 0 }, keys, params) {
            BlankNodeRepair::NoneNeeded => return self.emit_each(&replies, params, out).await,
            BlankNodeRepair::NonePossible => None,
            BlankNodeRepair::AskAgain => {
                let ask =
                    || self.ask_again(keys.map(|keys| self.keys_in(&replies, &keys.batch))).boxed_local();
                in_paging(self.session().load().await?, ask).await?
            }
            BlankNodeRepair::Snapshot => {
                let whole = buffers.first().filter(|_| keys.is_none() && replies.len() == 1);
                let share =
                    || async { self.share_of(&self.snapshot(whole), in_triple_terms).await }.boxed_local();
                in_paging(self.session().load().await?, share).await?
            }
        };
        self.shared.observed.borrow_mut().blank_nodes_span_requests = true;
        if in_one_reply.is_none() {
            let what = "gave blank nodes in several replies, and they could not be fetched in one; the same node may appear under \
                        different labels, and joins, DISTINCT and counts over such nodes may be wrong";
            self.session().warn(
                Warning::about("blank-nodes-across-replies", &self.subquery.endpoint.iri, what).incomplete(),
            );
        }
        self.emit_each(&in_one_reply.map_or(replies, |reply| vec![reply]), params, out).await
    }

    fn reads_blank_nodes(&self, rows: &Rows) -> bool {
        let (remote, terms) = (self.remote(), self.session().terms.borrow());
        let cells = rows.cells().iter().zip(remote.select.projection.iter().cycle());
        cells.into_iter().any(|(id, column)| terms.has_blank(*id) && !remote.spare.contains(column.var))
    }

    async fn emit_each(&self, replies: &[(usize, Rows)], params: &ReadParams, out: &Output) -> Result<()> {
        for (owner, rows) in replies {
            self.emit(rows, *owner, params, out).await;
        }
        Ok(())
    }

    /// `replies` is the number of this read's replies that had blank nodes.
    fn repair_for(
        &self,
        replies: usize,
        keys: Option<&SendableKeys>,
        params: &ReadParams,
    ) -> BlankNodeRepair {
        let (remote, substitutions) = (self.remote(), &self.subquery.substitutions);
        let is_source = matches!(remote.origin, Origin::Source(_));
        let is_remote_blank = |var: Var| self.session().terms.borrow().is_remote_blank(params.seed[var.0]);
        if is_source && substitutions.iter().any(|(var, _)| is_remote_blank(*var)) {
            return BlankNodeRepair::NonePossible;
        }
        // A key that is a blank node was not sent, and can match only in the snapshot that it came from.
        let may_match_key = is_source
            && keys.is_some_and(|keys| keys.had_blanks)
            && self.shared.snapshots.borrow().contains_key(&self.snapshot_key());
        if replies == 0 && !may_match_key {
            return BlankNodeRepair::NoneNeeded;
        }
        let is_only_pattern = self.kin().len() == 1;
        if !substitutions.is_empty() {
            // EXISTS only asks whether there is a row, so its blank nodes matter only if they are joined on.
            let is_unjoined =
                remote.select.is_plain() && remote.joined_on.iter().all(|var| params.is_seeded(var));
            return if params.is_test && (is_unjoined || (is_only_pattern && replies == 1)) {
                BlankNodeRepair::NoneNeeded
            } else {
                BlankNodeRepair::NonePossible
            };
        }
        match (can_be_asked_again(remote), is_only_pattern && replies == 1) {
            (_, true) if params.sole => BlankNodeRepair::NoneNeeded,
            (true, _) if is_only_pattern && params.sole => BlankNodeRepair::AskAgain,
            (true, _) => BlankNodeRepair::Snapshot,
            // Every read without keys shares the one reply.
            (false, true) if keys.is_none() && self.subquery.graph.is_none() => BlankNodeRepair::NoneNeeded,
            (false, _) => BlankNodeRepair::NonePossible,
        }
    }

    fn snapshot_key(&self) -> (usize, String) {
        (self.kin()[0].id, self.subquery.endpoint.iri.clone())
    }

    /// `whole` is a buffer that has all this pattern's blank nodes in one reply.
    fn snapshot(&self, whole: Option<&Rc<ResultBuffer>>) -> Rc<Snapshot> {
        let mut snapshots = self.shared.snapshots.borrow_mut();
        Rc::clone(snapshots.entry(self.snapshot_key()).or_insert_with(|| {
            Rc::new(match (whole, self.kin()) {
                (Some(buffer), [_]) => Snapshot::Adopted(Rc::clone(buffer)),
                (_, kin) => self.take_snapshot(kin),
            })
        }))
    }

    /// The keys that the rows belong to.
    fn keys_in(&self, replies: &[(usize, Rows)], batch: &KeyBatch) -> KeyBatch {
        let columns: Vec<Var> = self.subquery.columns_of(&batch.keys.vars).map(Var).collect();
        let (mut values, mut scratch) = (RowSet::new(columns.len()), Vec::new());
        for row in replies.iter().flat_map(|(_, rows)| rows.iter()).filter(|row| row[columns[0].0] != UNBOUND)
        {
            values.insert_columns(row, &columns, &mut scratch);
        }
        KeyBatch { keys: Keys { vars: batch.keys.vars.clone(), values }, ..*batch }
    }

    /// The rows with blank nodes in one reply: for the keys if so many can be sent at once, or else all of them.
    async fn ask_again(&self, keys: Option<KeyBatch>) -> Result<Option<(usize, Rows)>> {
        let endpoint = &self.subquery.endpoint;
        let fits = |batch: &KeyBatch| {
            let form = batch.form(&self.subquery, endpoint, &self.session().terms.borrow()).0;
            batch.len() <= endpoint.largest_request(form)
        };
        for keys in keys.filter(fits).into_iter().map(Some).chain([None]) {
            let buffer =
                Subscription(Reader::new(&self.subquery, Only::WithBlankNodes, Rc::default()).start(keys));
            if let Some(rows) = only_reply(&buffer.0).await? {
                return Ok(Some((self.subquery.node.id, rows)));
            }
        }
        Ok(None)
    }

    fn take_snapshot(&self, kin: &[Rc<Node>]) -> Snapshot {
        let (program, endpoint) = (&self.subquery.program, self.endpoint());
        let members =
            kin.iter().filter(|node| node.remote().is_some_and(can_be_asked_again)).cloned().collect();
        let union = NumberedUnion::new(program, members);
        let has_triple_terms =
            endpoint.found.has_triple_terms.get() || program.query.source.has_triple_terms();
        endpoint.found.has_triple_terms.set(has_triple_terms);
        let subquery = Rc::new(union.subquery(&self.subquery, &VarSet::default(), Some(MOST_ROWS as u64)));
        let subscription =
            Subscription(Reader::new(&subquery, Only::WithBlankNodes, Rc::default()).start(None));
        Snapshot::Requested { union, subscription, has_triple_terms }
    }

    /// This pattern's rows of a snapshot.
    async fn share_of(&self, snapshot: &Snapshot, in_triple_terms: bool) -> Result<Option<(usize, Rows)>> {
        let (union, buffer) = match snapshot {
            Snapshot::Adopted(buffer) => {
                return Ok(only_reply(buffer).await?.map(|rows| (buffer.owner, rows)));
            }
            Snapshot::Requested { has_triple_terms: false, .. } if in_triple_terms => return Ok(None),
            Snapshot::Requested { union, subscription, .. } => (union, &subscription.0),
        };
        let Some(all) = only_reply(buffer).await?.filter(|_| buffer.len() < MOST_ROWS) else {
            return Ok(None);
        };
        Ok(Some((self.subquery.node.id, union.rows_of(&self.subquery, &all, &self.session().terms.borrow()))))
    }
}

/// `None` if the endpoint could not send them.
async fn only_reply(buffer: &ResultBuffer) -> Result<Option<Rows>> {
    match buffer.finished().await {
        Ok(()) => {
            let first = buffer.blank_rows.borrow().first().cloned();
            Ok(Some(first.unwrap_or_else(|| Rows::new(buffer.rows.borrow().width()))))
        }
        Err(failure) if failure.error.is_endpoint_failure() => Ok(None),
        Err(failure) => Err(failure.error),
    }
}
