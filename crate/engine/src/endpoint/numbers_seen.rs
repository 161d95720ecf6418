//! Notes the numbers that go to an endpoint and come from it, for `respelt_numbers` to review.

use super::key_forms::KeyBatch;
use super::respelt_numbers::{
    ADVICE, Datatype, Given, NumberWatch, Respelling, datatype_named, datatype_of, may_be_respelt,
};
use super::respelt_values::is_plain_integer;
use super::subquery::Subquery;
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use tributary_base::Warning;
use tributary_rows::{Kind, Rows, TermId};

impl NumberWatch {
    /// Notes the numbers of a request, and of some rows of its reply before any are dropped.
    pub(super) fn note(&self, subquery: &Subquery, keys: Option<&KeyBatch>, rows: &Rows) {
        let endpoint = &subquery.endpoint;
        let mut terms = subquery.session.terms.borrow_mut();
        let substituted: Vec<TermId> = (subquery.substitutions.iter())
            .filter(|(_, term)| term.is_literal())
            .map(|(_, term)| terms.constant(term))
            .collect();
        let asked = keys.iter().flat_map(|batch| batch.keys.values.rows().cells()).chain(&substituted);
        let asked: FxHashSet<TermId> = asked.copied().filter(|id| may_be_respelt(*id, &terms)).collect();
        let mut xsd_int_in = Vec::new();
        for (column, var) in subquery.select().projected().enumerate() {
            let is_key = keys.is_some_and(|batch| batch.keys.vars.contains(&var));
            let is_joined = is_key || subquery.remote().joined_on.contains(var);
            let is_compared = is_joined || self.compared.contains(var);
            let datatypes = terms.datatypes_in(rows, column);
            if datatypes.is_empty() {
                continue;
            }
            let mut given = self.given.borrow_mut();
            let new = || Given {
                endpoint: Rc::clone(endpoint),
                numbers: FxHashMap::default(),
                joined: FixedBitSet::new(),
                has_other_numbers: false,
            };
            let Given { numbers: given, joined, has_other_numbers, .. } =
                given.entry(endpoint.iri.clone()).or_insert_with(new);
            // What is noted has to be kept, so of a stream only that is which could make a join miss rows.
            let mut noted: Vec<TermId> = rows.iter().map(|row| row[column]).collect();
            if rows.lease.is_some() {
                *has_other_numbers |= !is_compared;
                noted.retain(|id| {
                    is_compared && terms.kind(*id) == Kind::Typed && !is_plain_integer(*id, &terms)
                });
                terms.keep(&noted);
            }
            noted.iter().filter(|_| is_compared).for_each(|id| joined.grow_and_insert(*id as usize));
            if !datatypes.iter().any(|id| {
                datatype_named(terms.text(*id)).is_some_and(|datatype| Respelling::WORST.gives(datatype))
            }) {
                continue;
            }
            let numbers = noted.into_iter().filter(|id| may_be_respelt(*id, &terms));
            let mut has_xsd_int = false;
            for id in numbers {
                has_xsd_int |= datatype_of(id, &terms) == Some(Datatype::Int);
                // A key that comes back as it was sent has found its rows.
                if !(is_key && asked.contains(&id)) {
                    *given.entry(id).or_default() |= is_compared;
                }
            }
            xsd_int_in.extend((has_xsd_int && is_joined).then_some(var));
        }
        drop(terms);
        if !asked.is_empty() {
            self.sent.borrow_mut().entry(endpoint.iri.clone()).or_default().extend(asked);
        }
        for var in xsd_int_in {
            let name = subquery.program.query.variables.name(var);
            let what = format!(
                "gives ?{name} as xsd:int, which does not join with an equal xsd:integer; if rows are missing, {ADVICE}"
            );
            subquery.session.warn(Warning::about("integer-datatype", &endpoint.iri, what));
        }
    }
}
