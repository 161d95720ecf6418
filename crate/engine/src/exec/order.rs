//! A total order of terms that agrees with `<` wherever that is defined, and ORDER BY.

use super::compute::CompiledFormula;
use super::scope::Scope;
use crate::expression::{Digits, Number, Temporal, xsd_name};
use crate::solutions::{Batches, generate};
use futures::TryStreamExt;
use oxsdatatypes::Decimal;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use tributary_plan::planner::Formula;
use tributary_rows::{Dictionary, Kind, Lease, Rows, TermId, UNBOUND};

/// A sort that wants more rows drops them so seldom that their lease would hold back the terms of all others.
const MOST_LEASED_ROWS: usize = 1 << 16;

/// Terms that are equal in value get equal keys, so that the next ORDER BY condition decides.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum SortKey<'a> {
    Unbound,
    Blank(TermId),
    Iri(&'a str),
    /// Its nearest double, as ordered bits, and then its exact value.
    Number(i64, Digits<'a>),
    Boolean(bool),
    /// Which kind of time, and seconds or months from a fixed point.
    Time(u8, Decimal),
    /// The text, and the language.
    Text(&'a str, &'a str),
    /// The datatype, and the text.
    Other(&'a str, &'a str),
    Triple(Vec<SortKey<'a>>),
}

impl<'a> SortKey<'a> {
    pub fn of(id: TermId, terms: &'a Dictionary) -> Self {
        let text = terms.text(id);
        match terms.kind(id) {
            _ if id == UNBOUND => Self::Unbound,
            Kind::Blank => Self::Blank(id),
            Kind::Iri => Self::Iri(text),
            Kind::String => Self::Text(text, ""),
            Kind::Tagged => Self::Text(text, terms.text(terms.extra(id))),
            Kind::Triple => Self::Triple(
                terms.parts(id).into_iter().flatten().map(|part| Self::of(part, terms)).collect(),
            ),
            Kind::Typed => {
                let datatype = terms.text(terms.extra(id));
                Self::of_value(text, datatype).unwrap_or(Self::Other(datatype, text))
            }
        }
    }

    fn of_value(text: &'a str, datatype: &str) -> Option<Self> {
        if let Some(number) = Number::parse(text, datatype) {
            // A decimal's own conversion may be off in the last bit.
            let nearest = if let Number::Decimal(_) = number { text.parse().ok()? } else { number.to_f64() };
            let bits = (nearest + 0.0).to_bits() as i64;
            return Some(Self::Number(
                if bits < 0 { bits ^ i64::MAX } else { bits },
                Digits::of(number, text),
            ));
        }
        match xsd_name(datatype)? {
            "boolean" => Some(Self::Boolean(text.parse::<oxsdatatypes::Boolean>().ok()?.into())),
            name => Temporal::parse(text, name)?.position().map(|(kind, place)| Self::Time(kind, place)),
        }
    }
}

/// The positions of the rows in sorted order. Each distinct term is compared by value only to rank it.
fn sorted_positions(keys: &Rows, descending: &[bool], terms: &Dictionary) -> Vec<u32> {
    let mut ranks: FxHashMap<TermId, u32> = keys.cells().iter().map(|id| (*id, 0)).collect();
    let mut distinct: Vec<(SortKey<'_>, TermId)> =
        ranks.keys().map(|id| (SortKey::of(*id, terms), *id)).collect();
    distinct.sort_unstable();
    for (rank, equals) in distinct.chunk_by(|a, b| a.0 == b.0).enumerate() {
        equals.iter().for_each(|(_, id)| _ = ranks.insert(*id, rank as u32));
    }
    let ranked: Vec<u32> = keys
        .cells()
        .iter()
        .zip(descending.iter().cycle())
        .map(|(id, down)| if *down { !ranks[id] } else { ranks[id] })
        .collect();
    let mut positions: Vec<u32> = (0..keys.len() as u32).collect();
    positions.sort_unstable_by_key(|at| (&ranked[*at as usize * keys.width()..][..keys.width()], *at));
    positions
}

fn pick(rows: &Rows, positions: &[u32]) -> Rows {
    let mut picked = Rows::new(rows.width());
    positions.iter().for_each(|at| _ = picked.push(rows.row(*at as usize)));
    picked
}

/// If only the first `wanted` rows will be read, no more than a few times that many are held.
pub fn sort(mut input: Batches, conditions: &[(Rc<Formula>, bool)], wanted: usize, scope: &Scope) -> Batches {
    let mut computations: Vec<_> =
        conditions.iter().map(|(formula, _)| CompiledFormula::new(formula, scope)).collect();
    let (descending, scope): (Vec<bool>, _) =
        (conditions.iter().map(|(_, down)| *down).collect(), scope.clone());
    generate(async move |out| {
        let (mut rows, mut keys, held) =
            (scope.rows(), Rows::new(descending.len()), scope.session().budget.share());
        let sorted = |keys: &Rows| sorted_positions(keys, &descending, &scope.session().terms.borrow());
        let blank = vec![UNBOUND; descending.len()];
        let renew = |rows: &Rows, keys: &Rows| {
            [rows, keys].map(|held| scope.session().terms.borrow_mut().renew(held.cells(), &rows.lease))
        };
        while let Some(mut batch) = input.try_next().await? {
            if wanted > MOST_LEASED_ROWS {
                scope.session().terms.borrow_mut().keep_rows(&mut batch);
            }
            (0..batch.len()).for_each(|_| _ = keys.push(&blank));
            for (column, computation) in computations.iter_mut().enumerate() {
                for (index, value) in
                    computation.outcomes(&mut batch, &scope).await?.values.into_iter().enumerate()
                {
                    keys.row_mut(rows.len() + index)[column] = value;
                }
            }
            rows.append(&batch);
            if rows.len()
                > wanted.saturating_mul(4).max(if scope.session().is_much_leased() { 0 } else { 1 << 14 })
            {
                let best = &sorted(&keys)[..wanted];
                (rows, keys) = (pick(&rows, best), pick(&keys, best));
                if batch.lease.is_some() {
                    rows.lease = scope.session().terms.borrow_mut().lease();
                }
                renew(&rows, &keys);
            }
            held.set(
                rows.bytes().saturating_add(keys.cells().len().saturating_mul(24 + size_of::<SortKey<'_>>())),
            )?;
        }
        rows.lease = Lease::default();
        renew(&rows, &keys);
        for positions in sorted(&keys).chunks(scope.batch_rows()) {
            out.emit(pick(&rows, positions)).await;
        }
        Ok(())
    })
}
