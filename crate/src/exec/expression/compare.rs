//! Comparison and arithmetic. Numbers and identical or plainly different terms are settled here, and dates,
//! durations and the rest by the library.

use super::{Evaluator, Value, any};
use crate::solutions::Kind;
use crate::syntax::{Arithmetic, Comparison};
use oxrdf::Term;
use oxrdf::vocab::xsd;
use sparopt::algebra::Expression;

type Binary = fn(Box<Expression>, Box<Expression>) -> Expression;

impl Evaluator {
    /// `None` for a blank node or a triple term, which none of the library's operations take.
    pub(super) fn constant(&self, value: Value) -> Option<Expression> {
        match self.term(value) {
            Term::NamedNode(iri) => Some(iri.into()),
            Term::Literal(literal) => Some(literal.into()),
            _ => None,
        }
    }

    pub(super) fn delegate(&self, expression: &Expression) -> Option<Value> {
        self.library.evaluate_expression(expression, []).map(Value::Computed)
    }

    fn binary(&self, operator: Binary, left: Value, right: Value) -> Option<Expression> {
        Some(operator(Box::new(self.constant(left)?), Box::new(self.constant(right)?)))
    }

    fn ask_library(&self, operator: Binary, left: &Value, right: &Value) -> Option<bool> {
        self.library.evaluate_effective_boolean_value_expression(
            &self.binary(operator, left.clone(), right.clone())?,
            [],
        )
    }

    pub(super) fn equal(&self, left: &Value, right: &Value) -> Option<bool> {
        match (self.kind(left), self.kind(right)) {
            (Kind::Triple, Kind::Triple) => {
                let [a, b] = [left, right]
                    .map(|value| self.intern(value))
                    .map(|id| self.session.terms.borrow().parts(id));
                let differences = a?
                    .into_iter()
                    .zip(b?)
                    .map(|(a, b)| self.equal(&Value::Term(a), &Value::Term(b)).map(|equal| !equal));
                any(differences).map(|differs| !differs)
            }
            (Kind::Typed, Kind::Typed | Kind::String) | (Kind::String, Kind::Typed) => {
                match self.number(left).zip(self.number(right)) {
                    Some((a, b)) => Some(a.compare(b).is_some_and(|order| order.is_eq())),
                    None => self
                        .ask_library(Expression::Equal, left, right)
                        .filter(|equal| *equal || !self.may_be_same_day(left, right)),
                }
            }
            (a, b) => Some(match (left, right) {
                (Value::Term(left), Value::Term(right)) => left == right,
                _ => a == b && self.term(left.clone()) == self.term(right.clone()),
            }),
        }
    }

    /// A date with a time zone and one without may or may not be the same, which is an error.
    fn may_be_same_day(&self, left: &Value, right: &Value) -> bool {
        let is_date = |value: &Value| {
            self.literal(value.clone()).is_some_and(|literal| literal.datatype() == xsd::DATE)
        };
        is_date(left) && is_date(right) && self.ask_library(Expression::Less, left, right).is_none()
    }

    pub(super) fn compare(&self, left: &Value, comparison: Comparison, right: &Value) -> Option<bool> {
        let (operator, holds): (Binary, fn(std::cmp::Ordering) -> bool) = match comparison {
            Comparison::Equal => return self.equal(left, right),
            Comparison::NotEqual => return self.equal(left, right).map(|equal| !equal),
            Comparison::Less => (Expression::Less, |order| order.is_lt()),
            Comparison::LessOrEqual => (Expression::LessOrEqual, |order| order.is_le()),
            Comparison::Greater => (Expression::Greater, |order| order.is_gt()),
            Comparison::GreaterOrEqual => (Expression::GreaterOrEqual, |order| order.is_ge()),
        };
        match self.number(left).zip(self.number(right)) {
            Some((a, b)) => Some(a.compare(b).is_some_and(holds)),
            // The library would call any term at most itself.
            None if self.kind(left) == Kind::Iri => None,
            None => self.ask_library(operator, left, right),
        }
    }

    pub(super) fn arithmetic(&self, left: Value, operation: Arithmetic, right: Value) -> Option<Value> {
        if let Some((a, b)) = self.number(&left).zip(self.number(&right)) {
            return self.calculate(a, operation, b).map(Value::Number);
        }
        let operator = [Expression::Add, Expression::Subtract, Expression::Multiply, Expression::Divide]
            [operation as usize];
        self.delegate(&self.binary(operator, left, right)?)
    }

    pub(super) fn sign(&self, value: Value, negate: bool) -> Option<Value> {
        match self.number(&value) {
            Some(number) if negate => number.negated().map(Value::Number),
            Some(number) => Some(Value::Number(number)),
            None => self.delegate(&(if negate { Expression::UnaryMinus } else { Expression::UnaryPlus })(
                Box::new(self.constant(value)?),
            )),
        }
    }
}
