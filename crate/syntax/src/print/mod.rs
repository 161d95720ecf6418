//! Algebra back to SPARQL text that means the same.

mod canonical;
mod expression;
mod pattern;
mod tag_wording;
mod tags;
mod term;
mod written;

pub use canonical::CanonicalPattern;
pub use tag_wording::{TagWording, TaggedEnd};
pub use term::{NOTHING, is_printable};

use super::algebra::{Dataset, Query, QueryForm, Select};
use super::quoted_triples::QuotedTriples;
use super::source::Source;
use super::variables::Variables;
use oxrdf::Term;
use std::collections::BTreeSet;
use tributary_rows::Var;

/// Builds the text of one query.
///
/// A pattern that is still as its author wrote it is printed from the source, because vendors' features
/// depend on the order and spelling of triples.
pub struct Printer<'a> {
    source: &'a Source,
    variables: &'a Variables,
    /// Terms to print in place of variables.
    substitutions: &'a [(Var, Term)],
    /// Set for a request, whose language tags must be found whatever their case.
    tags: Option<&'a TagWording>,
    names_blank_nodes: bool,
    is_rdf_star: bool,
    /// For such a reader, those of the block that is being printed.
    quoted: QuotedTriples,
    out: String,
    prefixes: BTreeSet<&'a str>,
    uses_base: bool,
    /// Set apart the blank node labels of each copy of a pattern, since a label may not be shared.
    copy: usize,
    units: usize,
    depth: usize,
    readable: bool,
    /// If set, variables are printed as their places in this list of names, which grows as they are met.
    numbered: Option<Vec<String>>,
    /// Set if the reader takes `WITH … AS %name`.
    named_subqueries: Option<NamedSubqueries>,
    /// Numbers the copies of included subqueries, for their blank node labels.
    inclusions: usize,
    inclusion: usize,
}

#[derive(Default)]
struct NamedSubqueries {
    /// Where in the text their definitions belong.
    place: Option<usize>,
    included: Vec<usize>,
}

impl<'a> Printer<'a> {
    pub fn new(source: &'a Source, variables: &'a Variables) -> Self {
        Self {
            source,
            variables,
            substitutions: &[],
            tags: None,
            names_blank_nodes: false,
            is_rdf_star: false,
            quoted: QuotedTriples::default(),
            out: String::new(),
            prefixes: BTreeSet::new(),
            uses_base: false,
            copy: 0,
            units: 0,
            depth: 0,
            readable: false,
            numbered: None,
            named_subqueries: None,
            inclusions: 0,
            inclusion: 0,
        }
    }

    #[must_use]
    pub fn with_substitutions(self, substitutions: &'a [(Var, Term)]) -> Self {
        Self { substitutions, ..self }
    }

    /// Keeps `INCLUDE` as it was written. Authors use it to fix the order of evaluation, which a plain subquery does not.
    #[must_use]
    pub fn with_named_subqueries(self, supported: bool) -> Self {
        Self { named_subqueries: supported.then(NamedSubqueries::default), ..self }
    }

    /// For a reader that has RDF-star's `<< s p o >>`, and neither the triple terms nor the reifiers of SPARQL 1.2.
    #[must_use]
    pub fn with_rdf_star(self, is_rdf_star: bool) -> Self {
        Self { is_rdf_star, ..self }
    }

    /// For people: one clause a line, and IRIs shortened by the query's prefixes.
    #[must_use]
    pub fn readable(self) -> Self {
        Self { readable: true, ..self }
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.out.push_str(text);
        self
    }

    pub fn variable(&mut self, var: Var) -> &mut Self {
        self.name("?", var)
    }

    fn name(&mut self, mark: &str, var: Var) -> &mut Self {
        let name = self.variables.name(var);
        let Some(names) = &mut self.numbered else { return self.text(mark).text(name) };
        let number = names.iter().position(|known| known == name).unwrap_or_else(|| {
            names.push(name.to_owned());
            names.len() - 1
        });
        self.text(mark).text(&number.to_string())
    }

    /// A variable that no query uses.
    pub fn reserved(&mut self, stem: &str) -> &mut Self {
        let name = if self.numbered.is_some() { stem.to_owned() } else { self.variables.reserved_name(stem) };
        self.text("?").text(&name)
    }

    /// Call before printing the same pattern again.
    pub fn next_copy(&mut self) -> &mut Self {
        self.copy += 1;
        self
    }

    pub fn separated<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        separator: &str,
        mut print: impl FnMut(&mut Self, T),
    ) -> &mut Self {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.text(separator);
            }
            print(self, item);
        }
        self
    }

    /// The text alone, for showing a part of a query.
    pub fn fragment(&mut self) -> String {
        std::mem::take(&mut self.out)
    }

    /// The text, after the declarations that it needs.
    pub fn finish(&mut self) -> String {
        self.define_named_subqueries();
        let mut prologue = String::new();
        if let Some(base) = self.source.base.as_ref().filter(|_| self.uses_base) {
            prologue += &format!("BASE <{base}>\n");
        }
        for prefix in &self.prefixes {
            prologue += &format!("PREFIX {prefix}: <{}>\n", self.source.prefixes[*prefix]);
        }
        prologue + &self.out
    }

    /// A whole query. `select` stands in for the query's own, which a plan may have rewritten.
    pub fn query(&mut self, query: &Query, select: &Select) -> String {
        match query.form {
            QueryForm::Select => self.select_clause(select),
            QueryForm::Ask => self.text("ASK"),
            QueryForm::Construct => self.text("CONSTRUCT").block(|printer| printer.triples(&query.template)),
            QueryForm::Describe if query.described.is_empty() => self.text("DESCRIBE *"),
            QueryForm::Describe => {
                self.text("DESCRIBE ").separated(&query.described, " ", |printer, slot| {
                    printer.slot(slot);
                })
            }
        };
        self.dataset(query.dataset.as_ref()).text(" WHERE ").group(&select.pattern).modifiers(select).finish()
    }

    pub fn dataset(&mut self, dataset: Option<&Dataset>) -> &mut Self {
        for (keyword, graphs) in
            dataset.iter().flat_map(|d| [(" FROM ", &d.default), (" FROM NAMED ", &d.named)])
        {
            for graph in graphs {
                self.text(keyword).iri(graph);
            }
        }
        // Only the outermost SELECT, which is printed first, may define subqueries.
        if let Some(named) = &mut self.named_subqueries {
            named.place.get_or_insert(self.out.len());
        }
        self
    }

    fn line(&mut self) -> &mut Self {
        let gap = if self.readable { format!("\n{}", "  ".repeat(self.depth)) } else { " ".to_owned() };
        self.text(&gap)
    }

    fn block(&mut self, inner: impl FnOnce(&mut Self)) -> &mut Self {
        self.text("{").depth += 1;
        inner(self);
        self.depth -= 1;
        self.line().text("}")
    }

    fn substitution(&self, var: Var) -> Option<&'a Term> {
        self.substitutions.iter().find(|(known, _)| *known == var).map(|(_, term)| term)
    }
}
