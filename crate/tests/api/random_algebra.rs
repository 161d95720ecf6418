//! Algebra as a program might build it: any operator over any other, in orders that no text parses to.

use crate::EX;
use fastrand::Rng;
use oxrdf::{BlankNode, Literal, NamedNode, Variable};
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, GraphPattern, OrderExpression};
use spargebra::term::{TermPattern, TriplePattern};

pub struct RandomAlgebra {
    rng: Rng,
    made_up: usize,
}

fn in_scope(pattern: &GraphPattern) -> Vec<Variable> {
    let mut variables = Vec::new();
    pattern.on_in_scope_variable(|variable| variables.push(variable.clone()));
    variables.sort();
    variables.dedup();
    variables
}

impl RandomAlgebra {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), made_up: 0 }
    }

    fn variable(&mut self) -> Variable {
        // The last is a name that the conversion would otherwise give to a blank node.
        Variable::new_unchecked(["a", "a", "b", "b", "c", "_v1"][self.rng.usize(..6)])
    }

    fn new_variable(&mut self) -> Variable {
        self.made_up += 1;
        Variable::new_unchecked(format!("x{}", self.made_up))
    }

    /// Usually one that the pattern binds.
    fn variable_of(&mut self, pattern: &GraphPattern) -> Variable {
        let own = self.rng.choice(in_scope(pattern)).filter(|_| self.rng.u8(..8) > 0);
        own.unwrap_or_else(|| self.variable())
    }

    fn triple(&mut self, subject: TermPattern, object: TermPattern) -> GraphPattern {
        let predicate = NamedNode::new_unchecked(format!("{EX}p{}", self.rng.u8(..3))).into();
        GraphPattern::Bgp { patterns: vec![TriplePattern { subject, predicate, object }] }
    }

    fn number(&mut self, over: &GraphPattern, depth: u8) -> Expression {
        match self.rng.u8(..if depth == 0 { 2 } else { 4 }) {
            0 => self.variable_of(over).into(),
            1 => Literal::from(self.rng.i64(-1..4)).into(),
            2 => Expression::Add(self.number(over, depth - 1).into(), self.number(over, depth - 1).into()),
            _ => {
                Expression::Multiply(self.number(over, depth - 1).into(), self.number(over, depth - 1).into())
            }
        }
    }

    fn condition(&mut self, over: &GraphPattern, depth: u8) -> Expression {
        match self.rng.u8(..if depth == 0 { 3 } else { 7 }) {
            0 => Expression::Bound(self.variable_of(over)),
            1 => Expression::SameTerm(
                Box::new(self.variable_of(over).into()),
                Box::new(self.variable_of(over).into()),
            ),
            2 => {
                // A sum is a number or an error, and the naive evaluator orders only numbers.
                let sum = Expression::Add(self.number(over, 1).into(), self.number(over, 0).into());
                Expression::Less(sum.into(), self.number(over, 1).into())
            }
            3 => Expression::Not(self.condition(over, depth - 1).into()),
            4 => Expression::And(
                self.condition(over, depth - 1).into(),
                self.condition(over, depth - 1).into(),
            ),
            5 => {
                Expression::Or(self.condition(over, depth - 1).into(), self.condition(over, depth - 1).into())
            }
            _ => {
                let (subject, object) = (self.variable_of(over), self.variable());
                Expression::Exists(self.triple(subject.into(), object.into()).into())
            }
        }
    }

    /// Sorted by every variable, so that a slice of it has one right answer.
    fn sorted(&mut self, inner: GraphPattern) -> GraphPattern {
        let direction = if self.rng.bool() { OrderExpression::Asc } else { OrderExpression::Desc };
        let expression = in_scope(&inner).into_iter().map(|variable| direction(variable.into())).collect();
        GraphPattern::OrderBy { inner: inner.into(), expression }
    }

    fn slice(&mut self, inner: GraphPattern) -> GraphPattern {
        let length = self.rng.bool().then(|| self.rng.usize(..6));
        GraphPattern::Slice { inner: inner.into(), start: self.rng.usize(..3), length }
    }

    fn grouped(&mut self, inner: GraphPattern) -> GraphPattern {
        let variables = (0..self.rng.u8(..2)).map(|_| self.variable_of(&inner)).collect();
        let expr = self.variable_of(&inner).into();
        let calls = [
            AggregateExpression::CountSolutions { distinct: false },
            AggregateExpression::FunctionCall {
                name: AggregateFunction::Count,
                expr,
                distinct: self.rng.bool(),
            },
        ];
        let aggregates =
            calls.into_iter().take(self.rng.usize(..3)).map(|call| (self.new_variable(), call)).collect();
        GraphPattern::Group { inner: inner.into(), variables, aggregates }
    }

    pub fn pattern(&mut self, depth: u8) -> GraphPattern {
        use GraphPattern::*;
        if depth == 0 {
            let (a, b) = (self.variable().into(), self.variable().into());
            if self.rng.u8(..6) > 0 {
                return self.triple(a, b);
            }
            // One blank node in two blocks of triples.
            let blank = BlankNode::new_unchecked(self.new_variable().as_str());
            let (first, second) = (self.triple(a, blank.clone().into()), self.triple(blank.into(), b));
            let first = Filter { expr: self.condition(&first, 0), inner: first.into() };
            let inner = Join { left: first.into(), right: second.into() };
            return Project { variables: in_scope(&inner), inner: inner.into() };
        }
        let inner = Box::new(self.pattern(depth - 1));
        let other = self.rng.u8(..depth);
        match self.rng.u8(..14) {
            0 => Join { left: inner, right: self.pattern(other).into() },
            1 => Union { left: inner, right: self.pattern(other).into() },
            2 => Minus { left: inner, right: self.pattern(other).into() },
            3 => {
                let expression = self.rng.bool().then(|| self.condition(&inner, 1));
                LeftJoin { left: self.pattern(other).into(), right: inner, expression }
            }
            4 | 5 => Filter { expr: self.condition(&inner, 1), inner },
            6 | 7 => Extend { expression: self.number(&inner, 2), variable: self.new_variable(), inner },
            8 | 9 => {
                let mut variables = in_scope(&inner);
                variables.retain(|_| self.rng.u8(..4) > 0);
                self.rng.shuffle(&mut variables);
                Project { inner, variables }
            }
            10 => Distinct { inner },
            11 => {
                let sorted = self.sorted(*inner);
                let sliced = self.slice(sorted);
                match self.rng.u8(..3) {
                    0 => sliced,
                    1 => self.slice(sliced),
                    _ => self.slice(Distinct { inner: sliced.into() }),
                }
            }
            _ => self.grouped(*inner),
        }
    }
}
