//! Finds out what the `sources` are, and which of them holds each pattern, in one round trip.

use crate::endpoint::{Collector, Endpoint, Failure, Fault, Request, RequestPurpose, Session, Warning};
use crate::error::{Error, ErrorCode, Result};
use crate::plan::{Holder, Holdings, Home, Probe, probes};
use crate::solutions::{Data, Held, Store, UNBOUND};
use crate::syntax::{Query, is_printable};
use futures::future::{LocalBoxFuture, join_all};
use oxrdf::{NamedNode, Term};
use std::cell::RefCell;
use std::collections::BTreeMap;

/// Fewer than any cap that goes unnoticed, so that a probe's reply is never cut.
const PROBES_PER_REQUEST: usize = 40;

/// Everything outside SERVICE that a query reads.
pub struct Sources {
    pub store: Store,
    pub held: Held,
    pub has_data: bool,
    /// The sources that are taken for endpoints.
    pub endpoints: Vec<String>,
}

/// By the endpoint and the text of the probe.
pub type Knowledge = RefCell<BTreeMap<String, bool>>;

impl Sources {
    /// Loads the sources that are documents, and asks the others which patterns they hold.
    pub async fn survey(&mut self, query: &Query, session: &Session, knowledge: &Knowledge) -> Result<Home> {
        let probes = probes(query);
        let needs_probes = self.endpoints.len() + usize::from(self.has_data) > 1;
        let surveys = self.endpoints.iter().map(async |url| {
            let endpoint = session.endpoint(url)?;
            if Data::format_in_url(url).is_none() {
                let prober = Prober { query, session, endpoint: &endpoint, knowledge };
                match prober.holds(if needs_probes { &probes } else { &[] }).await {
                    Ok(holds) => return Ok(Survey::Endpoint(holds)),
                    Err(failure)
                        if failure.fault == Fault::Document
                            || (failure.fault == Fault::WrongMethod
                                && serves_rdf(&endpoint, session).await) => {}
                    Err(failure) => return Err(failure.error),
                }
            }
            Ok(Survey::Document(session.download(&endpoint).await?))
        });
        let surveys: Vec<Result<Survey>> = join_all(surveys).await;
        let mut held_at = Vec::new();
        for (url, survey) in std::mem::take(&mut self.endpoints).into_iter().zip(surveys) {
            match survey {
                Ok(Survey::Document(document)) => self.load(&url, &document, session)?,
                Ok(Survey::Endpoint(holds)) => {
                    self.endpoints.push(url);
                    held_at.push(holds);
                }
                Err(error) => {
                    session.forgive(error)?;
                    // The sources that remain were probed as part of a merge.
                    self.has_data = true;
                }
            }
        }
        let holders = |(index, probe): (usize, Probe)| {
            let remote = held_at
                .iter()
                .enumerate()
                .filter(|(_, holds)| holds.get(index) != Some(&false))
                .map(|(at, _)| Holder::Endpoint(at));
            let holders = self
                .holds_locally(&probe, query, session)
                .then_some(Holder::Local)
                .into_iter()
                .chain(remote)
                .collect();
            (probe, holders)
        };
        let holdings: Holdings = probes.into_iter().enumerate().map(holders).collect();
        Ok(Home::new(self.endpoints.iter().map(NamedNode::new_unchecked).collect(), self.has_data, holdings))
    }

    fn holds_locally(&self, probe: &Probe, query: &Query, session: &Session) -> bool {
        let pattern = probe
            .terms
            .each_ref()
            .map(|term| term.as_ref().map_or(UNBOUND, |term| session.terms.borrow_mut().constant(term)));
        let graphs =
            if probe.in_named_graph || query.dataset.is_some() { self.store.graphs() } else { &[UNBOUND] };
        graphs.iter().any(|graph| self.store.matching(*graph, pattern).len() > 0)
    }

    /// For a lone source, which is not probed: after it has failed, checks whether it is a document, and if so loads it.
    pub async fn reconsider(&mut self, error: &Error, session: &Session) -> Result<bool> {
        let Some(url) = self
            .endpoints
            .first()
            .filter(|url| self.endpoints.len() == 1 && error.endpoint.as_ref() == Some(url))
            .cloned()
        else {
            return Ok(false);
        };
        let endpoint = session.endpoint(&url)?;
        let is_document = match endpoint.last_fault() {
            Some(Fault::Document) => true,
            Some(Fault::WrongMethod) => serves_rdf(&endpoint, session).await,
            _ => false,
        };
        if is_document && !endpoint.has_answered() {
            self.load(&url, &session.download(&endpoint).await?, session)?;
            self.endpoints.clear();
        }
        Ok(self.endpoints.is_empty())
    }

    fn load(&mut self, url: &str, (media_type, bytes): &(String, Vec<u8>), session: &Session) -> Result<()> {
        // Servers call anything text/plain, which is also N-Triples' old name.
        let declared = Some(media_type.as_str())
            .filter(|name| !name.starts_with("text/plain") && Data::rdf_format(name).is_some());
        let format = declared.or(Data::format_in_url(url)).unwrap_or("ttl");
        if media_type.contains("html") {
            return Err(Error::at_endpoint(
                ErrorCode::InvalidReply,
                url,
                "sent a web page instead of RDF; check its address",
            ));
        }
        self.has_data = true;
        let data = Data { bytes, format, name: url, base_iri: Some(url), ..Data::default() };
        self.store
            .load(&data, &mut session.terms.borrow_mut(), &self.held)
            .map_err(|error| Error { endpoint: Some(url.to_owned()), ..error })
    }

