//! GROUP BY and the aggregates.

use super::compute::CompiledFormula;
use super::gather;
use super::order::SortKey;
use super::scope::Scope;
use super::type_errors::Loss;
use crate::expression::{Culprits, Number};
use crate::solutions::{BATCH_ROWS, Batches};
use futures::TryStreamExt;
use tributary_base::Result;
use tributary_plan::planner::{AggregateCall, Grouping};
use tributary_rows::{Dictionary, Kind, Lease, RowSet, Rows, TermId, UNBOUND};
use tributary_syntax::{AggregateFunction as Function, Arithmetic};

/// One aggregate's state for one group.
enum State {
    Count(u64),
    Sum(Number, u64),
    Chosen(TermId),
    Text(Option<String>),
    /// An error among the values makes the aggregate an error, except for COUNT and SAMPLE.
    Failed,
}

struct Column<'a> {
    call: &'a AggregateCall,
    argument: Option<CompiledFormula>,
    /// For DISTINCT: each group's number with each value that it has had.
    seen: RowSet,
    states: Vec<State>,
    text_bytes: usize,
    lease: Lease,
}

pub async fn group(input: Batches, grouping: &Grouping, scope: &Scope) -> Result<Rows> {
    let arguments = grouping.aggregates.iter().filter_map(|call| call.argument.as_deref());
    let formulas = grouping.keys.iter().map(|(key, _)| &**key).chain(arguments);
    let mut input = gather::for_formulas(input, formulas, scope);
    let session = scope.session();
    let mut keys: Vec<_> =
        grouping.keys.iter().map(|(formula, _)| CompiledFormula::new(formula, scope)).collect();
    let mut columns: Vec<_> =
        grouping.aggregates.iter().map(|call| Column::new(call, grouping, scope)).collect();
    let (mut groups, held) = (RowSet::new(keys.len()), session.budget.share());
    if keys.is_empty() {
        groups.insert(&[]);
    }
    while let Some(mut rows) = input.try_next().await? {
        let mut values = Vec::new();
        for key in &mut keys {
            values.push(key.values(&mut rows, Loss::Value, scope).await?);
        }
        let mut key = Vec::new();
        let number = |index: usize| {
            key.clear();
            key.extend(values.iter().map(|column| column[index]));
            let (number, is_new) = groups.insert(&key);
            if is_new {
                scope.keep(&key);
            }
            number
        };
        let numbers: Vec<usize> = (0..rows.len()).map(number).collect();
        for column in &mut columns {
            column.add(&mut rows, &numbers, grouping, scope).await?;
        }
        held.set(
            groups.bytes()
                + groups.len() * scope.seed.len() * size_of::<TermId>()
                + columns.iter().map(Column::bytes).sum::<usize>(),
        )?;
    }
    let mut rows = scope.rows();
    for (number, key) in groups.rows().iter().enumerate() {
        let row = rows.push(&scope.seed);
        let named = grouping.keys.iter().zip(key).filter_map(|((_, var), id)| Some(((*var)?, *id)));
        named.for_each(|(var, id)| row[var.0] = id);
        columns.iter().for_each(|column| row[column.call.result.0] = column.result(number, scope));
    }
    Ok(rows)
}

impl<'a> Column<'a> {
    fn new(call: &'a AggregateCall, grouping: &Grouping, scope: &Scope) -> Self {
        let seen = RowSet::new(1 + if call.argument.is_some() { 1 } else { grouping.row_vars.len() });
        Self {
            call,
            argument: call.argument.as_ref().map(|formula| CompiledFormula::new(formula, scope)),
            seen,
            states: Vec::new(),
            text_bytes: 0,
            lease: Lease::default(),
        }
    }

    fn initial(&self) -> State {
        match self.call.function {
            Function::Count => State::Count(0),
            Function::Sum | Function::Avg => State::Sum(Number::Integer(0), 0),
            Function::GroupConcat(_) => State::Text(None),
            _ => State::Chosen(UNBOUND),
        }
    }

