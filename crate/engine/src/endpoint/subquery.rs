//! The text of the requests for one remote pattern.

use super::kept::pattern::KeptPattern;
use super::key_forms::{KeyBatch, Wording};
use super::respelt_numbers::NumberWatch;
use super::session::Session;
use super::state::Endpoint;
use super::tag_lookups;
use async_lock::OnceCell;
use oxrdf::Term;
use spargebra::algebra::Function;
use std::rc::Rc;
use tributary_base::Strategy;
use tributary_plan::analysis::{Boundness, can_substitute};
use tributary_plan::planner::{Node, Op, Program, Remote};
use tributary_rows::{Rows, TermId, Var};
use tributary_syntax::dialect::Quirk;
use tributary_syntax::{
    Expr, Operator, OrderKey, Pattern, PatternKind, Printer, Select, Slot, TriplePattern, VarSet, Verb,
    is_printable,
};

/// A remote pattern, at one endpoint and in one setting.
pub struct Subquery {
    pub session: Rc<Session>,
    pub program: Rc<Program>,
    pub node: Rc<Node>,
    pub endpoint: Rc<Endpoint>,
    /// The named graph that it is asked of.
    pub graph: Option<Term>,
    /// Within EXISTS, the tested row's values.
    pub substitutions: Vec<(Var, Term)>,
    /// How many rows it has in all, once that has been counted.
    pub total: OnceCell<u64>,
    pub numbers: Rc<NumberWatch>,
    /// Whether the pattern looks up or compares a language tag, once that has been worked out.
    pub has_tags: std::cell::OnceCell<bool>,
    /// Set when it has given nothing without keys. An endpoint that computes its answers may still give rows with them.
    pub awaits_keys: std::cell::Cell<bool>,
    /// What the cache holds of it, once that has been looked up.
    pub kept: OnceCell<Option<Rc<KeptPattern>>>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Only {
    #[default]
    All,
    WithBlankNodes,
    WithoutBlankNodes,
}

/// Which of a pattern's rows are asked for.
#[derive(Clone, Copy, Default)]
pub struct Restriction<'a> {
    pub keys: Option<(&'a KeyBatch, Strategy)>,
    pub only: Only,
}

pub(super) struct Page {
    pub offset: u64,
    pub limit: u64,
}

impl Subquery {
    /// Of the default graph, and outside EXISTS.
    pub fn new(
        session: &Rc<Session>,
        program: &Rc<Program>,
        node: Rc<Node>,
        endpoint: &Rc<Endpoint>,
    ) -> Self {
        Self {
            session: Rc::clone(session),
            program: Rc::clone(program),
            node,
            endpoint: Rc::clone(endpoint),
            graph: None,
            substitutions: Vec::new(),
            total: OnceCell::new(),
            numbers: Rc::default(),
            has_tags: std::cell::OnceCell::new(),
            awaits_keys: std::cell::Cell::new(false),
            kept: OnceCell::new(),
        }
    }

    /// Where its rows hold these variables.
    pub fn columns_of(&self, vars: &[Var]) -> impl Iterator<Item = usize> {
        vars.iter().filter_map(|var| self.select().projected().position(|column| column == *var))
    }

    pub fn remote(&self) -> &Remote {
        match &self.node.op {
            Op::Remote(remote) => remote,
            _ => unreachable!("subqueries are made only for remote nodes"),
        }
    }

    pub fn select(&self) -> &Select {
        &self.remote().select
    }

    /// Whether conditions can go straight into its WHERE clause.
    pub fn is_plain(&self) -> bool {
        self.select().is_plain()
    }

    /// A term that cannot be written goes as one that matches nothing. That is right for a blank node from
    /// elsewhere, except at the end of a path of no steps, which matches anything with itself.
    pub fn substitutes_exactly(&self) -> bool {
        let starts_empty_path = |var: Var| {
            let is_it = |triple: &TriplePattern| {
                matches!(&triple.verb, Verb::Path(path) if path.may_be_empty())
                    && triple.variables().contains(var)
            };
            self.select().pattern.any_triple(&is_it)
        };
        self.substitutions.iter().all(|(var, term)| {
            is_printable(term.as_ref()) || (term.is_blank_node() && !starts_empty_path(*var))
        })
    }

