//! Comparison and arithmetic, by the types of the operands.

use super::digits::Digits;
use super::number::Number;
use super::temporal::Temporal;
use super::value::{Value, any};
use super::{Evaluator, casts, wikibase_dates};
use oxrdf::Literal;
use oxrdf::vocab::xsd;
use std::cmp::Ordering;
use tributary_rows::{Kind, TermId};
use tributary_syntax::{Arithmetic, Comparison};

impl Evaluator {
    pub(super) fn temporal(&self, value: Value) -> Option<Temporal> {
        self.temporal_of(&self.literal(value)?)
    }

    fn temporal_of(&self, literal: &Literal) -> Option<Temporal> {
        if self.has_wikibase_dates { wikibase_dates::read(literal) } else { Temporal::of(literal) }
    }

    /// `None` if `<` is not defined for the two, and `Some(None)` if they are in no definite order.
    fn order(&self, a: &Literal, b: &Literal) -> Option<Option<Ordering>> {
        if super::strings::is_text(a) && (a.datatype(), a.language()) == (b.datatype(), b.language()) {
            return Some(Some(a.value().cmp(b.value())));
        }
        if let Some((a, b)) = casts::boolean(a).zip(casts::boolean(b)) {
            return Some(Some(a.cmp(&b)));
        }
        let (a, b) = (self.temporal_of(a)?, self.temporal_of(b)?);
        match self.days_between(a, b) {
            Some(days) => Some(days.partial_cmp(&0.0)),
            None => a.compare(b),
        }
    }

    /// `None` unless both are numbers, and `Some(None)` if one is NaN.
    fn order_of_numbers(&self, left: &Value, right: &Value) -> Option<Option<Ordering>> {
        let (a, b) = (self.number(left)?, self.number(right)?);
        if !a.needs_digits(b) {
            return Some(a.compare(b));
        }
        let (left, right) = (self.literal(left.clone())?, self.literal(right.clone())?);
        Some(Some(Digits::of(a, left.value()).cmp(&Digits::of(b, right.value()))))
    }

    fn days_between(&self, a: Temporal, b: Temporal) -> Option<f64> {
        self.has_wikibase_dates.then(|| wikibase_dates::days_between(a, b))?
    }

    pub(super) fn equal(&self, left: &Value, right: &Value) -> Option<bool> {
        match (self.kind(left), self.kind(right)) {
            (Kind::Triple, Kind::Triple) => {
                let (Value::Term(a), Value::Term(b)) = (left, right) else { return None };
                let [a, b] = [a, b].map(|id| self.terms.borrow().parts(*id));
                let differences = a?
                    .into_iter()
                    .zip(b?)
                    .map(|(a, b)| self.equal(&Value::Term(a), &Value::Term(b)).map(|equal| !equal));
                any(differences).map(|differs| !differs)
            }
            (Kind::Typed, Kind::Typed | Kind::String) | (Kind::String, Kind::Typed) => {
                self.equal_in_value(left, right)
            }
            (a, b) => Some(match (left, right) {
                (Value::Term(left), Value::Term(right)) => left == right,
                _ => a == b && self.term(left.clone()) == self.term(right.clone()),
            }),
        }
    }

    fn equal_in_value(&self, left: &Value, right: &Value) -> Option<bool> {
        if let Some(order) = self.order_of_numbers(left, right) {
            return Some(order.is_some_and(Ordering::is_eq));
        }
        let (a, b) = (self.literal(left.clone())?, self.literal(right.clone())?);
        let is_understood = |value: &Value, literal: &Literal| {
            literal.datatype() == xsd::STRING
                || self.number(value).is_some()
                || casts::boolean(literal).is_some()
                || self.temporal_of(literal).is_some()
        };
        match self.order(&a, &b) {
            // A date with a time zone and one without may or may not be the same day.
            Some(None) if matches!(Temporal::of(&a), Some(Temporal::Date(_) | Temporal::Period(..))) => None,
            Some(order) => Some(order.is_some_and(Ordering::is_eq)),
            None if a == b => Some(true),
            // Two literals may have one value although they differ, unless both types are known.
            None => (is_understood(left, &a) && is_understood(right, &b)).then_some(false),
        }
    }

    pub(super) fn compare(&self, left: &Value, comparison: Comparison, right: &Value) -> Option<bool> {
        let holds: fn(Ordering) -> bool = match comparison {
            Comparison::Equal => return self.equal(left, right),
            Comparison::NotEqual => return self.equal(left, right).map(|equal| !equal),
            Comparison::Less => Ordering::is_lt,
            Comparison::LessOrEqual => Ordering::is_le,
            Comparison::Greater => Ordering::is_gt,
            Comparison::GreaterOrEqual => Ordering::is_ge,
        };
        match self.order_of_numbers(left, right) {
            Some(order) => Some(order.is_some_and(holds)),
            None => self.order(&self.literal(left.clone())?, &self.literal(right.clone())?)?.map(holds),
        }
    }

    /// Only within one type is the order sure to be transitive, since mixed numbers are rounded to be compared.
    pub fn holds_within_type(&self, left: TermId, comparison: Comparison, right: TermId) -> bool {
        let type_of = |id| (self.terms.borrow().kind(id), self.terms.borrow().extra(id));
        type_of(left) == type_of(right)
            && self.compare(&Value::Term(left), comparison, &Value::Term(right)) == Some(true)
    }

    pub(super) fn arithmetic(&self, left: Value, operation: Arithmetic, right: Value) -> Option<Value> {
        if let Some((a, b)) = self.number(&left).zip(self.number(&right)) {
            return self.calculate(a, operation, b).map(Value::Number);
        }
        let (a, b) = (self.temporal(left)?, self.temporal(right)?);
        if operation == Arithmetic::Subtract
            && let Some(days) = self.days_between(a, b)
        {
            return Some(Value::Number(Number::Double(days)));
        }
        // A Wikibase also takes the duration first.
        let commutes = self.has_wikibase_dates && operation == Arithmetic::Add;
        Some(a.apply(operation, b).or_else(|| commutes.then(|| b.apply(operation, a))?)?.to_literal().into())
    }

    pub(super) fn sign(&self, value: Value, negate: bool) -> Option<Value> {
        if let Some(number) = self.number(&value) {
            self.warn_if_rounded(number);
            return if negate { number.negated() } else { Some(number) }.map(Value::Number);
        }
        let negated = self.temporal(value)?.negated()?;
        Some(if negate { negated } else { negated.negated()? }.to_literal().into())
    }
}
