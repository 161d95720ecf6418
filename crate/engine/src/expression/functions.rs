//! Calls of functions: those on terms here, and the rest in the module for their type.

use super::code::Solution;
use super::number::Number;
use super::value::{Value, string};
use super::{Evaluator, casts, math, strings, wikibase};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, NamedNode, Term};
use spargebra::algebra::Function;
use tributary_base::parts::{Part, in_functions, in_regex};
use tributary_rows::Kind;
use tributary_syntax::{LibraryFunction, LibraryKind};

/// The part that `call` enters for a function. Those on terms are always loaded.
pub(super) fn part_with(function: &Function) -> Option<Part> {
    use Function::{
        BNode, Datatype, HasLang, HasLangDir, Iri, IsBlank, IsIri, IsLiteral, IsNumeric, IsTriple, Lang,
        LangDir, Now, Object, Predicate, Regex, Replace, Str, StrDt, Subject, Triple,
    };
    match function {
        IsIri | IsBlank | IsTriple | IsLiteral | IsNumeric | HasLang | HasLangDir | LangDir | Str | Lang
        | Datatype | StrDt | Iri | BNode | Now | Triple | Subject | Predicate | Object => None,
        Regex | Replace => Some(Part::Regex),
        _ => Some(Part::Functions),
    }
}

impl Evaluator {
    pub(super) fn call_library(&self, function: LibraryFunction, arguments: Vec<Value>) -> Option<Value> {
        if function.library.kind == LibraryKind::Math {
            let numbers = arguments.iter().map(|argument| Some(self.number(argument)?.to_f64()));
            let value = math::call(function.name, &numbers.collect::<Option<Vec<_>>>()?)?;
            return Some(Value::Number(Number::Double(value)));
        }
        let terms: Vec<Term> = arguments.into_iter().map(|argument| self.term(argument)).collect();
        wikibase::call(function.name, &terms)
    }

    pub(super) fn call(
        &self,
        function: &Function,
        mut arguments: Vec<Value>,
        solution: Solution<'_>,
    ) -> Option<Value> {
        let terms = &self.terms;
        let kind = arguments.first().map(|first| self.kind(first));
        Some(match function {
            Function::IsIri => Value::Boolean(kind? == Kind::Iri),
            Function::IsBlank => Value::Boolean(kind? == Kind::Blank),
            Function::IsTriple => Value::Boolean(kind? == Kind::Triple),
            Function::IsLiteral => Value::Boolean(matches!(kind?, Kind::String | Kind::Typed | Kind::Tagged)),
            Function::IsNumeric => Value::Boolean(self.number(&arguments[0]).is_some()),
            Function::HasLang => Value::Boolean(kind? == Kind::Tagged),
            Function::HasLangDir => Value::Boolean(
                self.literal(arguments.pop()?).is_some_and(|literal| literal.direction().is_some()),
            ),
            Function::LangDir => string(
                self.literal(arguments.pop()?)?.direction().map(|way| way.to_string()).unwrap_or_default(),
            ),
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
                let iri = tributary_base::iri::resolve(self.base.as_deref(), &text);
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
                let parts = [0, 1, 2].map(|at| self.intern(&arguments[at], solution.lease));
                Value::Term(terms.borrow_mut().under(solution.lease, |terms| terms.triple(parts))?)
            }
            Function::Subject | Function::Predicate | Function::Object => {
                let id = self.intern(&arguments[0], solution.lease);
                let at = [Function::Subject, Function::Predicate]
                    .iter()
                    .position(|part| part == function)
                    .unwrap_or(2);
                Value::Term(terms.borrow().parts(id)?[at])
            }
            Function::Regex => in_regex(self.loaded(solution)?, || self.regex(arguments))?,
            Function::Replace => in_regex(self.loaded(solution)?, || self.replace(arguments))?,
            _ => in_functions(self.loaded(solution)?, || self.call_on_values(function, arguments))?,
        })
    }

    fn call_on_values(&self, function: &Function, mut arguments: Vec<Value>) -> Option<Value> {
        use Function::{
            Abs, Adjust, Ceil, Custom, Day, Floor, Hours, Minutes, Month, Rand, Round, Seconds, StrUuid,
            SubStr, Timezone, Tz, Uuid, Year,
        };
        Some(match function {
            Custom(datatype) if casts::is_cast(datatype) && arguments.len() == 1 => {
                casts::cast(self.term(arguments.pop()?), datatype)?.into()
            }
            Custom(_) => return None,
            Rand => Value::Number(Number::Double(rand::random())),
            Uuid => Value::Computed(NamedNode::new_unchecked(format!("urn:uuid:{}", uuid())).into()),
            StrUuid => string(uuid()),
            Abs | Ceil | Floor | Round => {
                let number = self.number(&arguments[0])?;
                self.warn_if_rounded(number);
                Value::Number(number.rounded(function)?)
            }
            Year | Month | Day | Hours | Minutes | Seconds | Timezone | Tz => {
                self.temporal(arguments.pop()?)?.part(function)?.into()
            }
            Adjust => {
                let zone = self.temporal(arguments.pop()?)?;
                self.temporal(arguments.pop()?)?.adjust(zone)?.to_literal().into()
            }
            SubStr => {
                let numbers: Vec<f64> = arguments[1..]
                    .iter()
                    .map(|number| Some(self.number(number)?.to_f64()))
                    .collect::<Option<_>>()?;
                let text = self.literal(arguments.swap_remove(0)).filter(strings::is_text)?;
                strings::substring(&text, numbers[0], numbers.get(1).copied()).into()
            }
            _ => {
                let mut bytes = 0;
                let literal = |argument| {
                    let literal = self.literal(argument)?;
                    bytes += literal.value().len();
                    self.fits(bytes).map(|()| literal)
                };
                strings::call(function, &arguments.into_iter().map(literal).collect::<Option<Vec<_>>>()?)?
                    .into()
            }
        })
    }
}

/// A random one: version 4, variant 1.
fn uuid() -> String {
    let hex = format!("{:032x}", rand::random::<u128>() & !(0xf << 76 | 0x3 << 62) | 0x4 << 76 | 0x2 << 62);
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
}