    /// The form that its keys go in, unless a batch rules that out.
    pub fn key_form(&self) -> Strategy {
        let strategy = self.endpoint.strategy;
        self.endpoint.key_form(if self.awaits_keys.get() && !strategy.sends_keys() {
            Strategy::Auto
        } else {
            strategy
        })
    }

    pub(super) fn sends_named_subqueries(&self) -> bool {
        self.endpoint.has(Quirk::NamedSubqueries) && !self.endpoint.found.refuses_named_subqueries.get()
    }

    pub fn is_ordered(&self) -> bool {
        !self.select().order.is_empty()
    }

    fn is_numbered(&self, restriction: Restriction<'_>) -> bool {
        restriction.keys.is_some_and(|(batch, form)| batch.is_numbered(form, &self.session.terms.borrow()))
    }

    /// The names of the reply's columns.
    pub fn columns(&self, restriction: Restriction<'_>) -> Vec<String> {
        let variables = &self.program.query.variables;
        let number = self.is_numbered(restriction).then(|| variables.reserved_name("key"));
        self.select().projected().map(|var| variables.name(var).to_owned()).chain(number).collect()
    }

    /// Turns rows of a reply into rows of the pattern, dropping those that belong to no key of the batch.
    pub(super) fn claim(&self, restriction: Restriction<'_>, mut rows: Rows) -> Rows {
        self.numbers.note(self, restriction.keys.map(|(batch, _)| batch), &rows);
        let Some((batch, form)) = restriction.keys else { return rows };
        let (select, terms) = (self.select(), self.session.terms.borrow());
        let columns: Vec<usize> = self.columns_of(&batch.keys.vars).collect();
        let (width, mut key) = (select.projection.len(), Vec::<TermId>::new());
        rows.retain(|row| {
            let number = row.get(width).and_then(|number| terms.text(*number).parse().ok());
            // A row that was computed from a key belongs to it, however the server spells that key.
            let is_computed = form == Strategy::Nested || !self.remote().inputs.is_empty();
            let given = number
                .or((batch.len() == 1).then_some(0))
                .filter(|given| is_computed && *given < batch.len());
            if let Some(given) = given {
                let cells = columns.iter().zip(&batch.keys.vars).zip(batch.keys.row(given));
                let is_given = |var: &Var| form == Strategy::Nested || self.remote().inputs.contains(*var);
                cells.filter(|((_, var), _)| is_given(var)).for_each(|((column, _), id)| row[*column] = *id);
            }
            key.clear();
            key.extend(columns.iter().map(|column| row[*column]));
            batch.owns(&key, number)
        });
        if rows.width() == width {
            return rows;
        }
        let mut narrow = Rows::new(width);
        rows.iter().for_each(|row| _ = narrow.push(&row[..width]));
        narrow.lease = rows.lease;
        narrow
    }

    /// Whether the request would be worded otherwise for an endpoint that minds the case of language tags.
    pub(super) fn has_tags(&self, keys: Option<&KeyBatch>) -> bool {
        let text = |is_case_sensitive| {
            let all = Restriction::default();
            self.write_for(all, is_case_sensitive, |printer| {
                self.query(printer, all, true, &self.select().order)
            })
        };
        keys.is_some_and(|batch| batch.has_tags(&self.session.terms.borrow()))
            || *self.has_tags.get_or_init(|| text(true) != text(false))
    }

    /// Whether the self-test is still to come, and may change the request.
    pub(super) fn awaits_test(&self, keys: Option<&KeyBatch>) -> bool {
        self.endpoint.abilities().is_none()
            && (keys.is_some_and(|batch| batch.has_literals(&self.session.terms.borrow()))
                || self.has_tags(keys))
    }

    /// All the rows, or with `limit` at most so many.
    pub fn rows(&self, restriction: Restriction<'_>, limit: Option<u64>) -> String {
        let select = self.select();
        self.write(restriction, |printer| {
            self.query(printer, restriction, true, &select.order);
            printer.slice(select.offset, select.limit.into_iter().chain(limit).min());
        })
    }

