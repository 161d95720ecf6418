//! A join's state, and its loop over what comes from either side.

use super::destination::Destination;
use super::matcher::{Matcher, Partition};
use super::policy::Upstream;
use crate::exec::alarm::Alarm;
use crate::exec::estimate::remote_patterns;
use crate::exec::scope::Scope;
use crate::exec::service::warn_of_missing_input;
use crate::solutions::{Batches, Keys, Output, Unmatched, generate};
use futures::StreamExt;
use futures::future::poll_fn;
use futures::stream::{LocalBoxStream, SelectAll};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::rc::Rc;
use std::task::Poll;
use tributary_base::parts::{Loaded, in_local};
use tributary_base::{Held, Result};
use tributary_plan::planner::Join;
use tributary_rows::{JoinTable, RowSet, Rows, UNBOUND, Var};
use tributary_syntax::VarSet;

/// Left rows with few distinct keys would never fill a batch, however many they are.
const MOST_ROWS_AWAITING_KEYS: usize = 1 << 17;

pub enum Event {
    Left(Option<Result<Rows>>),
    /// For a partition; `None` when its right side has ended.
    Right(usize, Option<Result<Rows>>),
    /// A timer has run out, or more is known about the right side's size.
    Reconsider,
}

pub struct Joiner {
    pub join: Rc<Join>,
    pub scope: Scope,
    pub upstream: Upstream,
    pub shared: Rc<[Var]>,
    /// The SERVICE variables that the left rows give values to. Each combination of them has its own destination.
    pub endpoint_vars: Vec<Var>,
    /// The variables that the right side must be sent as keys.
    pub inputs: VarSet,
    pub named_endpoints: RowSet,
    pub destinations: Vec<Destination>,
    pub partitions: Vec<Partition>,
    pub matcher: Matcher,
    pub right: SelectAll<LocalBoxStream<'static, Event>>,
    pub left_rows: usize,
    pub left_done: bool,
    /// When the last left rows came.
    pub left_time: f64,
    pub alarm: Alarm,
    pub held: Held,
}

pub fn open(left: Batches, upstream: Upstream, join: &Rc<Join>, scope: &Scope) -> Batches {
    // Within EXISTS, the tested row's variables are constants.
    let shared: Rc<[Var]> =
        upstream.possible.and(&join.right.possible).iter().filter(|var| !scope.is_seeded(*var)).collect();
    let inputs = Some(join.right.keyed_inputs())
        .filter(|inputs| inputs.is_subset(&upstream.possible))
        .unwrap_or_default();
    let endpoint_vars: Vec<Var> = join.right.needs.without(&inputs).and(&upstream.possible).iter().collect();
    let mut joiner = Joiner {
        matcher: Matcher::new(join, &shared, scope),
        named_endpoints: RowSet::new(endpoint_vars.len()),
        held: scope.session().budget.share(),
        join: Rc::clone(join),
        scope: scope.clone(),
        upstream,
        shared,
        endpoint_vars,
        inputs,
        destinations: Vec::new(),
        partitions: Vec::new(),
        right: SelectAll::new(),
        left_rows: 0,
        left_done: false,
        left_time: 0.0,
        alarm: Alarm::default(),
    };
    generate(async move |out| joiner.run(left, out).await)
}

impl Joiner {
    async fn run(&mut self, mut left: Batches, out: &Output) -> Result<()> {
        if self.endpoint_vars.is_empty() {
            self.destination_for(&[], &mut Vec::new());
        }
        loop {
            // What is at hand on the left is taken first, so that choices are made on all that is known.
            let at_hand = poll_fn(|context| {
                Poll::Ready(if self.wants_left() { left.poll_next_unpin(context) } else { Poll::Pending })
            })
            .await;
            let event = match at_hand {
                Poll::Ready(rows) => Event::Left(rows),
                Poll::Pending if self.is_finished() => {
                    self.stop_speculating();
                    return Ok(());
                }
                Poll::Pending => {
                    (0..self.destinations.len()).for_each(|destination| self.dispatch(destination));
                    self.next_event(&mut left).await
                }
            };
            match event {
                Event::Left(Some(rows)) => self.take_left(rows?, out).await?,
                Event::Left(None) => self.end_left(),
                Event::Right(partition, Some(rows)) => {
                    self.matcher
                        .add_right(&mut self.partitions[partition], rows?, !self.left_done, out)
                        .await?
                }
                Event::Right(partition, None) => {
                    self.destinations[self.partitions[partition].destination].running -= 1;
                    if let Some(rows) = self.recall_if_keys_are_awaited(partition) {
                        self.route(rows, out).await?;
                    }
                    self.matcher.finish(&mut self.partitions[partition], out).await;
                    if self.left_done || !self.partitions[partition].reusable {
                        self.partitions[partition].right.clear();
                    }
                    self.partitions[partition].right.keep_terms(&mut self.scope.session().terms.borrow_mut());
                    self.account(partition)?;
                }
                Event::Reconsider => {}
            }
            self.scope.session().yield_if_due().await?;
        }
    }

