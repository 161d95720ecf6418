//! Every kind of join: inner, OPTIONAL, MINUS and [NOT] EXISTS, by every strategy.
//!
//! Each left row is put in exactly one *part*, by its key, and meets only the right rows that were read for
//! that part. A bind join has a part for each batch of keys; a symmetric hash join has one part, read without
//! keys. So a join can change course at any moment, by giving the rows that it has not yet sent to a part of
//! the other sort, and no row is lost or repeated.

mod choice;
mod lane;
mod matcher;

use super::sequence::Upstream;
use super::{Batches, Output, Scope, generate};
use crate::error::Result;
use crate::plan::Join;
use crate::solutions::{Held, JoinTable, Keys, RowSet, Rows, UNBOUND};
use crate::syntax::{Var, VarSet};
use futures::StreamExt;
use futures::future::{LocalBoxFuture, poll_fn};
use futures::stream::{LocalBoxStream, SelectAll};
use lane::Lane;
use matcher::{Matcher, Part};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::task::Poll;

enum Event {
    Left(Option<Result<Rows>>),
    /// For a part; `None` when its right side has ended.
    Right(usize, Option<Result<Rows>>),
    /// A timer has run out, or more is known about the right side's size.
    Reconsider,
}

struct Joiner {
    join: Rc<Join>,
    scope: Scope,
    upstream: Upstream,
    shared: Rc<[Var]>,
    /// The SERVICE variables that the left rows give values to. Each combination of them has its own lane.
    endpoint_vars: Vec<Var>,
    /// The variables that the right side must be sent as keys.
    inputs: VarSet,
    lane_keys: RowSet,
    lanes: Vec<Lane>,
    parts: Vec<Part>,
    matcher: Matcher,
    right: SelectAll<LocalBoxStream<'static, Event>>,
    left_rows: usize,
    left_done: bool,
    /// When the last left rows came.
    left_time: f64,
    timer: Option<LocalBoxFuture<'static, ()>>,
    timer_due: f64,
    held: Held,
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
        lane_keys: RowSet::new(endpoint_vars.len()),
        held: scope.session().budget.share(),
        join: Rc::clone(join),
        scope: scope.clone(),
        upstream,
        shared,
        endpoint_vars,
        inputs,
        lanes: Vec::new(),
        parts: Vec::new(),
        right: SelectAll::new(),
        left_rows: 0,
        left_done: false,
        left_time: 0.0,
        timer: None,
        timer_due: 0.0,
    };
    generate(async move |out| joiner.run(left, out).await)
}

impl Joiner {
    async fn run(&mut self, mut left: Batches, out: &Output) -> Result<()> {
        if self.endpoint_vars.is_empty() {
            self.lane_for(&[], &mut Vec::new());
        }
        loop {
            // What is at hand on the left is taken first, so that choices are made on all that is known.
            let at_hand = poll_fn(|context| {
                Poll::Ready(if self.wants_left() { left.poll_next_unpin(context) } else { Poll::Pending })
            })
            .await;
            let event = match at_hand {
                Poll::Ready(rows) => Event::Left(rows),
                Poll::Pending if self.is_finished() => return Ok(()),
                Poll::Pending => {
                    (0..self.lanes.len()).for_each(|lane| self.dispatch(lane));
                    self.next_event(&mut left).await
                }
            };
            match event {
                Event::Left(Some(rows)) => self.take_left(rows?, out).await?,
                Event::Left(None) => self.left_done = true,
                Event::Right(part, Some(rows)) => {
                    self.matcher.add_right(&mut self.parts[part], rows?, !self.left_done, out).await?
                }
                Event::Right(part, None) => {
                    self.lanes[self.parts[part].lane].running -= 1;
                    self.matcher.finish(&mut self.parts[part], out).await;
                    if self.left_done || !self.parts[part].reusable {
                        self.parts[part].right.clear();
                    }
                    self.account(part)?;
                }
                Event::Reconsider => {}
            }
            self.scope.session().breathe().await?;
        }
    }

    fn is_finished(&self) -> bool {
        // With no rows waiting, a right side that is still being read can add nothing.
        self.left_done
            && (self.left_rows == 0
                || self.lanes.iter().all(|lane| lane.queue.is_empty() && lane.running == 0))
    }

    fn wants_left(&self) -> bool {
        !self.left_done && self.lanes.iter().all(|lane| self.has_room(lane))
    }

