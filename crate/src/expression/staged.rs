//! Expressions with calls that have to be waited for: the caller's functions, geometry, and functions of endpoints.
//!
//! These are evaluated an operand at a time, for all the rows of a batch, so that each call in the text is one batch
//! of arguments. An operand is left out for the rows that do not need it, just as in evaluation row by row:
//!
//! ```text
//! IF(isLiteral(?x), :f(?x), 0)
//!
//! ?x      operand 0   operand 1   operand 2       IF
//! "a"     true        :f("a")                     :f("a")
//! <b>     false                   0               0
//! ```

use super::{Code, Compiled, Evaluator, Solution};
use crate::error::Result;
use crate::solutions::{Rows, TermId, UNBOUND};
use crate::syntax::Operator;
use futures::future::LocalBoxFuture;

/// One row can be slow, with a long regular expression, so the clock is read within batches too.
pub const ROWS_BETWEEN_YIELDS: usize = 256;

/// Evaluates the calls that the evaluator cannot.
pub trait Caller {
    /// A value for each row of arguments, which are all bound; `UNBOUND` for an error.
    fn call<'a>(&'a self, function: &'a str, arguments: Rows) -> LocalBoxFuture<'a, Result<Vec<TermId>>>;

    fn yield_if_due(&self) -> LocalBoxFuture<'_, Result<()>>;
}

pub(super) struct Staged {
    pub operands: Vec<Code>,
    pub last: LastStage,
}

pub(super) enum LastStage {
    Call(String),
    /// The operator, applied to a table with a column for each operand.
    Apply(Code),
}

struct Batch<'a> {
    evaluator: &'a Evaluator,
    compiled: &'a Compiled,
    rows: &'a Rows,
    caller: &'a dyn Caller,
}

impl Compiled {
    /// Whether it needs `staged_values`, and cannot be evaluated row by row.
    pub fn is_staged(&self) -> bool {
        matches!(self.root, Code::Staged(_))
    }
}

impl Evaluator {
    /// The value for each row; `UNBOUND` for an error.
    pub async fn staged_values(
        &self,
        compiled: &Compiled,
        rows: &Rows,
        caller: &dyn Caller,
    ) -> Result<Vec<TermId>> {
        let all: Vec<usize> = (0..rows.len()).collect();
        Batch { evaluator: self, compiled, rows, caller }.column(&compiled.root, &all).await
    }

    /// The effective boolean value.
    pub fn truth(&self, compiled: &Compiled, id: TermId) -> Option<bool> {
        self.test(&Code::Var(0), Solution { row: &[id], index: 0, compiled })
    }
}

impl Batch<'_> {
    /// The values for the rows with these numbers.
    fn column<'a>(&'a self, code: &'a Code, wanted: &'a [usize]) -> LocalBoxFuture<'a, Result<Vec<TermId>>> {
        Box::pin(async move {
            let Code::Staged(staged) = code else { return self.row_by_row(code, wanted, None).await };
            let table = self.operands(staged, wanted).await?;
            match &staged.last {
                LastStage::Apply(operator) => self.row_by_row(operator, wanted, Some(&table)).await,
                LastStage::Call(function) => {
                    let is_bound = |row: &[TermId]| !row.contains(&UNBOUND);
                    let mut arguments = table.clone();
                    arguments.retain(|row| is_bound(row));
                    let mut values = self.caller.call(function, arguments).await?.into_iter();
                    let mut next = || values.next().unwrap_or(UNBOUND);
                    Ok(table.iter().map(|row| if is_bound(row) { next() } else { UNBOUND }).collect())
                }
            }
        })
    }

    /// With a `table`, its rows stand in for the wanted ones.
    async fn row_by_row(&self, code: &Code, wanted: &[usize], table: Option<&Rows>) -> Result<Vec<TermId>> {
        let (evaluator, mut values) = (self.evaluator, Vec::with_capacity(wanted.len()));
        for (at, &index) in wanted.iter().enumerate() {
            let row = table.map_or_else(|| self.rows.row(index), |table| table.row(at));
            let value = evaluator.evaluate(code, Solution { row, index, compiled: self.compiled });
            values.push(value.map_or(UNBOUND, |value| evaluator.intern(&value)));
            evaluator.check()?;
            if at % ROWS_BETWEEN_YIELDS == 0 {
                self.caller.yield_if_due().await?;
            }
        }
        Ok(values)
    }

    /// A row for each wanted row, and a column for each operand. What was not needed stays unbound.
    async fn operands(&self, staged: &Staged, wanted: &[usize]) -> Result<Rows> {
        let (mut table, blank) = (Rows::new(staged.operands.len()), vec![UNBOUND; staged.operands.len()]);
        wanted.iter().for_each(|_| _ = table.push(&blank));
        let operator = match &staged.last {
            LastStage::Apply(Code::Apply(operator, _)) => Some(operator),
            _ => None,
        };
        let mut open: Vec<usize> = (0..wanted.len()).collect();
        for (position, operand) in staged.operands.iter().enumerate() {
            if operator == Some(&Operator::If) {
                open = (0..wanted.len()).collect();
            }
            open.retain(|at| position == 0 || self.needs_next(operator, &table.row(*at)[..position]));
            let rows: Vec<usize> = open.iter().map(|at| wanted[*at]).collect();
            if !rows.is_empty() {
                for (at, value) in open.iter().zip(self.column(operand, &rows).await?) {
                    table.row_mut(*at)[position] = value;
                }
            }
        }
        Ok(table)
    }

    /// Whether the operand after these can still change the outcome.
    fn needs_next(&self, operator: Option<&Operator>, earlier: &[TermId]) -> bool {
        let (truth, last) = (|id| self.evaluator.truth(self.compiled, id), earlier[earlier.len() - 1]);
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