    /// The rows of `first`, which is sliced, among those of the keys or, with `for_each`, of each key.
    pub(super) fn first_rows(
        &self,
        first: &Select,
        batch: &KeyBatch,
        form: Strategy,
        for_each: bool,
    ) -> String {
        let sliced = |printer: &mut Printer<'_>, keys: Option<&KeyBatch>, outermost| {
            let restriction = Restriction { keys: keys.map(|batch| (batch, form)), only: Only::All };
            self.open_where(printer.select_clause(first), outermost);
            self.restricted(printer, restriction, &first.pattern, &|printer, inline| {
                self.pattern(printer, &first.pattern, inline)
            });
            printer.text(" }").modifiers(first);
        };
        self.write(Restriction::default(), |printer| {
            if !for_each || batch.len() == 1 {
                return sliced(printer, Some(batch), true);
            }
            self.open_where(printer.select_clause(first), true);
            if self.takes_lateral(form) {
                let keys = Restriction { keys: Some((batch, form)), only: Only::All };
                self.restricted(printer, keys, &first.pattern, &|printer, _| {
                    sliced(printer.text(" LATERAL { "), None, false)
                });
                printer.text(" }");
            } else {
                printer.separated(0..batch.len(), " UNION", |printer, index| {
                    sliced(printer.next_copy().text(" { "), Some(&batch.slice(index..index + 1)), false);
                    printer.text(" }");
                });
            }
            printer.text(" }");
        })
    }

    /// Whether the endpoint can take a slice for each key without a copy of the pattern for each.
    pub(super) fn takes_lateral(&self, form: Strategy) -> bool {
        let Remote { select, keyable, joined_on, .. } = self.remote();
        form == Strategy::Values
            && self.endpoint.has(Quirk::Lateral)
            && can_substitute(&select.pattern, &keyable.and(joined_on))
    }

    /// How many rows there are, counting no further than `bound`.
    pub fn count(&self, restriction: Restriction<'_>, bound: Option<u64>) -> String {
        let select = self.select();
        self.write(restriction, |printer| {
            printer.text("SELECT (COUNT(*) AS ").reserved("count").text(")");
            self.open_where(printer, true).text(" ");
            self.query(printer, restriction, false, &[]);
            printer.slice(select.offset, select.limit.into_iter().chain(bound).min()).text(" }");
        })
    }

    /// A count that is cheap, up to `bound`, and whether it is that of the whole pattern.
    ///
    /// Counting a join costs a server nearly as much as sending it. But one triple is counted from an index and,
    /// above all if the join variable is in it, says about how many keys the pattern has rows for.
    pub fn estimate(&self, bound: u64) -> (String, bool) {
        let (select, remote) = (self.select(), self.remote());
        let mut triples = select.pattern.required_triples();
        triples.retain(|triple| tributary_syntax::dialect::hint(triple).is_none());
        let merit = |triple: &&&TriplePattern| {
            let ends = [&triple.subject, &triple.object];
            let constants = ends.into_iter().filter(|slot| matches!(slot, Slot::Term(_))).count();
            (triple.variables().meets(&remote.joined_on), constants)
        };
        let simple = triples.iter().filter(|triple| {
            matches!(triple.verb, Verb::Slot(_)) && !matches!(triple.object, Slot::Triple(_))
        });
        match simple.rev().max_by_key(merit).filter(|_| !remote.is_one_triple() || select.group.is_some()) {
            None => (self.count(Restriction::default(), Some(bound)), !self.awaits_test(None)),
            Some(triple) => {
                let text = self.write(Restriction::default(), |printer| {
                    self.open_where(printer.text("SELECT (COUNT(*) AS ").reserved("count").text(")"), true);
                    printer
                        .text(" SELECT ")
                        .unit()
                        .text(" WHERE { ")
                        .triple(triple)
                        .text(" }")
                        .slice(0, Some(bound))
                        .text(" }");
                });
                (text, false)
            }
        }
    }

    /// Whether there is a row after the first `rows`, for a server that cannot count.
    pub(super) fn row_after(&self, restriction: Restriction<'_>, rows: u64) -> String {
        self.write(restriction, |printer| {
            self.query(printer, restriction, true, &[]);
            printer.slice(self.select().offset.saturating_add(rows), Some(1));
        })
    }

