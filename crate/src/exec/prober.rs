//! Asks one endpoint which patterns it holds.

use super::size::PROBE_ROWS;
use crate::credentials::without_passwords;
use crate::endpoint::{Collector, Endpoint, Failure, Fault, Request, RequestPurpose, Session};
use crate::plan::Probe;
use crate::syntax::{Query, TagWording, is_printable, is_tagged};
use futures::future::{LocalBoxFuture, join_all};
use oxrdf::Term;
use std::cell::RefCell;
use std::collections::BTreeMap;

/// Fewer than any cap that goes unnoticed, so that a probe's reply is never cut.
const PROBES_PER_REQUEST: usize = 40;

/// By the endpoint and the text of the probe.
pub type Knowledge = RefCell<BTreeMap<String, bool>>;

/// How many triples match a pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Matches {
    /// The endpoint would not say.
    Unknown,
    Zero,
    AtLeastOne,
    /// More than a probe for data takes.
    Many,
}

pub struct Prober<'a> {
    pub query: &'a Query,
    pub session: &'a Session,
    pub endpoint: &'a Endpoint,
    pub knowledge: &'a Knowledge,
}

impl Prober<'_> {
    /// False only where the endpoint certainly has no such triple.
    pub async fn holds(&self, probes: &[Probe]) -> Result<Vec<bool>, Failure> {
        let dataset = self.query.printer().dataset(self.query.dataset.as_ref()).fragment();
        let name = without_passwords(&self.endpoint.iri);
        let key = |probe: &Probe| format!("{name}{dataset} {}", self.pattern(probe, &TagWording::default()));
        let unknown: Vec<&Probe> =
            probes.iter().filter(|probe| !self.knowledge.borrow().contains_key(&key(probe))).collect();
        let answers = join_all(unknown.chunks(self.most_rows()).map(|chunk| self.ask(chunk, &dataset))).await;
        for (probe, matches) in
            unknown.iter().zip(answers.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
        {
            if matches != Matches::Unknown {
                self.knowledge.borrow_mut().insert(key(probe), matches != Matches::Zero);
            }
            if matches == Matches::Many {
                self.endpoint.plentiful().borrow_mut().push((*probe).clone());
            }
        }
        Ok(probes.iter().map(|probe| self.knowledge.borrow().get(&key(probe)) != Some(&false)).collect())
    }

    fn most_rows(&self) -> usize {
        PROBES_PER_REQUEST.min(self.endpoint.cap().unwrap_or(usize::MAX))
    }

    /// Row `i` says that pattern `i` has a match. Where there is room, row `i + n` says that it has many, which
    /// spares the planner the round trip that would find that out.
    fn question(&self, probes: &[&Probe], dataset: &str) -> String {
        let tags = match self.endpoint.has_case_sensitive_tags() {
            Some(true) => TagWording::case_sensitive(&self.query.source),
            _ => TagWording::default(),
        };
        if let [only] = probes {
            return format!("SELECT (0 AS ?i){dataset} WHERE {{ {} }} LIMIT 1", self.pattern(only, &tags));
        }
        let far = format!(" OFFSET {PROBE_ROWS}");
        let sized =
            probes.iter().filter(|_| 2 * probes.len() <= self.most_rows()).map(|probe| (probe, &*far));
        let branches: Vec<String> = (probes.iter().map(|probe| (probe, "")).chain(sized).enumerate())
            .map(|(i, (probe, offset))| {
                format!("{{ SELECT ({i} AS ?i) WHERE {{ {} }}{offset} LIMIT 1 }}", self.pattern(probe, &tags))
            })
            .collect();
        format!("SELECT ?i{dataset} WHERE {{ {} }}", branches.join(" UNION "))
    }

    fn pattern(&self, probe: &Probe, tags: &TagWording) -> String {
        let (mut printer, mut terms) = (self.query.printer().with_tags(tags), probe.terms.clone());
        if let Some(tagged) = terms[2].take_if(|term| tags.is_case_sensitive && is_tagged(term)) {
            printer.values_in_each_spelling(&["o".to_owned()], [vec![tagged]].into_iter());
            printer.text(" ");
        }
        printer.text(if probe.in_named_graph { "GRAPH ?g { " } else { "" });
        printer.separated(
            terms.iter().zip(["?s", "?p", "?o"]),
            " ",
            |printer, (term, variable)| match term {
                Some(term @ (Term::NamedNode(_) | Term::Literal(_)))
                    if is_printable(term.as_ref()) && (variable == "?o" || term.is_named_node()) =>
                {
                    _ = printer.term(term.as_ref())
                }
                _ => _ = printer.text(variable),
            },
        );
        printer.text(if probe.in_named_graph { " }" } else { "" }).fragment()
    }

    /// One request for all the patterns or, if that is refused, one each.
    fn ask<'f>(
        &'f self,
        patterns: &'f [&'f Probe],
        dataset: &'f str,
    ) -> LocalBoxFuture<'f, Result<Vec<Matches>, Failure>> {
        Box::pin(async move {
            let request = Request {
                endpoint: self.endpoint,
                text: &self.question(patterns, dataset),
                purpose: RequestPurpose::Sources,
                node: None,
                columns: &["i".to_owned()],
                optional: false,
            };
            let mut rows = Collector::default();
            let has_tags = patterns.iter().any(|probe| probe.terms[2].as_ref().is_some_and(is_tagged));
            let outcome = match has_tags && self.endpoint.has_case_sensitive_tags().is_none() {
                true => self.session.select_testing_tag_case(&request, &mut rows).await,
                false => self.session.select(&request, &mut rows).await.map(Some),
            };
            match outcome {
                Ok(None) => self.ask(patterns, dataset).await,
                Ok(Some(reply)) => {
                    let terms = self.session.terms.borrow();
                    let found: Vec<usize> =
                        rows.0.cells().iter().filter_map(|id| terms.text(*id).parse().ok()).collect();
                    // Absence proves nothing in a reply that may have been cut.
                    let is_whole = reply.interrupted.is_none()
                        && found.len() == reply.rows
                        && (patterns.len() == 1
                            || reply.rows == 0
                            || !self.session.doubts(self.endpoint, &reply));
                    let matches = |i: usize| match (found.contains(&i), found.contains(&(i + patterns.len())))
                    {
                        (_, true) => Matches::Many,
                        (true, _) => Matches::AtLeastOne,
                        _ if is_whole => Matches::Zero,
                        _ => Matches::Unknown,
                    };
                    Ok((0..patterns.len()).map(matches).collect())
                }
                Err(Failure {
                    fault: Fault::Refused | Fault::Unavailable | Fault::TooLarge | Fault::Timeout,
                    ..
                }) if patterns.len() > 1 => {
                    let each = join_all(patterns.chunks(1).map(|one| self.ask(one, dataset))).await;
                    Ok(each.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
                }
                Err(Failure { fault: Fault::Timeout, .. }) => Ok(vec![Matches::Unknown]),
                Err(failure) => Err(failure),
            }
        })
    }
}
