//! What `parse` tells its caller about a query.

use super::lexer::{TokenKind, tokenise};
use super::parser::{expand_prefixed_name, resolve_iri};
use super::*;
use oxiri::Iri;
use serde::Serialize;
use std::collections::BTreeMap;

/// A query's form, variables, SERVICE clauses and algebra.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct ParsedQuery {
    pub form: QueryForm,
    /// The projected variables, without `?`.
    pub variables: Vec<String>,
    pub services: Vec<ServiceInfo>,
    /// The prefixes that the query declares.
    pub prefixes: BTreeMap<String, String>,
    pub algebra: Algebra,
}

/// A SERVICE clause.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct ServiceInfo {
    /// An IRI, or a variable with its `?`.
    pub target: String,
    pub silent: bool,
    #[serde(flatten)]
    pub span: Span,
}

/// An operator of the SPARQL algebra.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Algebra {
    /// "bgp", "join", "left-join", "minus", "extend", "filter", "union", "graph", "service", "values" or "project".
    #[serde(rename = "type")]
    pub operator: &'static str,
    /// Its own part, as SPARQL.
    pub detail: String,
    pub children: Vec<Algebra>,
}

impl Query {
    pub fn outline(&self, base: Option<Iri<String>>) -> ParsedQuery {
        ParsedQuery {
            form: self.form,
            variables: self.result_variables(),
            services: find_services(&self.source.text, base),
            prefixes: self.source.prefixes.clone(),
            algebra: self.select_algebra(&self.select),
        }
    }

    pub fn result_variables(&self) -> Vec<String> {
        let projected = self.select.projected().filter(|_| self.form == QueryForm::Select);
        projected.map(|var| self.variables.name(var).to_owned()).collect()
    }

    pub fn printer(&self) -> Printer<'_> {
        Printer::new(&self.source, &self.variables)
    }

    fn select_algebra(&self, select: &Select) -> Algebra {
        let detail = self.printer().select_clause(select).modifiers(select).fragment();
        Algebra { operator: "project", detail, children: vec![self.algebra(&select.pattern)] }
    }

    fn algebra(&self, pattern: &Pattern) -> Algebra {
        let mut printer = self.printer();
        let (operator, children) = match &pattern.kind {
            PatternKind::Select(select) => return self.select_algebra(select),
            PatternKind::Group(steps) => {
                let tree = steps.iter().fold(None, |left, step| Some(self.step_algebra(left, step)));
                return tree.unwrap_or_else(empty_pattern);
            }
            PatternKind::Triples(triples) => {
                printer.separated(triples, " . ", |printer, triple| _ = printer.triple(triple));
                ("bgp", Vec::new())
            }
            PatternKind::Values(_) => {
                printer.members(pattern);
                ("values", Vec::new())
            }
            PatternKind::Union(branches) => {
                ("union", branches.iter().map(|branch| self.algebra(branch)).collect())
            }
            PatternKind::Graph(name, inner) => {
                printer.slot(name);
                ("graph", vec![self.algebra(inner)])
            }
            PatternKind::Service(service) => {
                printer.text(if service.silent { "SILENT " } else { "" }).target(&service.target);
                ("service", vec![self.algebra(&service.body)])
            }
        };
        Algebra { operator, detail: printer.fragment().trim().to_owned(), children }
    }

    fn step_algebra(&self, left: Option<Algebra>, step: &Step) -> Algebra {
        let mut printer = self.printer();
        printer.separated(step.expressions(), " && ", |printer, expr| _ = printer.bracketed(expr));
        let operator = match &step.kind {
            StepKind::Join(pattern) if left.is_none() => return self.algebra(pattern),
            StepKind::Join(_) => "join",
            StepKind::Optional(..) => "left-join",
            StepKind::Minus(_) => "minus",
            StepKind::Filter(_) => "filter",
            StepKind::Bind(_, target) => {
                printer.text(" AS ").variable(target.var);
                "extend"
            }
        };
        let mut children = vec![left.unwrap_or_else(empty_pattern)];
        children.extend(step.pattern().map(|pattern| self.algebra(pattern)));
        Algebra { operator, detail: printer.fragment(), children }
    }
}

fn empty_pattern() -> Algebra {
    Algebra { operator: "bgp", detail: String::new(), children: Vec::new() }
}

/// Finds the SERVICE clauses from the tokens alone, so that an editor can tint half-typed text.
pub fn find_services(text: &str, mut base: Option<Iri<String>>) -> Vec<ServiceInfo> {
    let tokens = if text.len() > limits::MAX_BYTES { Vec::new() } else { tokenise(text) };
    let text_at = |index: usize| tokens.get(index).map_or("", |token| &text[token.span.bytes()]);
    let mut prefixes = BTreeMap::new();
    let mut services: Vec<ServiceInfo> = Vec::new();
    // For each open brace, the service that it belongs to.
    let mut open: Vec<Option<usize>> = Vec::new();
    let mut awaiting_body = None;
    for (index, token) in tokens.iter().enumerate() {
        let name_at = |index: usize| match tokens.get(index)?.kind {
            TokenKind::Iri => resolve_iri(text_at(index), base.as_ref()).ok().map(|iri| iri.into_string()),
            TokenKind::PrefixedName => expand_prefixed_name(text_at(index), &prefixes),
            TokenKind::Var => Some(format!("?{}", &text_at(index)[1..])),
            _ => None,
        };
        match text_at(index) {
            "{" => open.push(awaiting_body.take()),
            "}" => open
                .pop()
                .flatten()
                .into_iter()
                .for_each(|at| services[at].span = services[at].span.cover(token.span)),
            word if word.eq_ignore_ascii_case("BASE") => {
                base = name_at(index + 1).and_then(|iri| Iri::parse(iri).ok())
            }
            word if word.eq_ignore_ascii_case("PREFIX") => {
                let namespace = name_at(index + 2).unwrap_or_default();
                prefixes.insert(text_at(index + 1).trim_end_matches(':').to_owned(), namespace);
            }
            word if word.eq_ignore_ascii_case("SERVICE") && services.len() < limits::MAX_CLAUSES => {
                let silent = text_at(index + 1).eq_ignore_ascii_case("SILENT");
                let at = index + 1 + usize::from(silent);
                if let Some(target) = name_at(at) {
                    awaiting_body = (text_at(at + 1) == "{").then_some(services.len());
                    services.push(ServiceInfo { target, silent, span: token.span.cover(tokens[at].span) });
                }
            }
            _ => {}
        }
    }
    for (at, end) in open.into_iter().flatten().zip(tokens.last().into_iter().cycle()) {
        services[at].span = services[at].span.cover(end.span);
    }
    services
}