    /// Says why patterns outside SERVICE will match nothing, if that is certain.
    pub fn warn_if_empty(&self, query: &Query, session: &Session) {
        if !self.endpoints.is_empty() || (probes(query).is_empty() && query.described.is_empty()) {
            return;
        }
        if !self.has_data {
            let message = "the patterns outside SERVICE matched nothing, because there is no local data and no source; give `data`, or a home endpoint in `sources`";
            session.warn(Warning::new("no-data", message));
        }
        for graph in query.dataset.iter().flat_map(|dataset| dataset.default.iter().chain(&dataset.named)) {
            let id = session.terms.borrow_mut().iri(graph.as_str());
            if !self.store.has_graph(id) {
                let message = format!(
                    "FROM names {graph}, which is not a graph of the local data and counts as empty; graphs are not fetched, so load it as data with that graph name"
                );
                session.warn(Warning::new("unknown-graph", message));
            }
        }
    }
}

enum Survey {
    Endpoint(Vec<bool>),
    Document((String, Vec<u8>)),
}

/// An endpoint also serves RDF at its bare address, about itself. Only a document does so when asked a query.
async fn serves_rdf(endpoint: &Endpoint, session: &Session) -> bool {
    let request = Request {
        endpoint,
        text: "SELECT * WHERE {}",
        purpose: RequestPurpose::Sources,
        node: None,
        columns: &[],
        optional: true,
    };
    session
        .select(&request, &mut Collector::default())
        .await
        .is_err_and(|failure| failure.fault == Fault::Document)
}

struct Prober<'a> {
    query: &'a Query,
    session: &'a Session,
    endpoint: &'a Endpoint,
    knowledge: &'a Knowledge,
}

impl Prober<'_> {
    async fn holds(&self, probes: &[Probe]) -> Result<Vec<bool>, Failure> {
        let dataset = self.query.printer().dataset(self.query.dataset.as_ref()).fragment();
        let patterns: Vec<String> = probes.iter().map(|probe| self.pattern(probe)).collect();
        let key = |pattern: &String| format!("{}{dataset} {pattern}", self.endpoint.iri);
        let unknown: Vec<&String> =
            patterns.iter().filter(|pattern| !self.knowledge.borrow().contains_key(&key(pattern))).collect();
        let chunks = unknown.chunks(PROBES_PER_REQUEST.min(self.endpoint.cap().unwrap_or(usize::MAX)));
        for (chunk, answers) in
            chunks.clone().zip(join_all(chunks.map(|chunk| self.ask(chunk, &dataset))).await)
        {
            let answers =
                chunk.iter().zip(answers?).filter_map(|(pattern, holds)| Some((key(pattern), holds?)));
            self.knowledge.borrow_mut().extend(answers);
        }
        Ok(patterns
            .iter()
            .map(|pattern| self.knowledge.borrow().get(&key(pattern)) != Some(&false))
            .collect())
    }

    fn pattern(&self, probe: &Probe) -> String {
        let mut printer = self.query.printer();
        printer.text(if probe.in_named_graph { "GRAPH ?g { " } else { "" });
        printer.separated(probe.terms.iter().zip(["?s", "?p", "?o"]), " ", |printer, (term, variable)| {
            match term {
                Some(term @ (Term::NamedNode(_) | Term::Literal(_)))
                    if is_printable(term.as_ref()) && (variable == "?o" || term.is_named_node()) =>
                {
                    _ = printer.term(term.as_ref())
                }
                _ => _ = printer.text(variable),
            }
        });
        printer.text(if probe.in_named_graph { " }" } else { "" }).fragment()
    }

    /// One request for all the patterns or, if that is refused, one each. `None` where the endpoint would not say.
    fn ask<'f>(
        &'f self,
        patterns: &'f [&'f String],
        dataset: &'f str,
    ) -> LocalBoxFuture<'f, Result<Vec<Option<bool>>, Failure>> {
        Box::pin(async move {
            let text = match patterns {
                [only] => format!("SELECT (0 AS ?i){dataset} WHERE {{ {only} }} LIMIT 1"),
                _ => {
                    let branches: Vec<String> = patterns
                        .iter()
                        .enumerate()
                        .map(|(i, pattern)| format!("{{ SELECT ({i} AS ?i) WHERE {{ {pattern} }} LIMIT 1 }}"))
                        .collect();
                    format!("SELECT ?i{dataset} WHERE {{ {} }}", branches.join(" UNION "))
                }
            };
            let request = Request {
                endpoint: self.endpoint,
                text: &text,
                purpose: RequestPurpose::Sources,
                node: None,
                columns: &["i".to_owned()],
                optional: false,
            };
            let mut rows = Collector::default();
            match self.session.select(&request, &mut rows).await {
                Ok(reply) => {
                    let terms = self.session.terms.borrow();
                    let found: Vec<usize> =
                        rows.0.cells().iter().filter_map(|id| terms.text(*id).parse().ok()).collect();
                    // Absence proves nothing in a reply that may have been cut.
                    let is_whole = reply.interrupted.is_none()
                        && found.len() == reply.rows
                        && (patterns.len() == 1
                            || reply.rows == 0
                            || !self.session.doubts(self.endpoint, &reply));
                    Ok((0..patterns.len())
                        .map(|i| found.contains(&i).then_some(true).or(is_whole.then_some(false)))
                        .collect())
                }
                Err(Failure {
                    fault: Fault::Refused | Fault::Unavailable | Fault::TooLarge | Fault::Timeout,
                    ..
                }) if patterns.len() > 1 => {
                    let each = join_all(patterns.chunks(1).map(|one| self.ask(one, dataset))).await;
                    Ok(each.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
                }
                Err(Failure { fault: Fault::Timeout, .. }) => Ok(vec![None]),
                Err(failure) => Err(failure),
            }
        })
    }
}
