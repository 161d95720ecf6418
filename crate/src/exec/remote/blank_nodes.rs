//! Keeps the identity of blank nodes, which have labels only within one reply.
//!
//! Rows without blank nodes stream from any number of requests. If those with blank nodes turn out to be
//! spread over several replies, they are set aside and asked for again in a single one: the *snapshot*. For a
//! source, one snapshot covers all its patterns, so that they can be joined through blank nodes. Where that
//! cannot be done, the report says that the answer may not be whole.

use super::Leaf;
use super::keyed::Sendable;
use super::readings::Subscription;
use crate::endpoint::{KeyBatch, Only, Question, Reader, Reading, Warning};
use crate::error::Result;
use crate::exec::{Output, Scope};
use crate::plan::{Node, Op, Remote};
use crate::solutions::{Keys, Kind, RowSet, Rows, UNBOUND};
use crate::syntax::*;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// A snapshot that reaches this size is given up.
const MOST_ROWS: usize = 200_003;

/// By the first of the nodes that each covers, and the endpoint.
#[derive(Default)]
pub struct Snapshots(RefCell<FxHashMap<(usize, String), Rc<Snapshot>>>);

enum Snapshot {
    /// A reply that happened to hold all the rows of the only pattern.
    Adopted(Rc<Reading>),
    Requested {
        members: Vec<Rc<Node>>,
        columns: Vec<Var>,
        subscription: Subscription,
        has_triple_terms: bool,
    },
}

enum Remedy {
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

impl Leaf {
    /// The patterns whose blank nodes are the same as this one's.
    fn kin<'a>(&'a self, scope: &'a Scope) -> &'a [Rc<Node>] {
        let shared = if let Origin::Source(source) = &self.remote().origin {
            scope.context.remotes.by_source.get(source)
        } else {
            None
        };
        shared.map_or(std::slice::from_ref(&self.question.node), Vec::as_slice)
    }

    pub(super) async fn emit_blank_rows(
        &self,
        readings: &[Rc<Reading>],
        keys: Option<&Sendable>,
        scope: &Scope,
        out: &Output,
    ) -> Result<()> {
        let held = |reading: &Rc<Reading>| {
            reading.blank_rows.borrow().iter().map(|rows| (reading.owner, rows.clone())).collect::<Vec<_>>()
        };
        let replies: Vec<(usize, Rows)> = readings.iter().flat_map(held).collect();
        let in_triple_terms = {
            let terms = scope.session().terms.borrow();
            replies
                .iter()
                .flat_map(|(_, rows)| rows.cells())
                .any(|id| terms.kind(*id) == Kind::Triple && terms.has_blank(*id))
        };
        if in_triple_terms {
            self.question.endpoint.has_triple_terms().set(true);
        }
        let in_one_reply = match self.remedy(replies.len(), keys, scope) {
            Remedy::NoneNeeded => return self.emit_each(&replies, scope, out).await,
            Remedy::NonePossible => None,
            Remedy::AskAgain => {
                self.ask_again(keys.map(|keys| self.keys_in(&replies, &keys.batch)), scope).await?
            }
            Remedy::Snapshot => {
                let whole = readings.first().filter(|_| keys.is_none() && replies.len() == 1);
                self.share_of(&self.snapshot(whole, scope), in_triple_terms, scope).await?
            }
        };
        scope.context.observed.borrow_mut().blank_nodes_span_requests = true;
        if in_one_reply.is_none() {
            let what = "gave blank nodes in several replies, and they could not be fetched in one; the same node may appear under \
                        different labels, and joins, DISTINCT and counts over such nodes may be wrong";
            scope.session().warn(
                Warning::about("blank-nodes-across-replies", &self.question.endpoint.iri, what).incomplete(),
            );
        }
        self.emit_each(&in_one_reply.map_or(replies, |reply| vec![reply]), scope, out).await
    }

    async fn emit_each(&self, replies: &[(usize, Rows)], scope: &Scope, out: &Output) -> Result<()> {
        for (owner, rows) in replies {
            self.emit(rows, *owner, scope, out).await;
        }
        Ok(())
    }

