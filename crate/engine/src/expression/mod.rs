//! Compiles expressions, and evaluates them over interned rows.
//!
//! Terms are seen as they were written: `STR("01"^^xsd:integer)` is `"01"`. The tests hold the functions against
//! spareval's.

mod blame;
mod casts;
mod code;
mod compare;
mod datatypes;
mod digits;
mod equality_key;
mod evaluator;
mod functions;
mod math;
mod number;
mod patterns;
mod period;
mod position;
mod staged;
mod strings;
mod temporal;
mod value;
mod wikibase;
mod wikibase_dates;

pub use blame::Culprits;
pub use casts::is_cast;
pub use code::Compiled;
pub use datatypes::{is_numeric_type, xsd_name};
pub use digits::Digits;
pub use equality_key::EqualityKey;
pub use evaluator::Evaluator;
pub use number::Number;
pub use position::{FLOAT_ERROR, Position, Scale};
pub use staged::{Caller, Outcomes, Returned};
pub use strings::encode_for_uri;
pub use temporal::Temporal;

use code::{Code, LastStage, Solution, Staged};
use oxrdf::Term;
use oxrdf::vocab::xsd;
use std::rc::Rc;
use tributary_base::parts::{Part, in_functions};
use tributary_rows::{TermId, UNBOUND};
use tributary_syntax::{Expr, LibraryFunction, LibraryKind, Operator, caseless_comparison};
use value::{Value, any};

impl Evaluator {
    /// `own_functions` are the caller's, which come before any that is built in.
    pub fn compile(&self, expr: &Expr, own_functions: &[String]) -> Compiled {
        let mut parts = Vec::new();
        Compiled { root: self.code(expr, own_functions, &mut parts), parts, blank_nodes: Rc::default() }
    }

    fn code(&self, expr: &Expr, own_functions: &[String], parts: &mut Vec<Part>) -> Code {
        if let Some(caseless) = caseless_comparison(expr, false) {
            return self.code(&caseless, own_functions, parts);
        }
        let (operator, operands) = match expr {
            Expr::Term(term) => return Code::Constant(self.terms.borrow_mut().constant(term)),
            Expr::Var(mention) => return Code::Var(mention.var.0),
            Expr::Bound(mention) => return Code::Bound(mention.var.0),
            Expr::Apply(operator, operands) => (operator, operands),
            Expr::Exists(_) | Expr::Aggregate(_) => unreachable!("the plan puts variables in their place"),
        };
        let operands: Vec<Code> =
            operands.iter().map(|operand| self.code(operand, own_functions, parts)).collect();
        if let Operator::Call(function) = operator {
            parts.extend(functions::part_with(function).filter(|part| !parts.contains(part)));
        }
        let mut built_in = None;
        if let Some((function, _)) = expr.as_extension_call() {
            built_in = LibraryFunction::called(function.as_str(), operands.len())
                .filter(|function| function.library.kind != LibraryKind::GeoSparql);
            let is_own = own_functions.iter().any(|own| own == function.as_str());
            if is_own || (built_in.is_none() && !is_cast(function)) {
                let last = LastStage::Call(function.as_str().to_owned());
                return Code::Staged(Box::new(Staged { operands, last }));
            }
        }
        let applied = |operands| match built_in {
            Some(function) => Code::Library(function, operands),
            None => Code::Apply(operator.clone(), operands),
        };
        if !operands.iter().any(|operand| matches!(operand, Code::Staged(_))) {
            return applied(operands);
        }
        let last = LastStage::Apply(applied((0..operands.len()).map(Code::Var).collect()));
        Code::Staged(Box::new(Staged { operands, last }))
    }

    /// Whether a condition is false for the row. One that is an error, or that calls out, is not.
    pub fn rejects(&self, compiled: &Compiled, row: &[TermId]) -> bool {
        let solution = Solution { row, index: 0, compiled, lease: &Default::default() };
        !matches!(compiled.root, Code::Staged(_)) && self.test(&compiled.root, solution) == Some(false)
    }

    fn test(&self, code: &Code, solution: Solution<'_>) -> Option<bool> {
        let value = self.evaluate(code, solution)?;
        match (&value, self.number(&value)) {
            (Value::Boolean(truth), _) => Some(*truth),
            (_, Some(number)) => Some(number.is_true()),
            _ => match self.term(value) {
                Term::Literal(literal) if literal.datatype() == xsd::BOOLEAN => {
                    Some(matches!(literal.value(), "true" | "1"))
                }
                Term::Literal(literal) if strings::is_text(&literal) => Some(!literal.value().is_empty()),
                Term::Literal(literal) => is_numeric_type(literal.datatype().as_str()).then_some(false),
                _ => None,
            },
        }
    }

    /// `None` is an error.
    fn evaluate(&self, code: &Code, solution: Solution<'_>) -> Option<Value> {
        let (operator, operands) = match code {
            Code::Constant(id) => return Some(Value::Term(*id)),
            Code::Var(column) => {
                return Some(solution.row[*column]).filter(|id| *id != UNBOUND).map(Value::Term);
            }
            Code::Bound(column) => return Some(Value::Boolean(solution.row[*column] != UNBOUND)),
            Code::Apply(operator, operands) => (operator, operands),
            Code::Library(function, operands) => {
                let arguments = operands.iter().map(|operand| self.evaluate(operand, solution));
                let arguments = arguments.collect::<Option<_>>()?;
                return in_functions(self.loaded(solution)?, || self.call_library(*function, arguments));
            }
            Code::Staged(_) => unreachable!("an expression with such a part is evaluated in stages"),
        };
        let operand = |index: usize| self.evaluate(&operands[index], solution);
        let truths = operands.iter().map(|operand| self.test(operand, solution));
        Some(match operator {
            Operator::Or => Value::Boolean(any(truths)?),
            Operator::And => Value::Boolean(!any(truths.map(|truth| truth.map(|truth| !truth)))?),
            Operator::Not => Value::Boolean(!any(truths)?),
            Operator::If => operand(if self.test(&operands[0], solution)? { 1 } else { 2 })?,
            Operator::Coalesce => (0..operands.len()).find_map(operand)?,
            Operator::Compare(comparison) => {
                Value::Boolean(self.compare(&operand(0)?, *comparison, &operand(1)?)?)
            }
            Operator::SameTerm => {
                let id = |index| Some(self.intern(&operand(index)?, solution.lease));
                Value::Boolean(id(0)? == id(1)?)
            }
            Operator::In | Operator::NotIn => {
                let needle = operand(0);
                let found =
                    any((1..operands.len()).map(|index| self.equal(needle.as_ref()?, &operand(index)?)))?;
                Value::Boolean(found == (*operator == Operator::In))
            }
            Operator::Arithmetic(operations) => {
                operations.iter().zip(1..).try_fold(operand(0)?, |left, (operation, index)| {
                    self.arithmetic(left, *operation, operand(index)?)
                })?
            }
            Operator::Plus | Operator::Negate => self.sign(operand(0)?, *operator == Operator::Negate)?,
            Operator::Call(function) => {
                self.call(function, (0..operands.len()).map(operand).collect::<Option<_>>()?, solution)?
            }
        })
    }
}