    async fn add(
        &mut self,
        rows: &mut Rows,
        groups: &[usize],
        grouping: &Grouping,
        scope: &Scope,
    ) -> Result<()> {
        let values = match &mut self.argument {
            Some(argument) => Some(argument.values(rows, Loss::Value, scope).await?),
            None => None,
        };
        let mut identity = Vec::new();
        for (index, group) in groups.iter().enumerate() {
            while self.states.len() <= *group {
                self.states.push(self.initial());
            }
            let value = values.as_ref().map(|values| values[index]);
            if self.call.distinct {
                identity.clear();
                identity.push(*group as u32);
                match value {
                    Some(value) => identity.push(value),
                    None => identity.extend(grouping.row_vars.iter().map(|var| rows.row(index)[var.0])),
                }
                if !self.seen.insert(&identity).1 {
                    continue;
                }
                scope.keep(&identity[1..]);
            }
            self.accumulate(*group, value, scope);
            if let (State::Failed, Some(argument), Some(id)) = (&self.states[*group], &self.argument, value)
                && self.refuses(id, &scope.session().terms.borrow())
            {
                argument.count_error(Loss::Value, Culprits::of(&[id]), scope);
            }
        }
        if rows.lease.is_some() {
            self.hold_chosen(groups, &mut scope.session().terms.borrow_mut());
        }
        Ok(())
    }

    /// While the groups are few, their chosen terms move to a new lease, which frees those that they have displaced.
    fn hold_chosen(&mut self, changed: &[usize], terms: &mut Dictionary) {
        let lease = if self.states.len() <= BATCH_ROWS { terms.lease() } else { Lease::default() };
        let all = if self.lease.is_some() { 0..self.states.len() } else { 0..0 };
        for group in all.chain(changed.iter().copied()) {
            if let State::Chosen(id) = self.states[group] {
                terms.renew(&[id], &lease);
            }
        }
        self.lease = lease;
    }

    /// Whether a value is of a type that makes the aggregate an error.
    fn refuses(&self, id: TermId, terms: &Dictionary) -> bool {
        id != UNBOUND
            && match self.call.function {
                Function::Sum | Function::Avg => Number::of(id, terms).is_none(),
                Function::GroupConcat(_) => matches!(terms.kind(id), Kind::Blank | Kind::Triple),
                _ => false,
            }
    }

    /// `value` is `None` for `COUNT(*)`.
    fn accumulate(&mut self, group: usize, value: Option<TermId>, scope: &Scope) {
        let (state, terms, id) =
            (&mut self.states[group], scope.session().terms.borrow(), value.unwrap_or(UNBOUND));
        match (&mut *state, &self.call.function) {
            (State::Count(count), _) => *count += u64::from(value != Some(UNBOUND)),
            (State::Chosen(chosen), Function::Sample) if *chosen == UNBOUND => *chosen = id,
            (State::Failed, _) | (_, Function::Sample) => {}
            _ if id == UNBOUND => *state = State::Failed,
            (State::Sum(sum, count), _) => {
                let total = Number::of(id, &terms)
                    .and_then(|number| scope.context.evaluator.calculate(*sum, Arithmetic::Add, number));
                *state = total.map_or(State::Failed, |total| State::Sum(total, *count + 1));
            }
            (State::Chosen(chosen), function) => {
                let order = || SortKey::of(id, &terms).cmp(&SortKey::of(*chosen, &terms));
                if *chosen == UNBOUND
                    || (if *function == Function::Min { order().is_lt() } else { order().is_gt() })
                {
                    *chosen = id;
                }
            }
            (State::Text(text), Function::GroupConcat(separator))
                if !matches!(terms.kind(id), Kind::Blank | Kind::Triple) =>
            {
                let separator = if text.is_some() { separator.as_deref().unwrap_or(" ") } else { "" };
                text.get_or_insert_default().extend([separator, terms.text(id)]);
                self.text_bytes += 2 * (separator.len() + terms.text(id).len());
            }
            (State::Text(_), _) => *state = State::Failed,
        }
    }

    fn result(&self, group: usize, scope: &Scope) -> TermId {
        let mut terms = scope.session().terms.borrow_mut();
        let number = match self.states.get(group).unwrap_or(&self.initial()) {
            State::Count(count) => Some(Number::Integer(i128::from(*count))),
            State::Sum(sum, count @ 1..) if self.call.function == Function::Avg => scope
                .context
                .evaluator
                .calculate(*sum, Arithmetic::Divide, Number::Integer(i128::from(*count))),
            State::Sum(sum, _) => Some(*sum),
            State::Chosen(id) => {
                terms.keep(&[*id]);
                return *id;
            }
            State::Text(text) => return terms.string(text.as_deref().unwrap_or_default()),
            State::Failed => None,
        };
        number.map_or(UNBOUND, |number| terms.constant(&number.to_literal()))
    }

    fn bytes(&self) -> usize {
        self.seen.bytes() + self.states.capacity() * size_of::<State>() + self.text_bytes
    }
}
