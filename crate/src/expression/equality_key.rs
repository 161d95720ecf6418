//! Lets `=` be hashed: values that may be equal get the same key.

use super::{Number, Temporal, casts};
use crate::solutions::{Dictionary, Kind, TermId, UNBOUND};
use oxrdf::Term;

/// The datatypes of the keys that stand for a value, and not for one term. No data has them, as they are not IRIs.
const NUMBER: &str = "a number";
const OTHER_VALUE: &str = "a value";

/// What a key says about the terms that have it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EqualityKey {
    /// Only the key itself has it.
    Term,
    Number(f64),
    /// A boolean, a time, a duration or a triple term, each of which has many spellings.
    OtherValue,
    /// The key of an error, which equals nothing.
    Nothing,
}

impl EqualityKey {
    /// The key of a value, or of an error for `UNBOUND`.
    ///
    /// An `xsd:float` equals every decimal that rounds to it, so its key is `UNBOUND`, which meets all others.
    pub fn of(value: TermId, terms: &mut Dictionary) -> TermId {
        let name = match (value != UNBOUND).then(|| terms.kind(value)) {
            None => return terms.typed("", NUMBER),
            Some(Kind::Triple) => "triple".to_owned(),
            Some(Kind::Typed) => match Number::of(value, terms) {
                Some(Number::Float(_)) => return UNBOUND,
                // Adding zero turns -0 into 0.
                Some(number) => return terms.typed(&(number.to_f64() + 0.0).to_string(), NUMBER),
                None => match name_of_value(&terms.to_term(value)) {
                    Some(name) => name,
                    None => return value,
                },
            },
            Some(_) => return value,
        };
        terms.typed(&name, OTHER_VALUE)
    }

    pub fn read(key: TermId, terms: &Dictionary) -> Self {
        match (terms.kind(key) == Kind::Typed).then(|| terms.text(terms.extra(key))) {
            Some(NUMBER) => terms.text(key).parse().map_or(Self::Nothing, Self::Number),
            Some(OTHER_VALUE) => Self::OtherValue,
            _ => Self::Term,
        }
    }
}

fn name_of_value(term: &Term) -> Option<String> {
    let Term::Literal(literal) = term else { return None };
    if let Some(truth) = casts::boolean(literal) {
        return Some(truth.to_string());
    }
    Some(match Temporal::of(literal)? {
        moment @ (Temporal::DateTime(_) | Temporal::Date(_) | Temporal::Time(_)) => {
            moment.position().map_or_else(String::new, |(_, seconds)| seconds.to_string())
        }
        // The three types of duration compare with one another.
        _ => "duration".to_owned(),
    })
}
