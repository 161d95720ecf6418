//! The functions that must see terms as they were written, or need the run's state.

use super::{Evaluator, Solution, Value};
use crate::endpoint::Warning;
use crate::solutions::Kind;
use crate::syntax::{Function, Operator};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, NamedNode, Term};
use sparopt::algebra::Expression;

const CASTS: [&str; 12] = [
    "string",
    "boolean",
    "double",
    "float",
    "decimal",
    "integer",
    "dateTime",
    "date",
    "time",
    "duration",
    "yearMonthDuration",
    "dayTimeDuration",
];

fn xsd_name(iri: &NamedNode) -> Option<&str> {
    iri.as_str().strip_prefix("http://www.w3.org/2001/XMLSchema#")
}

pub(super) fn string(text: impl Into<String>) -> Value {
    Value::Computed(Literal::new_simple_literal(text).into())
}

impl Evaluator {
    /// By the Recommendation a call of an unknown function is an error for each row, which a FILTER hides.
    pub(super) fn warn_if_unknown(&self, operator: &Operator) {
        if let Operator::Call(Function::Custom(iri)) = operator
            && !xsd_name(iri).is_some_and(|name| CASTS.contains(&name))
            && !super::number::is_numeric_type(iri.as_str())
        {
            let message = format!(
                "the function {iri} is not known here, so each call is an error; move it inside the SERVICE that offers it"
            );
            self.session.warn(Warning::new("unknown-function", message).incomplete());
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

    pub(super) fn call(
        &self,
        function: &Function,
        mut arguments: Vec<Value>,
        solution: Solution<'_>,
    ) -> Option<Value> {
        let terms = &self.session.terms;
        let kind = arguments.first().map(|first| self.kind(first));
        Some(match function {
            Function::IsIri => Value::Boolean(kind? == Kind::Iri),
            Function::IsBlank => Value::Boolean(kind? == Kind::Blank),
            Function::IsTriple => Value::Boolean(kind? == Kind::Triple),
            Function::IsLiteral => Value::Boolean(matches!(kind?, Kind::String | Kind::Typed | Kind::Tagged)),
            Function::IsNumeric => Value::Boolean(self.number(&arguments[0]).is_some()),
            Function::HasLang | Function::HasLangDir if matches!(kind?, Kind::Blank | Kind::Triple) => {
                Value::Boolean(false)
            }
            Function::Str => match self.term(arguments.pop()?) {
                Term::NamedNode(iri) => string(iri.into_string()),
                Term::Literal(literal) => string(literal.destruct().0),
                _ => return None,
            },
            Function::Lang => string(self.literal(arguments.pop()?)?.language().unwrap_or_default()),
            Function::Datatype => {
                Value::Computed(self.literal(arguments.pop()?)?.datatype().into_owned().into())
            }
            Function::StrDt => {
                let Term::NamedNode(datatype) = self.term(arguments.pop()?) else { return None };
                let text = self
                    .simple_string(arguments.pop()?)
                    .filter(|_| datatype != rdf::LANG_STRING && datatype != rdf::DIR_LANG_STRING)?;
                Value::Computed(Literal::new_typed_literal(text, datatype).into())
            }
            Function::Iri if kind? == Kind::Iri => arguments.pop()?,
            Function::Iri => {
                let text = self.simple_string(arguments.pop()?)?;
                let iri = self
                    .base
                    .as_ref()
                    .map_or_else(|| oxiri::Iri::parse(text.clone()), |base| base.resolve(&text));
                Value::Computed(NamedNode::new_unchecked(iri.ok()?.into_inner()).into())
            }
            Function::BNode => Value::Term(match arguments.pop() {
                None => terms.borrow_mut().blank(false),
                Some(label) => {
                    let key = (solution.index, self.simple_string(label)?);
                    *solution
                        .compiled
                        .blank_nodes
                        .borrow_mut()
                        .entry(key)
                        .or_insert_with(|| terms.borrow_mut().blank(false))
                }
            }),
            Function::Now => {
                let now =
                    || Literal::new_typed_literal(oxsdatatypes::DateTime::now().to_string(), xsd::DATE_TIME);
                Value::Computed(self.now.get_or_init(now).clone().into())
            }
            Function::Triple => {
                let parts = [0, 1, 2].map(|at| self.intern(&arguments[at]));
                Value::Term(terms.borrow_mut().triple(parts)?)
            }
            Function::Subject | Function::Predicate | Function::Object => {
                let id = self.intern(&arguments[0]);
                let at = [Function::Subject, Function::Predicate]
                    .iter()
                    .position(|part| part == function)
                    .unwrap_or(2);
                Value::Term(terms.borrow().parts(id)?[at])
            }
            Function::Regex => self.regex(arguments)?,
            Function::Replace => self.replace(arguments)?,
            Function::Custom(datatype) if xsd_name(datatype).is_some_and(|name| !CASTS.contains(&name)) => {
                self.cast_to_derived(datatype, arguments)?
            }
            _ => {
                let arguments: Vec<Expression> =
                    arguments.into_iter().map(|argument| self.constant(argument)).collect::<Option<_>>()?;
                self.fits(
                    arguments
                        .iter()
                        .map(|argument| {
                            if let Expression::Literal(literal) = argument {
                                literal.value().len()
                            } else {
                                0
                            }
                        })
                        .sum(),
                )?;
                self.delegate(&Expression::FunctionCall(function.clone(), arguments))?
            }
        })
    }

    /// `xsd:int(…)` and its like are beyond the Recommendation, but common in real queries.
    fn cast_to_derived(&self, datatype: &NamedNode, arguments: Vec<Value>) -> Option<Value> {
        let arguments =
            arguments.into_iter().map(|argument| self.constant(argument)).collect::<Option<_>>()?;
        let integer = self.literal(
            self.delegate(&Expression::FunctionCall(Function::Custom(xsd::INTEGER.into()), arguments))?,
        )?;
        super::Number::parse(integer.value(), datatype.as_str())?;
        Some(Value::Computed(Literal::new_typed_literal(integer.value(), datatype.clone()).into()))
    }
}