    /// From here on, right rows only pass through.
    fn end_left(&mut self) {
        self.left_done = true;
        for partition in &mut self.partitions {
            partition.waiting.keep_terms(&mut self.scope.session().terms.borrow_mut());
            partition.right.clear();
        }
    }

    /// Both sides are held until one ends. So if that takes much memory, the side that has given more waits for the
    /// other. Gives how the left compares with the right, or `Equal` if neither need wait.
    fn imbalance(&self) -> Ordering {
        let ([destination], false) = (&self.destinations[..], self.left_done) else { return Ordering::Equal };
        let is_right_due = destination.running > 0 || !(destination.queue.is_empty() || self.join.right.once);
        if !is_right_due || self.join.right.local {
            return Ordering::Equal;
        }
        let open = self.partitions.iter().filter(|partition| !partition.done);
        let (left, right) = open.fold((0, 0), |(left, right), partition| {
            (left + partition.waiting.rows().len(), right + partition.right.rows().len())
        });
        let awaits_keys = destination.scan.is_none() && left > MOST_ROWS_AWAITING_KEYS;
        if awaits_keys || self.scope.session().is_much_leased() { left.cmp(&right) } else { Ordering::Equal }
    }

    pub fn stop_speculating(&self) {
        if self.scope.sole {
            remote_patterns(&self.join.right, &self.scope)
                .iter()
                .for_each(|pattern| pattern.stop_speculating());
        }
    }

    fn is_finished(&self) -> bool {
        // With no rows waiting, a right side that is still being read can add nothing.
        let is_idle = |destination: &Destination| destination.queue.is_empty() && destination.running == 0;
        self.left_done && (self.left_rows == 0 || self.destinations.iter().all(is_idle))
    }

    fn wants_left(&self) -> bool {
        !self.left_done
            && self.destinations.iter().all(|destination| self.has_room(destination))
            && self.imbalance().is_le()
    }

    async fn next_event(&mut self, left: &mut Batches) -> Event {
        let mut listening = false;
        poll_fn(|context| {
            if !(self.imbalance().is_lt() && self.wants_left())
                && let Poll::Ready(Some(event)) = self.right.poll_next_unpin(context)
            {
                return Poll::Ready(event);
            }
            if self.wants_left()
                && let Poll::Ready(rows) = left.poll_next_unpin(context)
            {
                return Poll::Ready(Event::Left(rows));
            }
            if self.alarm.has_rung(context) {
                return Poll::Ready(Event::Reconsider);
            }
            if self.destinations.iter().any(|destination| !destination.queue.is_empty()) {
                if std::mem::replace(&mut listening, true) {
                    return Poll::Ready(Event::Reconsider);
                }
                self.scope.context.remotes.changed().listen(context);
            }
            Poll::Pending
        })
        .await
    }

    async fn take_left(&mut self, mut rows: Rows, out: &Output) -> Result<()> {
        if !self.inputs.is_empty() {
            out.emit(self.take_rows_without_inputs(&mut rows)).await;
        }
        self.left_rows += rows.len();
        self.left_time = self.scope.session().elapsed();
        self.route(rows, out).await
    }

