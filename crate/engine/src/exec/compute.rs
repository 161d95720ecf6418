//! FILTER and BIND, and the EXISTS within any expression.

use super::scope::{Context, Scope};
use super::type_errors::Loss;
use crate::expression::{Compiled, Culprits, Outcomes};
use crate::solutions::{Batches, assign, generate};
use futures::future::LocalBoxFuture;
use futures::{StreamExt, TryStreamExt};
use std::cell::OnceCell;
use std::rc::Rc;
use tributary_base::{Held, Result, Span};
use tributary_plan::planner::{ExistsTest, Formula, Stage};
use tributary_rows::{RowSet, Rows, TermId};
use tributary_syntax::{Expr, Operator};

const TESTS_AT_ONCE: usize = 8;

/// A formula that is ready to be evaluated.
pub struct CompiledFormula {
    formula: Rc<Formula>,
    compiled: Compiled,
    /// The parts that it calls are fetched while its first rows are on their way.
    loading: Option<LocalBoxFuture<'static, ()>>,
    /// For each EXISTS, the inputs that it has been tested on and its answers.
    tested: Vec<(RowSet, Vec<bool>, Held)>,
    /// Found at its first type error.
    place: OnceCell<Span>,
}

impl CompiledFormula {
    pub fn new(formula: &Rc<Formula>, scope: &Scope) -> Self {
        Self::compiled_from(&formula.expr, formula, scope)
    }

    /// For a part of a formula, which has no EXISTS, and whose errors are counted where the whole is evaluated.
    pub fn of_part(expr: &Expr, scope: &Scope) -> Self {
        let (expr, original) = (expr.clone(), expr.clone());
        Self::new(
            &Rc::new(Formula { id: 0, span: Span::default(), expr, exists: Vec::new(), original }),
            scope,
        )
    }

    fn compiled_from(expr: &Expr, formula: &Rc<Formula>, scope: &Scope) -> Self {
        let memory =
            |test: &ExistsTest| (RowSet::new(test.inputs.len()), Vec::new(), scope.session().budget.share());
        scope.context.functions.warn_of_unknown(expr);
        let compiled = scope.context.evaluator.compile(expr, &scope.session().options.functions);
        Self {
            loading: Some(scope.session().load_parts(compiled.parts.iter().copied())),
            compiled,
            tested: formula.exists.iter().map(memory).collect(),
            formula: Rc::clone(formula),
            place: OnceCell::new(),
        }
    }

    /// The value for each row; `UNBOUND` for an error. A type error is counted as a `loss`.
    pub async fn values(&mut self, rows: &mut Rows, loss: Loss, scope: &Scope) -> Result<Vec<TermId>> {
        let Outcomes { values, type_errors } = self.outcomes(rows, scope).await?;
        type_errors.into_iter().for_each(|(_, culprits)| self.count_error(loss, culprits, scope));
        Ok(values)
    }

    pub async fn outcomes(&mut self, rows: &mut Rows, scope: &Scope) -> Result<Outcomes> {
        if let Some(loading) = &mut self.loading {
            loading.await;
            self.loading = None;
        }
        self.answer_exists(rows, scope).await?;
        let Context { evaluator, functions, .. } = &*scope.context;
        evaluator.outcomes(&self.compiled, rows, functions).await
    }

    pub fn count_error(&self, loss: Loss, culprits: Culprits, scope: &Scope) {
        let Context { program, evaluator, .. } = &*scope.context;
        // Rewrites split, copy and move an expression, but its variables keep their places.
        let place = self.place.get_or_init(|| {
            let mut within = self.formula.span;
            self.formula.expr.each_mention(&mut |mention| {
                if mention.span != Span::default() {
                    within = mention.span;
                }
            });
            program.query.source.clause_around(within).unwrap_or(self.formula.span)
        });
        scope.type_errors.add(*place, loss, culprits, &program.query, evaluator);
    }

    async fn answer_exists(&mut self, rows: &mut Rows, scope: &Scope) -> Result<()> {
        for (test, (inputs, answers, held)) in self.formula.exists.iter().zip(&mut self.tested) {
            let mut scratch = Vec::new();
            let numbers: Vec<usize> =
                rows.iter().map(|row| inputs.insert_columns(row, &test.inputs, &mut scratch).0).collect();
            scope.keep(&inputs.rows().cells()[answers.len() * test.inputs.len()..]);
            held.set(inputs.bytes())?;
            if test.stages.is_empty() {
                let tests = (answers.len()..inputs.len())
                    .map(|number| exists(test, inputs.rows().row(number), scope));
                let new: Vec<bool> =
                    futures::stream::iter(tests).buffered(TESTS_AT_ONCE).try_collect().await?;
                answers.extend(new);
            } else if answers.len() < inputs.len() {
                test_together(test, inputs, answers, scope).await?;
            }
            for (index, number) in numbers.into_iter().enumerate() {
                rows.row_mut(index)[test.result.0] = scope.context.evaluator.boolean(answers[number]);
            }
        }
        Ok(())
    }
}

