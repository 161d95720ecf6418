//! The state that evaluation shares, and the conversions between values and terms.

use super::code::Solution;
use super::number::Number;
use super::patterns::PatternCache;
use super::value::Value;
use oxiri::Iri;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term, TermRef};
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use tributary_base::parts::Loaded;
use tributary_base::{Error, ErrorCode, Result, Warning};
use tributary_rows::{Dictionary, Kind, Lease, TermId};
use tributary_syntax::Arithmetic;

/// Strings can double at each step, so their length has a limit of its own.
const MAX_STRING_BYTES: usize = 64 << 20;

pub struct Evaluator {
    pub(super) terms: Rc<RefCell<Dictionary>>,
    pub(super) warn: Box<dyn Fn(Warning)>,
    pub(super) base: Option<Iri<String>>,
    /// Whether dates are read, compared and subtracted as at a Wikibase.
    pub(super) has_wikibase_dates: bool,
    booleans: [TermId; 2],
    pub(super) now: OnceCell<Literal>,
    pub(super) patterns: PatternCache,
    /// What ends the query, where any other error only leaves a value unbound.
    failure: OnceCell<Error>,
}

impl Evaluator {
    pub fn new(
        terms: &Rc<RefCell<Dictionary>>,
        base: Option<Iri<String>>,
        has_wikibase_dates: bool,
        warn: Box<dyn Fn(Warning)>,
    ) -> Self {
        Self {
            booleans: [false, true].map(|truth| terms.borrow_mut().constant(&Literal::from(truth))),
            terms: Rc::clone(terms),
            warn,
            base,
            has_wikibase_dates,
            now: OnceCell::new(),
            patterns: PatternCache::default(),
            failure: OnceCell::new(),
        }
    }

    pub fn boolean(&self, truth: bool) -> TermId {
        self.booleans[usize::from(truth)]
    }

    /// Fails if an evaluation was given up.
    pub(super) fn check(&self) -> Result<()> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    pub(super) fn fits(&self, bytes: usize) -> Option<()> {
        if bytes > MAX_STRING_BYTES {
            let message = format!("an expression makes a string of over {} MiB", MAX_STRING_BYTES >> 20);
            _ = self.failure.set(Error::new(ErrorCode::LimitExceeded, message));
        }
        self.failure.get().is_none().then_some(())
    }

    /// Evaluation cannot wait for a part, so `compile` lists those to load first.
    pub(super) fn loaded<const INDEX: usize>(&self, solution: Solution<'_>) -> Option<Loaded<INDEX>> {
        debug_assert!(solution.compiled.parts.contains(&Loaded::<INDEX>::PART), "a part is not listed");
        Loaded::check().map_err(|error| _ = self.failure.set(error)).ok()
    }

    pub fn calculate(&self, left: Number, operation: Arithmetic, right: Number) -> Option<Number> {
        if !left.is_floating() && !right.is_floating() {
            self.warn_if_rounded(left);
            self.warn_if_rounded(right);
        }
        let result = left.apply(operation, right);
        if result.is_none() && !(operation == Arithmetic::Divide && right.is_zero()) {
            let message = "a calculation went beyond 38 digits for an integer or 20 for a decimal, and counted as an error; cast to xsd:double";
            (self.warn)(Warning::new("number-too-large", message).incomplete());
        }
        result
    }

    /// An oversized number is computed with as a double. XPath lets a fraction be rounded, but not the digits before it.
    pub(super) fn warn_if_rounded(&self, operand: Number) {
        if matches!(operand, Number::Oversized(value) if value.abs() >= (1u64 << f64::MANTISSA_DIGITS) as f64)
        {
            let message = "a calculation rounded a very long integer or decimal; cast to xsd:double";
            (self.warn)(Warning::new("number-too-large", message).incomplete());
        }
    }

    pub(super) fn intern(&self, value: &Value, lease: &Lease) -> TermId {
        let intern = |term: TermRef<'_>| self.terms.borrow_mut().under(lease, |terms| terms.constant(term));
        match value {
            Value::Term(id) => *id,
            Value::Boolean(truth) => self.boolean(*truth),
            Value::Number(number) => intern(number.to_literal().as_ref().into()),
            Value::Computed(term) => intern(term.as_ref()),
        }
    }

    pub(super) fn term(&self, value: Value) -> Term {
        match value {
            Value::Term(id) => self.terms.borrow().to_term(id),
            Value::Boolean(truth) => Literal::from(truth).into(),
            Value::Number(number) => number.to_literal().into(),
            Value::Computed(term) => term,
        }
    }

    pub(super) fn kind(&self, value: &Value) -> Kind {
        match value {
            Value::Term(id) => self.terms.borrow().kind(*id),
            Value::Computed(Term::Literal(literal)) if literal.language().is_some() => Kind::Tagged,
            Value::Computed(Term::Literal(literal)) if literal.datatype() == xsd::STRING => Kind::String,
            Value::Computed(Term::NamedNode(_)) => Kind::Iri,
            _ => Kind::Typed,
        }
    }

    pub(super) fn number(&self, value: &Value) -> Option<Number> {
        match value {
            Value::Number(number) => Some(*number),
            Value::Term(id) => Number::of(*id, &self.terms.borrow()),
            Value::Computed(Term::Literal(literal)) => {
                Number::parse(literal.value(), literal.datatype().as_str())
            }
            _ => None,
        }
    }

    pub(super) fn literal(&self, value: Value) -> Option<Literal> {
        if let Term::Literal(literal) = self.term(value) { Some(literal) } else { None }
    }

    pub(super) fn simple_string(&self, value: Value) -> Option<String> {
        self.literal(value)
            .filter(|literal| literal.datatype() == xsd::STRING)
            .map(|literal| literal.destruct().0)
    }
}