    async fn next_event(&mut self, left: &mut Batches) -> Event {
        let mut listening = false;
        poll_fn(|context| {
            if let Poll::Ready(Some(event)) = self.right.poll_next_unpin(context) {
                return Poll::Ready(event);
            }
            if self.wants_left()
                && let Poll::Ready(rows) = left.poll_next_unpin(context)
            {
                return Poll::Ready(Event::Left(rows));
            }
            if self.timer.take_if(|timer| timer.as_mut().poll(context).is_ready()).is_some() {
                return Poll::Ready(Event::Reconsider);
            }
            if self.lanes.iter().any(|lane| !lane.queue.is_empty()) {
                if std::mem::replace(&mut listening, true) {
                    return Poll::Ready(Event::Reconsider);
                }
                self.scope.context.remotes.changed.listen(context);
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
        let (mut by_part, mut scratch) = (FxHashMap::<usize, Rows>::default(), Vec::new());
        match self.lanes.first().and_then(|lane| lane.scan).filter(|_| self.endpoint_vars.is_empty()) {
            Some(part) if self.lanes[0].owners.is_empty() || self.join.right.local => {
                _ = by_part.insert(part, rows)
            }
            _ => {
                for row in rows.iter() {
                    let lane = self.lane_for(row, &mut scratch);
                    by_part
                        .entry(self.part_for(lane, row, &mut scratch))
                        .or_insert_with(|| self.scope.rows())
                        .push(row);
                }
            }
        }
        for (part, rows) in by_part {
            self.matcher.add_left(&mut self.parts[part], rows, out).await?;
            self.account(part)?;
        }
        Ok(())
    }

    /// Such rows can match nothing. Gives those that the join keeps all the same.
    fn take_rows_without_inputs(&self, rows: &mut Rows) -> Rows {
        let mut unmatched = self.scope.rows();
        rows.retain(|row| {
            let Some(missing) = self.inputs.iter().find(|input| row[input.0] == UNBOUND) else { return true };
            super::remote::warn_of_missing_input(missing, &self.scope);
            if self.join.kind.keeps_unmatched_rows() {
                unmatched.push(row);
            }
            false
        });
        unmatched
    }

    fn account(&self, part: usize) -> Result<()> {
        self.parts[part].account()?;
        self.held.set(
            self.parts.capacity() * size_of::<Part>()
                + self
                    .lanes
                    .iter()
                    .take(64)
                    .map(|lane| lane.keys.bytes() + 4 * lane.owners.capacity())
                    .sum::<usize>(),
        )
    }

    fn new_part(&mut self, lane: usize) -> usize {
        let table = || JoinTable::new(&self.shared, self.scope.seed.len());
        self.parts.push(Part::new(lane, table(), table(), self.scope.session().budget.share()));
        self.parts.len() - 1
    }

    /// Opens the right side for a part.
    fn start(&mut self, part: usize, keys: Option<Keys>, sole: bool) {
        let lane = &mut self.lanes[self.parts[part].lane];
        lane.running += 1;
        lane.started += 1;
        let scope = Scope { sole: sole && lane.scope.sole, ..lane.scope.clone() };
        let rows = super::open(&self.join.right, &scope, keys.map(Rc::new))
            .map(Some)
            .chain(futures::stream::iter([None]));
        self.right.push(rows.map(move |rows| Event::Right(part, rows)).boxed_local());
    }

    fn shared_set(&self) -> VarSet {
        self.shared.iter().copied().collect()
    }

    fn lane_for(&mut self, row: &[u32], scratch: &mut Vec<u32>) -> usize {
        if self.endpoint_vars.is_empty() && !self.lanes.is_empty() {
            return 0;
        }
        let (lane, is_new) = self.lane_keys.insert_columns(row, &self.endpoint_vars, scratch);
        if is_new {
            let one_leaf_each = self.endpoint_vars.is_empty()
                || (self.endpoint_vars.len() == 1 && self.join.right.remote().is_some());
            let mut scope =
                Scope { sole: self.scope.sole && one_leaf_each, goal: None, ..self.scope.clone() };
            let given = self.endpoint_vars.iter().map(|var| (*var, row[var.0]));
            scope.endpoints.extend(
                given.filter(|(var, id)| *id != UNBOUND || self.scope.endpoint_named_by(*var) == UNBOUND),
            );
            self.add_lane(scope);
        }
        lane
    }
}