/// Joins the inputs that have no answer yet with the pattern.
async fn test_together(
    test: &ExistsTest,
    inputs: &RowSet,
    answers: &mut Vec<bool>,
    scope: &Scope,
) -> Result<()> {
    let mut rows = scope.rows();
    rows.push_widened(&scope.seed, &test.inputs, inputs.rows(), answers.len()..inputs.len());
    answers.resize(inputs.len(), false);
    let (rows, possible) =
        (futures::stream::iter([Ok(rows)]).boxed_local(), test.inputs.iter().copied().collect());
    let mut passed = (scope.context.opener.stages)(rows, possible, &test.stages, &scope.repeated());
    while let Some(rows) = passed.try_next().await? {
        for row in rows.iter() {
            let key: Vec<TermId> = test.inputs.iter().map(|var| row[var.0]).collect();
            inputs.find(&key).into_iter().for_each(|number| answers[number] = true);
        }
    }
    Ok(())
}

async fn exists(test: &ExistsTest, values: &[TermId], scope: &Scope) -> Result<bool> {
    scope.session().yield_if_due().await?;
    let scope =
        scope.seeded(&test.inputs, values).with(|params| (params.is_test, params.goal) = (true, Some(1)));
    Ok(scope.open(&test.pattern, None).try_next().await?.is_some())
}

pub fn keep(rows: &mut Rows, passed: &[bool]) {
    let mut passed = passed.iter();
    rows.retain(|_| passed.next() == Some(&true));
}

/// The same for what is kept beside the rows.
pub fn keep_beside<T>(items: &mut Vec<T>, passed: &[bool]) {
    let mut passed = passed.iter();
    items.retain(|_| passed.next() == Some(&true));
}

/// Conditions that a row must all pass.
///
/// A row is lost to a type error only if no other condition rejects it. So `isNumeric(?x)` guards `?x > 5`, in whichever
/// order the plan has them.
pub struct Conditions(Vec<CompiledFormula>);

impl Conditions {
    pub fn new<'a>(formulas: impl IntoIterator<Item = &'a Rc<Formula>>, scope: &Scope) -> Self {
        // A conjunction of one is the effective boolean value.
        let truth = |formula: &Rc<Formula>| {
            CompiledFormula::compiled_from(
                &Expr::Apply(Operator::And, vec![formula.expr.clone()]),
                formula,
                scope,
            )
        };
        Self(formulas.into_iter().map(truth).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Keeps the rows that pass. `on_keep` is told of each cut.
    pub async fn apply(
        &mut self,
        rows: &mut Rows,
        scope: &Scope,
        on_keep: &mut dyn FnMut(&[bool]),
    ) -> Result<()> {
        // Once there is a type error: each row's first, with its condition.
        let mut errors: Vec<Option<(usize, Culprits)>> = Vec::new();
        let truth = scope.context.evaluator.boolean(true);
        for (number, condition) in self.0.iter_mut().enumerate() {
            let Outcomes { values, type_errors } = condition.outcomes(rows, scope).await?;
            let mut passed: Vec<bool> = values.iter().map(|value| *value == truth).collect();
            for (index, culprits) in type_errors {
                errors.resize(passed.len(), None);
                errors[index].get_or_insert((number, culprits));
                passed[index] = true;
            }
            keep(rows, &passed);
            keep_beside(&mut errors, &passed);
            on_keep(&passed);
            let left = rows.len() - errors.iter().flatten().count();
            scope.context.observed.borrow_mut().rows[condition.formula.id] += left as u64;
        }
        if !errors.is_empty() {
            let passed: Vec<bool> = errors.iter().map(Option::is_none).collect();
            keep(rows, &passed);
            on_keep(&passed);
            for (number, culprits) in errors.into_iter().flatten() {
                self.0[number].count_error(Loss::Row, culprits, scope);
            }
        }
        Ok(())
    }
}

pub fn filter<'a>(
    mut input: Batches,
    formulas: impl IntoIterator<Item = &'a Rc<Formula>>,
    scope: &Scope,
) -> Batches {
    let (mut conditions, scope) = (Conditions::new(formulas, scope), scope.clone());
    if conditions.is_empty() {
        return input;
    }
    generate(async move |out| {
        while let Some(mut rows) = input.try_next().await? {
            conditions.apply(&mut rows, &scope, &mut |_| {}).await?;
            out.emit(rows).await;
        }
        Ok(())
    })
}

/// BINDs that follow one another are one operator, since BNODE("a") is the same node throughout a solution.
pub fn bind(mut input: Batches, binds: &[Stage], scope: &Scope) -> Batches {
    let binding = |stage: &Stage| {
        if let Stage::Bind(formula, var) = stage {
            Some((CompiledFormula::new(formula, scope), *var))
        } else {
            None
        }
    };
    let mut bindings: Vec<_> = binds.iter().filter_map(binding).collect();
    let scope = scope.clone();
    generate(async move |out| {
        while let Some(mut rows) = input.try_next().await? {
            let blank_nodes = Rc::default();
            let mut fits = vec![true; rows.len()];
            for (computation, var) in &mut bindings {
                computation.compiled.blank_nodes = Rc::clone(&blank_nodes);
                for (index, value) in
                    computation.values(&mut rows, Loss::Value, &scope).await?.into_iter().enumerate()
                {
                    // Within EXISTS, the tested row may already bind the variable.
                    fits[index] &= assign(&mut rows.row_mut(index)[var.0], value);
                }
                scope.context.observed.borrow_mut().rows[computation.formula.id] += rows.len() as u64;
            }
            keep(&mut rows, &fits);
            out.emit(rows).await;
        }
        Ok(())
    })
}