    /// `replies` is the number of this opening's replies that had blank nodes.
    fn remedy(&self, replies: usize, keys: Option<&Sendable>, scope: &Scope) -> Remedy {
        let (remote, substitutions) = (self.remote(), &self.question.substitutions);
        let is_source = matches!(remote.origin, Origin::Source(_));
        let is_remote_blank = |var: Var| scope.session().terms.borrow().is_remote_blank(scope.seed[var.0]);
        if is_source && substitutions.iter().any(|(var, _)| is_remote_blank(*var)) {
            return Remedy::NonePossible;
        }
        // A key that is a blank node was not sent, and can match only in the snapshot that it came from.
        let may_match_key = is_source
            && keys.is_some_and(|keys| keys.had_blanks)
            && scope.context.remotes.snapshots.0.borrow().contains_key(&self.snapshot_key(scope));
        if replies == 0 && !may_match_key {
            return Remedy::NoneNeeded;
        }
        let is_only_pattern = self.kin(scope).len() == 1;
        if !substitutions.is_empty() {
            // EXISTS only asks whether there is a row, so its blank nodes matter only if they are joined on.
            let is_unjoined =
                remote.select.is_plain() && remote.joined_on.iter().all(|var| scope.is_seeded(var));
            return if is_unjoined || (is_only_pattern && replies == 1) {
                Remedy::NoneNeeded
            } else {
                Remedy::NonePossible
            };
        }
        match (can_be_asked_again(remote), is_only_pattern && replies == 1) {
            (_, true) if scope.sole => Remedy::NoneNeeded,
            (true, _) if is_only_pattern && scope.sole => Remedy::AskAgain,
            (true, _) => Remedy::Snapshot,
            // Every opening without keys shares the one reply.
            (false, true) if keys.is_none() && self.question.graph.is_none() => Remedy::NoneNeeded,
            (false, _) => Remedy::NonePossible,
        }
    }

    fn snapshot_key(&self, scope: &Scope) -> (usize, String) {
        (self.kin(scope)[0].id, self.question.endpoint.iri.clone())
    }

    /// `whole` is a reading that has all this pattern's blank nodes in one reply.
    fn snapshot(&self, whole: Option<&Rc<Reading>>, scope: &Scope) -> Rc<Snapshot> {
        let mut snapshots = scope.context.remotes.snapshots.0.borrow_mut();
        Rc::clone(snapshots.entry(self.snapshot_key(scope)).or_insert_with(|| {
            Rc::new(match (whole, self.kin(scope)) {
                (Some(reading), [_]) => Snapshot::Adopted(Rc::clone(reading)),
                (_, kin) => self.take_snapshot(kin, scope),
            })
        }))
    }

    /// The keys that the rows belong to.
    fn keys_in(&self, replies: &[(usize, Rows)], batch: &KeyBatch) -> KeyBatch {
        let columns: Vec<Var> = self.question.columns_of(&batch.keys.vars).map(Var).collect();
        let (mut values, mut scratch) = (RowSet::new(columns.len()), Vec::new());
        for row in replies.iter().flat_map(|(_, rows)| rows.iter()).filter(|row| row[columns[0].0] != UNBOUND)
        {
            values.insert_columns(row, &columns, &mut scratch);
        }
        KeyBatch { keys: Keys { vars: batch.keys.vars.clone(), values }, ..*batch }
    }

    /// The rows with blank nodes in one reply: for the keys if so many can be sent at once, or else all of them.
    async fn ask_again(&self, keys: Option<KeyBatch>, scope: &Scope) -> Result<Option<(usize, Rows)>> {
        let endpoint = &self.question.endpoint;
        let fits = |batch: &KeyBatch| {
            let form = batch.form(&self.question, endpoint, &scope.session().terms.borrow()).0;
            batch.len() <= endpoint.largest_request(form)
        };
        for keys in keys.filter(fits).into_iter().map(Some).chain([None]) {
            let reading = Subscription(Reader::new(&self.question, Only::WithBlankNodes).start(
                keys,
                None,
                Rc::default(),
            ));
            if let Some(rows) = only_reply(&reading.0).await? {
                return Ok(Some((self.question.node.id, rows)));
            }
        }
        Ok(None)
    }

