//! Lets `=` be hashed: values that may be equal get the same key.

use super::number::Number;
use super::{casts, wikibase_dates};
use oxrdf::Term;
use tributary_rows::{Dictionary, Kind, TermId, UNBOUND};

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

    /// A second key, on which floats meet only the numbers that round to them. `key` is the value's first.
    ///
    /// A literal of another datatype may be a type error beside a float, which has to be counted, so it meets them all.
    pub fn rounded(value: TermId, key: TermId, terms: &mut Dictionary) -> TermId {
        if value == UNBOUND || terms.kind(value) != Kind::Typed {
            return if value == UNBOUND { UNBOUND } else { key };
        }
        match Number::of(value, terms).map(Number::to_f64) {
            Some(number) if key != UNBOUND && f64::from(number as f32) == number => key,
            Some(number) => terms.typed(&(f64::from(number as f32) + 0.0).to_string(), NUMBER),
            None => UNBOUND,
        }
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
    Some(
        wikibase_dates::read(literal)?
            .position()
            .map_or_else(String::new, |(_, seconds)| seconds.to_string()),
    )
}

#[cfg(test)]
mod tests {
    use super::EqualityKey;
    use crate::expression::{Evaluator, Solution};
    use std::cell::RefCell;
    use std::rc::Rc;
    use tributary_rows::{Dictionary, TermId, UNBOUND, Var};
    use tributary_syntax::{Comparison, Expr, Operator};

    #[test]
    fn values_that_are_equal_have_one_key_and_most_others_do_not() {
        let terms = Rc::new(RefCell::new(Dictionary::default()));
        let spellings: [(&str, &[&str]); 15] = [
            ("integer", &["0", "-0", "1", "01", "+1", "9007199254740993", "one"]),
            ("byte", &["1", "300"]),
            ("int", &["9007199254740993"]),
            ("gYear", &["-044", "-0044", "2020", "2020Z", "2020+00:00"]),
            ("gDay", &["---02+12:00", "---01-12:00"]),
            ("decimal", &["1.0", "0.1", "-0.0", "1e-01", "9007199254740992.0"]),
            ("double", &["1e0", "0.1", "-0", "NaN", "INF", "9007199254740992"]),
            ("float", &["0.1", "1", "INF"]),
            ("boolean", &["true", "1", "0", "false"]),
            ("string", &["1", "true"]),
            (
                "dateTime",
                &[
                    "2020-01-02T00:00:00Z",
                    "2020-01-01T24:00:00Z",
                    "2020-01-02T01:00:00.0+01:00",
                    "2020-01-02T00:00:00",
                    "+2020-1-2",
                ],
            ),
            (
                "date",
                &["2020-01-02", "2020-01-02Z", "2020-01-02+00:00", "2020-01-02+12:00", "2020-01-01-12:00"],
            ),
            ("time", &["00:00:00", "24:00:00", "13:00:00+01:00", "12:00:00Z"]),
            ("duration", &["P1Y", "P12M", "PT24H", "12", "86400.0", "P400Y", "P146097D"]),
            ("dayTimeDuration", &["P1D", "PT0S"]),
        ];
        let typed = |name: &str, text: &str| {
            terms.borrow_mut().typed(text, &format!("http://www.w3.org/2001/XMLSchema#{name}"))
        };
        let all: Vec<TermId> =
            spellings.iter().flat_map(|(name, texts)| texts.iter().map(|text| typed(name, text))).collect();
        let evaluator = Evaluator::new(&terms, None, true, Box::new(drop));
        let equal = evaluator.compile(
            &Expr::Apply(Operator::Compare(Comparison::Equal), vec![Var(0).into(), Var(1).into()]),
            &[],
        );
        let (mut equal_pairs, mut pairs_that_meet) = (0, 0);
        for pair in all.iter().flat_map(|a| all.iter().map(|b| [*a, *b])) {
            let [a, b] = pair.map(|value| EqualityKey::of(value, &mut terms.borrow_mut()));
            let [c, d] = [(pair[0], a), (pair[1], b)]
                .map(|(value, key)| EqualityKey::rounded(value, key, &mut terms.borrow_mut()));
            let (are_equal, meet) = (
                evaluator.test(
                    &equal.root,
                    Solution { row: &pair, index: 0, compiled: &equal, lease: &Default::default() },
                ) == Some(true),
                [(a, b), (c, d)].iter().all(|(a, b)| a == b || *a == UNBOUND || *b == UNBOUND),
            );
            assert!(meet || !are_equal, "{:?}", pair.map(|id| terms.borrow().to_term(id).to_string()));
            equal_pairs += usize::from(are_equal);
            pairs_that_meet += usize::from(a == b);
        }
        assert!(
            equal_pairs > 2 * all.len() && pairs_that_meet < 2 * equal_pairs,
            "{equal_pairs} {pairs_that_meet}"
        );
    }
}