    /// A stretch of the rows, in an order that is total for all but blank nodes.
    ///
    /// ORDER BY ?x would not do: SPARQL leaves the order of most pairs of literals open.
    pub(super) fn page(&self, restriction: Restriction<'_>, page: &Page) -> String {
        let (select, found) = (self.select(), &self.endpoint.found);
        let tie_breakers = select.projected().flat_map(|var| {
            let text = Expr::call(Function::Str, var.into());
            let text = if found.sorts_by_hash.get() { Expr::call(Function::Md5, text) } else { text };
            // rdflib fails the request if a key is an error.
            let datatype = Expr::call(Function::Str, Expr::call(Function::Datatype, var.into()));
            let or_empty =
                |key| Expr::Apply(Operator::Coalesce, vec![key, Expr::Term(oxrdf::Literal::from("").into())]);
            [text, Expr::call(Function::Lang, var.into()), datatype].map(or_empty)
        });
        let order: Vec<OrderKey> = select
            .order
            .iter()
            .cloned()
            .chain(tie_breakers.map(|expr| OrderKey { expr, descending: false }))
            .collect();
        self.write(restriction, |printer| {
            // Virtuoso refuses to sort past 10,000 rows for a slice, unless the sort is in a subquery.
            if found.sorts_in_subquery.get() {
                self.open_where(printer.text("SELECT *"), true).text(" { ");
                self.query(printer, restriction, false, &order);
                printer.text(" } }");
            } else {
                self.query(printer, restriction, true, &order);
            }
            printer.slice(select.offset.saturating_add(page.offset), Some(page.limit));
        })
    }

