//! Evaluates a batch of rows. Some calls have to be waited for: the caller's functions, geometry, and those of endpoints.
//!
//! An expression with one is evaluated an operand at a time, for all the rows, so that each call in the text is one batch
//! of arguments. An operand is left out for the rows that do not need it, just as in evaluation row by row:
//!
//! ```text
//! IF(isLiteral(?x), :f(?x), 0)
//!
//! ?x      operand 0   operand 1   operand 2       IF
//! "a"     true        :f("a")                     :f("a")
//! <b>     false                   0               0
//! ```

use super::Evaluator;
use super::blame::Culprits;
use super::code::{Code, Compiled, LastStage, Solution, Staged};
use futures::future::LocalBoxFuture;
use tributary_base::Result;
use tributary_rows::{Rows, TermId, UNBOUND};
use tributary_syntax::Operator;

/// One row can be slow, with a long regular expression, so the clock is read within batches too.
const ROWS_BETWEEN_YIELDS: usize = 256;

#[derive(Clone, Copy)]
pub enum Returned {
    /// `UNBOUND` for an error whose cause is not known.
    Value(TermId),
    TypeError,
}

/// Evaluates the calls that the evaluator cannot.
pub trait Caller {
    /// A result for each row of arguments, which are all bound. It lives as long as their lease.
    fn call<'a>(&'a self, function: &'a str, arguments: Rows) -> LocalBoxFuture<'a, Result<Vec<Returned>>>;

    fn yield_if_due(&self) -> LocalBoxFuture<'_, Result<()>>;
}

struct Batch<'a> {
    evaluator: &'a Evaluator,
    compiled: &'a Compiled,
    rows: &'a Rows,
    caller: &'a dyn Caller,
}

/// What an expression gave for some rows. Its terms live as long as their lease.
#[derive(Default)]
pub struct Outcomes {
    /// `UNBOUND` for an error.
    pub values: Vec<TermId>,
    /// Each with its row's number in the batch, in rising order.
    pub type_errors: Vec<(usize, Culprits)>,
}

/// A row for each wanted row, and a column for each operand. What was not needed stays unbound.
struct Operands {
    table: Rows,
    /// Those of each operand.
    type_errors: Vec<Vec<(usize, Culprits)>>,
}

impl Operands {
    fn culprits(&self, position: usize, index: usize) -> Option<Culprits> {
        let errors = &self.type_errors[position];
        Some(errors[errors.binary_search_by_key(&index, |(row, _)| *row).ok()?].1.clone())
    }
}

impl Evaluator {
    pub async fn outcomes(&self, compiled: &Compiled, rows: &Rows, caller: &dyn Caller) -> Result<Outcomes> {
        let all: Vec<usize> = (0..rows.len()).collect();
        Batch { evaluator: self, compiled, rows, caller }.column(&compiled.root, &all).await
    }
}

impl Batch<'_> {
    /// For the rows with these numbers.
    fn column<'a>(&'a self, code: &'a Code, wanted: &'a [usize]) -> LocalBoxFuture<'a, Result<Outcomes>> {
        Box::pin(async move {
            let Code::Staged(staged) = code else { return self.row_by_row(code, wanted, None).await };
            let operands = self.operands(staged, wanted).await?;
            let function = match &staged.last {
                LastStage::Apply(operator) => {
                    return self.row_by_row(operator, wanted, Some(&operands)).await;
                }
                LastStage::Call(function) => function,
            };
            let mut arguments = operands.table.clone();
            arguments.lease.cover(&self.rows.lease);
            arguments.retain(|row| !row.contains(&UNBOUND));
            let mut results = self.caller.call(function, arguments).await?.into_iter();
            let mut outcomes = Outcomes::default();
            for (row, &index) in operands.table.iter().zip(wanted) {
                let (value, culprits) = match row.iter().position(|id| *id == UNBOUND) {
                    Some(position) => (UNBOUND, operands.culprits(position, index)),
                    None => match results.next().unwrap_or(Returned::Value(UNBOUND)) {
                        Returned::Value(value) => (value, None),
                        Returned::TypeError => (UNBOUND, Some(Culprits::of(row))),
                    },
                };
                outcomes.values.push(value);
                outcomes.type_errors.extend(culprits.map(|culprits| (index, culprits)));
            }
            Ok(outcomes)
        })
    }

    /// With `operands`, their rows stand in for the wanted ones.
    async fn row_by_row(
        &self,
        code: &Code,
        wanted: &[usize],
        operands: Option<&Operands>,
    ) -> Result<Outcomes> {
        let (evaluator, mut values, mut type_errors) =
            (self.evaluator, Vec::with_capacity(wanted.len()), Vec::new());
        for (at, &index) in wanted.iter().enumerate() {
            let row = operands.map_or_else(|| self.rows.row(index), |operands| operands.table.row(at));
            let solution = Solution { row, index, compiled: self.compiled, lease: &self.rows.lease };
            let value = evaluator
                .evaluate(code, solution)
                .map_or(UNBOUND, |value| evaluator.intern(&value, solution.lease));
            evaluator.check()?;
            values.push(value);
            if value == UNBOUND {
                let culprits =
                    evaluator.blame(code, solution, &|position| operands?.culprits(position, index));
                type_errors.extend(culprits.map(|culprits| (index, culprits)));
            }
            if at % ROWS_BETWEEN_YIELDS == 0 {
                self.caller.yield_if_due().await?;
            }
        }
        Ok(Outcomes { values, type_errors })
    }

    async fn operands(&self, staged: &Staged, wanted: &[usize]) -> Result<Operands> {
        let (mut table, blank) = (Rows::new(staged.operands.len()), vec![UNBOUND; staged.operands.len()]);
        wanted.iter().for_each(|_| _ = table.push(&blank));
        let operator = match &staged.last {
            LastStage::Apply(Code::Apply(operator, _)) => Some(operator),
            _ => None,
        };
        let (mut open, mut type_errors): (Vec<usize>, _) = ((0..wanted.len()).collect(), Vec::new());
        for (position, operand) in staged.operands.iter().enumerate() {
            if operator == Some(&Operator::If) {
                open = (0..wanted.len()).collect();
            }
            open.retain(|at| position == 0 || self.needs_next(operator, &table.row(*at)[..position]));
            let rows: Vec<usize> = open.iter().map(|at| wanted[*at]).collect();
            let outcomes =
                if rows.is_empty() { Outcomes::default() } else { self.column(operand, &rows).await? };
            for (at, value) in open.iter().zip(outcomes.values) {
                table.row_mut(*at)[position] = value;
            }
            type_errors.push(outcomes.type_errors);
        }
        Ok(Operands { table, type_errors })
    }

    /// Whether the operand after these can still change the outcome.
    fn needs_next(&self, operator: Option<&Operator>, earlier: &[TermId]) -> bool {
        let truth = |id| {
            self.evaluator.test(
                &Code::Var(0),
                Solution { row: &[id], index: 0, compiled: self.compiled, lease: &self.rows.lease },
            )
        };
        let last = earlier[earlier.len() - 1];
        match operator {
            Some(Operator::Or) => truth(last) != Some(true),
            Some(Operator::And) => truth(last) != Some(false),
            Some(Operator::If) => truth(earlier[0]) == Some(earlier.len() == 1),
            Some(Operator::Coalesce) => last == UNBOUND,
            Some(Operator::In | Operator::NotIn) => earlier[0] != UNBOUND,
            _ => last != UNBOUND,
        }
    }
}
