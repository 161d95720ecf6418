//! The two sides of an equality that a FILTER demands, given a column on which they can be joined.
//!
//! ```text
//! ?r :price ?p   SERVICE :s { ?x :id ?id }   FILTER(STR(?r) = CONCAT("http://shop/", ?id))
//!
//!   ?id   key                            ?r                key
//!   "7"   "http://shop/7"   ── join ──   <http://shop/7>   "http://shop/7"
//! ```
//!
//! Keys of that column become keys of a variable where the expression can be undone, as STR of a subject can.
//! Otherwise a few of them go in a FILTER, and many not at all.

use super::compute::{CompiledFormula, keep};
use super::estimate::remote_patterns;
use super::scope::Scope;
use super::type_errors::Loss;
use crate::expression::EqualityKey;
use crate::solutions::{Batches, Keys, from_rewrites, generate};
use futures::TryStreamExt;
use oxrdf::{Literal, Term};
use std::rc::Rc;
use tributary_base::Strategy;
use tributary_plan::planner::{HashKey, Hashed, KeyLookup, Node, Op, membership};
use tributary_rows::{Dictionary, Kind, RowSet, TermId, UNBOUND, Var};
use tributary_syntax::is_printable;

/// A number takes two terms of the FILTER, and some servers compile only a few hundred.
const MOST_FILTERED_KEYS: usize = 99;

/// What becomes of a row whose expression is an error.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnError {
    Drop,
    /// An OPTIONAL or a NOT EXISTS keeps such a row.
    MatchNothing,
}

pub fn add_keys(input: Batches, hash_key: &Rc<HashKey>, on_error: OnError, scope: &Scope) -> Batches {
    from_rewrites(|| with_keys(input, hash_key, on_error, scope))
}

fn with_keys(mut input: Batches, hash_key: &Rc<HashKey>, on_error: OnError, scope: &Scope) -> Batches {
    let (mut computation, scope) = (CompiledFormula::new(&hash_key.formula, scope), scope.clone());
    let HashKey { column, rounded, .. } = **hash_key;
    generate(async move |out| {
        while let Some(mut rows) = input.try_next().await? {
            let values = computation.values(&mut rows, Loss::Row, &scope).await?;
            for (index, value) in values.iter().enumerate() {
                let (lease, row) = (rows.lease.clone(), rows.row_mut(index));
                scope.session().terms.borrow_mut().under(&lease, |terms| {
                    row[column.0] = EqualityKey::of(*value, terms);
                    rounded.inspect(|rounded| {
                        row[rounded.0] = EqualityKey::rounded(*value, row[column.0], terms)
                    });
                });
            }
            if on_error == OnError::Drop {
                keep(&mut rows, &values.iter().map(|value| *value != UNBOUND).collect::<Vec<_>>());
            }
            out.emit(rows).await;
        }
        Ok(())
    })
}

pub fn open(id: usize, hashed: &Hashed, scope: &Scope, keys: Option<Rc<Keys>>) -> Batches {
    let own_keys = keys.as_ref().and_then(|keys| keys.narrowed(&hashed.input.possible));
    let wanted = keys
        .and_then(|keys| keys.values_of(hashed.hash_key.column))
        .filter(|_| !hashed.input.local || hashed.lookup.is_some());
    let rows = match (own_keys, wanted) {
        (None, Some(wanted)) => open_for_values(id, hashed, wanted, scope),
        (own_keys, _) => scope.stream(&hashed.input, own_keys.map(Rc::new)),
    };
    with_keys(rows, &hashed.hash_key, OnError::Drop, scope)
}

/// Whether these keys of a join, on the variables `shared`, could go in a FILTER if they all came at once.
pub fn would_filter(right: &Node, shared: &[Var], keys: &RowSet, scope: &Scope) -> bool {
    let Op::Hashed(hashed) = &right.op else { return false };
    let terms = scope.session().terms.borrow();
    let is_number =
        |key: &TermId| *key != UNBOUND && matches!(EqualityKey::read(*key, &terms), EqualityKey::Number(_));
    hashed.is_filtered
        && shared == [hashed.hash_key.column]
        && keys.len() <= MOST_FILTERED_KEYS
        && (hashed.lookup.is_none() || keys.rows().cells().iter().any(is_number))
}

/// At least the input's rows whose expression has one of these equality keys.
fn open_for_values(id: usize, hashed: &Hashed, mut wanted: Vec<TermId>, scope: &Scope) -> Batches {
    let mut terms = scope.session().terms.borrow_mut();
    wanted.retain(|key| match EqualityKey::read(*key, &terms) {
        EqualityKey::Term => true,
        other => other != EqualityKey::Nothing && !hashed.input.local,
    });
    let keys = hashed.lookup.and_then(|lookup| undone(lookup, &wanted, &mut terms));
    let constants: Option<Vec<_>> = wanted.iter().map(|key| constants_for(*key, &terms)).collect();
    drop(terms);
    if let Some(keys) = keys {
        return scope.stream(&hashed.input, Some(Rc::new(keys)));
    }
    // Asked in several parts, the endpoint would test all its rows for each, and relabel its blank nodes.
    let takes = |constants: &Vec<Term>| {
        matches!(&remote_patterns(&hashed.input, scope)[..], [only] if scope.sole
            && hashed.is_filtered
            && wanted.len() <= MOST_FILTERED_KEYS
            && only.takes_keys()
            && !only.is_being_scanned()
            && constants.len() <= only.endpoint().batch_size(Strategy::Filter))
    };
    let filtered = constants
        .map(|each| each.concat())
        .filter(takes)
        .map(|constants| membership(&hashed.hash_key.formula.original, constants))
        .and_then(|test| hashed.input.narrowed(&[test], &scope.context.program.dialects));
    let how = if filtered.is_some() {
        "went in a FILTER"
    } else {
        "could not be sent, so the pattern was read whole"
    };
    scope.context.explain(id, "", format!("the {} values {how}", wanted.len()));
    scope.stream(filtered.as_ref().unwrap_or(&hashed.input), None)
}

/// The values of the variable that give these keys, if each has only one.
fn undone(lookup: KeyLookup, wanted: &[TermId], terms: &mut Dictionary) -> Option<Keys> {
    let values: Vec<TermId> = match lookup {
        KeyLookup::Term(_) => wanted
            .iter()
            .map(|key| (EqualityKey::read(*key, terms) == EqualityKey::Term).then_some(*key))
            .collect::<Option<_>>()?,
        KeyLookup::Iri(_) => {
            let strings: Vec<String> = wanted
                .iter()
                .filter(|key| terms.kind(**key) == Kind::String)
                .map(|key| terms.text(*key).to_owned())
                .collect();
            strings.iter().map(|text| terms.iri(text)).collect()
        }
    };
    Some(Keys::of_one(lookup.var(), values))
}

/// Constants such that whatever has the key equals one of them, at any server.
fn constants_for(key: TermId, terms: &Dictionary) -> Option<Vec<Term>> {
    match EqualityKey::read(key, terms) {
        // A stored float is compared with a decimal as a float, and with a double as a double.
        EqualityKey::Number(number) if number.is_finite() => {
            Some(vec![Literal::from(number).into(), Literal::from(number as f32).into()])
        }
        EqualityKey::Term if matches!(terms.kind(key), Kind::Iri | Kind::String) => {
            Some(vec![terms.to_term(key)]).filter(|term| is_printable(term[0].as_ref()))
        }
        _ => None,
    }
}
