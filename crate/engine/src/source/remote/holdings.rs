//! Asks one endpoint which patterns it holds.

use crate::endpoint::{Endpoint, Session, doubt_tags, doubts, select_beside_test};
use futures::future::{LocalBoxFuture, join_all};
use oxrdf::Term;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use tributary_base::credentials::without_passwords;
use tributary_client::{Collector, Failure, Fault, Priority, Request, RequestPurpose};
use tributary_plan::planner::{Holdings, TripleShape};
use tributary_store::RunCache;
use tributary_syntax::{Query, TagWording, is_printable, is_tagged};

/// Fewer than any cap that goes unnoticed, so that the reply is never cut.
const SHAPES_PER_REQUEST: usize = 40;

/// Whether an endpoint holds a shape, by the endpoint and the shape's text.
pub type Knowledge = RefCell<BTreeMap<String, bool>>;

pub async fn ask_holdings(
    shapes: &[TripleShape],
    query: &Query,
    endpoint: &Endpoint,
    session: &Session,
    knowledge: &Knowledge,
) -> Result<Holdings, Failure> {
    let dataset = query.printer().dataset(query.dataset.as_ref()).fragment();
    let prefix = format!("{}{dataset}{}", without_passwords(&endpoint.iri), endpoint.pragmas_of(query));
    let survey = Survey { query, session, endpoint, dataset };
    let key = |shape: &TripleShape| format!("{prefix} {}", survey.pattern(shape, &TagWording::default()));
    let question =
        |shape: &TripleShape| format!("holds {}", &key(shape)[without_passwords(&endpoint.iri).len()..]);
    let recall = async |cache: &Rc<RunCache>| {
        for shape in shapes {
            let holds = session.recall_fact(endpoint, &question(shape), cache).await;
            knowledge.borrow_mut().extend(holds.map(|holds| (key(shape), holds)));
        }
    };
    session.in_cache(recall).await;
    let unknown: Vec<_> =
        shapes.iter().filter(|shape| !knowledge.borrow().contains_key(&key(shape))).collect();
    let most = SHAPES_PER_REQUEST.min(endpoint.cap().unwrap_or(usize::MAX));
    let answers = join_all(unknown.chunks(most).map(|chunk| survey.ask(chunk))).await;
    for (shape, holds) in unknown.iter().zip(answers.into_iter().collect::<Result<Vec<_>, _>>()?.concat()) {
        let Some(holds) = holds else { continue };
        knowledge.borrow_mut().insert(key(shape), holds);
        session
            .in_cache(async |cache| session.keep_fact(endpoint, &question(shape), holds, cache).await)
            .await;
    }
    let mut holdings = Holdings::default();
    for shape in shapes {
        holdings.insert(shape.clone(), knowledge.borrow().get(&key(shape)) != Some(&false));
    }
    Ok(holdings)
}

struct Survey<'a> {
    query: &'a Query,
    session: &'a Session,
    endpoint: &'a Endpoint,
    /// The query's FROM clauses.
    dataset: String,
}

impl Survey<'_> {
    /// Row `i` of its reply says that shape `i` has a match.
    fn text(&self, shapes: &[&TripleShape]) -> String {
        let tags = match self.endpoint.has_case_sensitive_tags() {
            Some(true) => TagWording::case_sensitive(&self.query.source),
            _ => TagWording::default(),
        };
        let (pragmas, dataset) = (self.endpoint.pragmas_of(self.query), &self.dataset);
        if let [only] = shapes {
            return format!(
                "{pragmas}SELECT (0 AS ?i){dataset} WHERE {{ {} }} LIMIT 1",
                self.pattern(only, &tags)
            );
        }
        let branch = |(i, shape): (usize, &&TripleShape)| {
            format!("{{ SELECT ({i} AS ?i) WHERE {{ {} }} LIMIT 1 }}", self.pattern(shape, &tags))
        };
        let branches: Vec<String> = shapes.iter().enumerate().map(branch).collect();
        format!("{pragmas}SELECT ?i{dataset} WHERE {{ {} }}", branches.join(" UNION "))
    }

    fn pattern(&self, shape: &TripleShape, tags: &TagWording) -> String {
        let (mut printer, mut terms) = (self.query.printer().with_tags(tags), shape.terms.clone());
        if let Some(tagged) = terms[2].take_if(|term| tags.is_case_sensitive && is_tagged(term)) {
            printer.values_in_each_spelling(&["o".to_owned()], [vec![tagged]].into_iter());
            printer.text(" ");
        }
        printer.text(if shape.in_named_graph { "GRAPH ?g { " } else { "" });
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
        printer.text(if shape.in_named_graph { " }" } else { "" }).fragment()
    }

    /// One request for all the patterns or, if that is refused, one each. `None` where the endpoint would not say.
    fn ask<'f>(
        &'f self,
        patterns: &'f [&'f TripleShape],
    ) -> LocalBoxFuture<'f, Result<Vec<Option<bool>>, Failure>> {
        Box::pin(async move {
            let request = Request {
                server: self.endpoint,
                text: &self.text(patterns),
                purpose: RequestPurpose::Sources,
                node: None,
                columns: &["i".to_owned()],
                priority: Priority::Needed,
            };
            let mut rows = Collector::default();
            let has_tags = patterns.iter().any(|shape| shape.terms[2].as_ref().is_some_and(is_tagged));
            let outcome = match has_tags && self.endpoint.has_case_sensitive_tags().is_none() {
                true => {
                    let stands = || self.endpoint.has_case_sensitive_tags() != Some(true);
                    select_beside_test(self.session, self.endpoint, &request, &stands, &mut rows).await
                }
                false => self.session.select(&request, &mut rows).await.map(Some),
            };
            match outcome {
                Ok(None) => self.ask(patterns).await,
                Ok(Some(reply)) => {
                    if has_tags {
                        doubt_tags(self.session, self.endpoint);
                    }
                    let terms = self.session.terms.borrow();
                    let found: Vec<usize> =
                        rows.0.cells().iter().filter_map(|id| terms.text(*id).parse().ok()).collect();
                    // Absence proves nothing in a reply that may have been cut.
                    let is_whole = reply.interrupted.is_none()
                        && found.len() == reply.rows
                        && (patterns.len() == 1
                            || reply.rows == 0
                            || !doubts(self.session, self.endpoint, &reply));
                    Ok((0..patterns.len())
                        .map(|i| Some(found.contains(&i)).filter(|holds| *holds || is_whole))
                        .collect())
                }
                Err(Failure {
                    fault: Fault::Refused | Fault::Unavailable | Fault::TooLarge | Fault::Timeout,
                    ..
                }) if patterns.len() > 1 => {
                    let each = join_all(patterns.chunks(1).map(|one| self.ask(one))).await;
                    Ok(each.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
                }
                Err(Failure { fault: Fault::Timeout, .. }) => Ok(vec![None]),
                Err(failure) => Err(failure),
            }
        })
    }
}