    fn write(&self, restriction: Restriction<'_>, print: impl FnOnce(&mut Printer<'_>)) -> String {
        self.write_for(restriction, self.endpoint.has_case_sensitive_tags() == Some(true), print)
    }

    fn write_for(
        &self,
        restriction: Restriction<'_>,
        case_sensitive_tags: bool,
        print: impl FnOnce(&mut Printer<'_>),
    ) -> String {
        let mut substitutions = self.substitutions.clone();
        if let Some((batch, Strategy::Nested)) = restriction.keys {
            let terms = self.session.terms.borrow();
            substitutions.extend(
                batch.keys.vars.iter().zip(batch.keys.row(0)).map(|(var, id)| (*var, terms.to_term(*id))),
            );
        }
        let query = &self.program.query;
        let tags = tag_lookups::wording(query, &substitutions, case_sensitive_tags, |lookups| {
            lookups.select(self.select(), &Vec::new());
        });
        let mut printer = query.printer().with_substitutions(&substitutions).with_tags(&tags);
        printer = printer
            .with_named_subqueries(self.sends_named_subqueries())
            .with_rdf_star(self.endpoint.is_rdf_star());
        print(&mut printer);
        let pragmas = if self.remote().at_home { self.endpoint.pragmas_of(query) } else { String::new() };
        pragmas + &printer.finish()
    }

    fn open_where<'p, 'a>(&self, printer: &'p mut Printer<'a>, outermost: bool) -> &'p mut Printer<'a> {
        printer
            .dataset(self.program.query.dataset.as_ref().filter(|_| outermost && self.remote().at_home))
            .text(" WHERE {")
    }

    /// The SELECT, up to its LIMIT.
    fn query(
        &self,
        printer: &mut Printer<'_>,
        restriction: Restriction<'_>,
        outermost: bool,
        order: &[OrderKey],
    ) {
        let select = self.select();
        let numbered = self.is_numbered(restriction);
        let keys_fit_inside = |(batch, _): (&KeyBatch, _)| {
            !batch.maybe_unbound && batch.keys.var_set().is_subset(&select.passes_keys())
        };
        // Virtuoso cannot sort by a function of an aggregate within the same SELECT.
        let sorts_outside = select.order.is_empty() && !order.is_empty();
        let inside = self.is_plain()
            || (restriction.only == Only::All
                && !sorts_outside
                && restriction.keys.is_none_or(keys_fit_inside));
        if select.projection.is_empty() {
            printer.text(if select.distinct { "SELECT DISTINCT " } else { "SELECT " }).unit();
        } else if inside {
            printer.select_clause(select);
        } else {
            printer
                .text("SELECT ")
                .separated(select.projected(), " ", |printer, var| _ = printer.variable(var));
        }
        if numbered {
            printer.text(" ").reserved("key");
        }
        self.open_where(printer, outermost);
        if inside {
            self.restricted_pattern(printer, restriction);
            printer.text(" }").group_by(select);
            if numbered && select.group.is_some() {
                printer.text(" ").reserved("key");
            }
            printer.having(select).order_by(order);
        } else {
            self.restricted(printer, restriction, &select.pattern, &|printer, _| {
                self.query(printer.text(" { "), Restriction::default(), false, &[]);
                printer.text(" }");
            });
            // The pattern's own order is of no use to a join, and may need what is not projected.
            printer.text(" }").order_by(&order[select.order.len().min(order.len())..]);
        }
    }

    /// Keys go within a subquery that only drops duplicates, since servers do not look them up from outside one.
    fn restricted_pattern(&self, printer: &mut Printer<'_>, restriction: Restriction<'_>) {
        let (whole, has_keys) = (&self.select().pattern, restriction.keys.is_some());
        let inner = match &whole.kind {
            PatternKind::Select(inner) if has_keys && inner.is_plain() && whole.written.is_none() => {
                Some(inner)
            }
            _ => None,
        };
        if let Some(inner) = inner {
            printer.text(" { ").select_clause(inner);
            if self.is_numbered(restriction) {
                printer.text(" ").reserved("key");
            }
            printer.text(" WHERE {");
        }
        let pattern = inner.map_or(whole, |inner| &inner.pattern);
        self.restricted(printer, restriction, pattern, &|printer, inline| {
            self.pattern(printer, pattern, inline)
        });
        printer.text(if inner.is_some() { " } }" } else { "" });
    }

    /// `body` prints the pattern: in braces, or if told so as bare members.
    fn restricted(
        &self,
        printer: &mut Printer<'_>,
        restriction: Restriction<'_>,
        pattern: &Pattern,
        body: &dyn Fn(&mut Printer<'_>, bool),
    ) {
        let is_subquery = matches!(pattern.kind, PatternKind::Select(_));
        match restriction.keys.filter(|(_, form)| *form != Strategy::Nested) {
            Some((batch, form)) => {
                let wording = Wording {
                    form,
                    terms: &self.session.terms.borrow(),
                    endpoint: &self.endpoint,
                    is_computed: !self.remote().inputs.is_empty(),
                };
                let leading = self.bound_by_leading_joins(pattern);
                batch.print(printer, &wording, &|printer, inline| {
                    body(printer, inline && !is_subquery && batch.keys.var_set().is_subset(&leading))
                });
            }
            None => body(printer, restriction.only == Only::All || !is_subquery),
        }
        if restriction.only != Only::All {
            printer.text(if restriction.only == Only::WithBlankNodes { " FILTER((" } else { " FILTER(!(" });
            printer.separated(self.select().projected(), " || ", |printer, var| {
                printer.text("(BOUND(").variable(var).text(") && isBlank(").variable(var).text("))");
                if restriction.only == Only::WithBlankNodes && self.endpoint.found.has_triple_terms.get() {
                    printer.text(" || isTRIPLE(").variable(var).text(")");
                }
            });
            printer.text(if self.select().projection.is_empty() { "false))" } else { "))" });
        }
    }

    /// Joining these variables before the pattern's first step is the same as joining them after its last.
    fn bound_by_leading_joins(&self, pattern: &Pattern) -> VarSet {
        match &pattern.kind {
            PatternKind::Group(steps) => {
                Boundness::of_steps(&steps[..steps.iter().take_while(|step| step.joined().is_some()).count()])
                    .certain
                    .or(&self.remote().inputs)
            }
            _ => self.remote().certain.clone(),
        }
    }

    fn pattern(&self, printer: &mut Printer<'_>, pattern: &Pattern, inline: bool) {
        match &self.graph {
            Some(graph) => printer.text(" GRAPH ").term(graph.as_ref()).text(" ").group(pattern),
            None if inline => printer.members(pattern),
            None => printer.text(" ").group(pattern),
        };
    }
}