    /// Gives each left row to its partition.
    async fn route(&mut self, rows: Rows, out: &Output) -> Result<()> {
        let (mut by_partition, mut scratch) = (FxHashMap::<usize, Rows>::default(), Vec::new());
        let scan = self.destinations.first().and_then(|destination| destination.scan);
        match scan.filter(|_| self.endpoint_vars.is_empty()) {
            Some(partition) if self.destinations[0].owners.is_empty() || self.join.right.local => {
                _ = by_partition.insert(partition, rows)
            }
            _ => {
                for (index, row) in rows.iter().enumerate() {
                    let destination = self.destination_for(row, &mut scratch);
                    by_partition
                        .entry(self.partition_for(destination, row, &mut scratch))
                        .or_insert_with(|| self.scope.rows())
                        .push_from(&rows, index);
                }
            }
        }
        for (partition, rows) in by_partition {
            self.matcher.add_left(&mut self.partitions[partition], rows, out).await?;
            self.account(partition)?;
        }
        Ok(())
    }

    /// Such rows can match nothing. Gives those that the join keeps all the same.
    fn take_rows_without_inputs(&self, rows: &mut Rows) -> Rows {
        let mut unmatched = self.scope.rows();
        unmatched.lease.cover(&rows.lease);
        rows.retain(|row| {
            let Some(missing) = self.inputs.iter().find(|input| row[input.0] == UNBOUND) else { return true };
            warn_of_missing_input(missing, &self.scope);
            if self.join.kind.keeps_unmatched_rows() {
                unmatched.push(row);
            }
            false
        });
        unmatched
    }

    fn account(&self, partition: usize) -> Result<()> {
        self.partitions[partition].account()?;
        let of_keys =
            |destination: &Destination| destination.keys.bytes() + 4 * destination.owners.capacity();
        let keys: usize = self.destinations.iter().take(64).map(of_keys).sum();
        self.held.set(self.partitions.capacity() * size_of::<Partition>() + keys)
    }

    pub fn new_partition(&mut self, destination: usize) -> usize {
        let table = || JoinTable::new(&self.shared, self.scope.seed.len());
        let held = self.scope.session().budget.share();
        self.partitions.push(Partition::new(destination, table(), table(), held));
        self.partitions.len() - 1
    }

    /// Opens the right side for a partition.
    pub fn start(&mut self, partition: usize, keys: Option<Keys>, sole: bool) {
        let is_complete = !self.are_more_rows_expected();
        let (keys, started) = (keys.map(Rc::new), &mut self.partitions[partition]);
        if let (Some(keys), Ok(loaded)) = (&keys, Loaded::check())
            && !(started.reusable || self.join.kind.extends_rows())
        {
            started.unmatched =
                Some(in_local(loaded, || Rc::new(Unmatched::new(keys, started.waiting.rows()))));
        }
        let destination = &mut self.destinations[started.destination];
        destination.running += 1;
        destination.started += 1;
        let scope = destination.scope.with(|params| {
            params.sole &= sole;
            params.has_all_keys &= is_complete && destination.started == 1 && destination.queue.is_empty();
            params.fan_out = destination.policy.channel.endpoints;
            params.unmatched.clone_from(&started.unmatched);
        });
        let rows = scope.stream(&self.join.right, keys).map(Some).chain(futures::stream::iter([None]));
        self.right.push(rows.map(move |rows| Event::Right(partition, rows)).boxed_local());
    }

    pub fn shared_set(&self) -> VarSet {
        self.shared.iter().copied().collect()
    }

    fn destination_for(&mut self, row: &[u32], scratch: &mut Vec<u32>) -> usize {
        if self.endpoint_vars.is_empty() && !self.destinations.is_empty() {
            return 0;
        }
        let (destination, is_new) = self.named_endpoints.insert_columns(row, &self.endpoint_vars, scratch);
        if is_new {
            self.scope.keep(scratch);
            let is_one_pattern_each = self.endpoint_vars.is_empty()
                || (self.endpoint_vars.len() == 1 && self.join.right.remote().is_some());
            let mut scope = self
                .scope
                .with(|params| (params.sole, params.goal) = (params.sole && is_one_pattern_each, None));
            let given = self.endpoint_vars.iter().map(|var| (*var, row[var.0]));
            scope.endpoints.extend(
                given.filter(|(var, id)| *id != UNBOUND || self.scope.endpoint_named_by(*var) == UNBOUND),
            );
            self.add_destination(scope);
        }
        destination
    }
}