    fn take_snapshot(&self, kin: &[Rc<Node>], scope: &Scope) -> Snapshot {
        let (program, span) = (&scope.context.program, self.question.node.span);
        let members: Vec<Rc<Node>> =
            kin.iter().filter(|node| node.remote().is_some_and(can_be_asked_again)).cloned().collect();
        let mut columns = vec![program.spare];
        let mut branches = Vec::new();
        for (number, remote) in members.iter().filter_map(|node| node.remote()).enumerate() {
            for var in remote.select.projected() {
                if position_by_name(&columns, var, scope).is_none() {
                    columns.push(var);
                }
            }
            let number =
                StepKind::Bind(Expr::Term(oxrdf::Literal::from(number as u64).into()), program.spare.into());
            branches.push(Pattern::group(
                vec![remote.select.clone().into_pattern().into_step(), Step { kind: number, span }],
                span,
            ));
        }
        let select = Select {
            limit: Some(MOST_ROWS as u64),
            ..Select::of(Pattern::union(branches, span), columns.iter().copied())
        };
        let (own, none) = (self.remote(), VarSet::default());
        let remote = Remote {
            select,
            target: own.target.clone(),
            origin: own.origin.clone(),
            compared_in_union: VarSet::default(),
            certain: none.clone(),
            keyable: none.clone(),
            inputs: none.clone(),
            joined_on: none.clone(),
            rechecked: Vec::new(),
            fallback: None,
            ..*own
        };
        let node = Node {
            op: Op::Remote(Box::new(remote)),
            possible: none.clone(),
            certain: none.clone(),
            needs: none,
            ..*self.question.node
        };
        let Question { session, program, endpoint, .. } = &*self.question;
        let has_triple_terms = endpoint.has_triple_terms().get() || program.query.source.has_triple_terms();
        endpoint.has_triple_terms().set(has_triple_terms);
        let question = Question::new(session, program, Rc::new(node), endpoint);
        let subscription = Subscription(Reader::new(&Rc::new(question), Only::WithBlankNodes).start(
            None,
            None,
            Rc::default(),
        ));
        Snapshot::Requested { members, columns, subscription, has_triple_terms }
    }

    /// This pattern's rows of a snapshot.
    async fn share_of(
        &self,
        snapshot: &Snapshot,
        in_triple_terms: bool,
        scope: &Scope,
    ) -> Result<Option<(usize, Rows)>> {
        let (members, columns, reading) = match snapshot {
            Snapshot::Adopted(reading) => {
                return Ok(only_reply(reading).await?.map(|rows| (reading.owner, rows)));
            }
            Snapshot::Requested { has_triple_terms: false, .. } if in_triple_terms => return Ok(None),
            Snapshot::Requested { members, columns, subscription, .. } => (members, columns, &subscription.0),
        };
        let Some(all) = only_reply(reading).await?.filter(|_| reading.len() < MOST_ROWS) else {
            return Ok(None);
        };
        let (id, terms) = (self.question.node.id, scope.session().terms.borrow());
        let number = members.iter().position(|member| member.id == id);
        let own: Vec<usize> = self
            .question
            .select()
            .projected()
            .filter_map(|var| position_by_name(columns, var, scope))
            .collect();
        let (mut rows, mut scratch) = (Rows::new(own.len()), Vec::new());
        for row in all.iter().filter(|row| terms.text(row[0]).parse().ok() == number) {
            scratch.clear();
            scratch.extend(own.iter().map(|column| row[*column]));
            rows.push(&scratch);
        }
        Ok(Some((id, rows)))
    }
}

/// Variables of different subqueries may have one name, and then share a column.
fn position_by_name(columns: &[Var], var: Var, scope: &Scope) -> Option<usize> {
    let variables = &scope.context.program.query.variables;
    columns.iter().position(|column| variables.name(*column) == variables.name(var))
}

/// `None` if the endpoint could not send them.
async fn only_reply(reading: &Reading) -> Result<Option<Rows>> {
    match reading.finished().await {
        Ok(()) => Ok(Some(
            reading
                .blank_rows
                .borrow()
                .first()
                .cloned()
                .unwrap_or_else(|| Rows::new(reading.rows.borrow().width())),
        )),
        Err(failure) if failure.error.is_endpoint_failure() => Ok(None),
        Err(failure) => Err(failure.error),
    }
}
