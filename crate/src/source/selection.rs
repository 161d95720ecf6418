//! Finds out what the `sources` are, and which of them holds each pattern, in one round trip.

use super::local::LocalSource;
use super::relation::Source;
use super::remote::{EndpointSource, Knowledge};
use crate::credentials::split_login;
use crate::document::{self, Contents, Data};
use crate::endpoint::{Collector, Endpoint, Fault, Priority, Request, RequestPurpose, Session};
use crate::error::{Error, ErrorCode, Result};
use crate::plan::{Holder, Holdings, Home, TripleShape, triple_shapes};
use crate::solutions::{Held, Store};
use crate::syntax::Query;
use crate::warning::Warning;
use futures::future::join_all;
use oxrdf::NamedNode;

/// Everything outside SERVICE that a query reads.
pub struct Sources {
    pub store: Store,
    pub held: Held,
    pub has_data: bool,
    /// The sources that are taken for endpoints.
    pub endpoints: Vec<String>,
}

impl Sources {
    /// Loads the sources that are documents, and asks the others which patterns they hold.
    pub async fn survey(&mut self, query: &Query, session: &Session, knowledge: &Knowledge) -> Result<Home> {
        let shapes = triple_shapes(query);
        let has_choice = self.endpoints.len() + usize::from(self.has_data) > 1;
        let surveys = self.endpoints.iter().map(async |url| {
            let endpoint = session.endpoint(url)?;
            if Data::format_in_url(url).is_none() {
                let source = EndpointSource { session, endpoint: &endpoint, knowledge };
                match source.holds(if has_choice { &shapes } else { &[] }, query).await {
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
                    // The sources that remain were asked as part of a merge.
                    self.has_data = true;
                }
            }
        }
        let held_here = LocalSource { store: &self.store, session }.holds(&shapes, query).await?;
        let holders = |(index, shape): (usize, TripleShape)| {
            let remote = held_at
                .iter()
                .enumerate()
                .filter(|(_, holds)| holds.get(index) != Some(&false))
                .map(|(at, _)| Holder::Endpoint(at));
            let holders = held_here[index].then_some(Holder::Local).into_iter().chain(remote).collect();
            (shape, holders)
        };
        let holdings: Holdings = shapes.into_iter().enumerate().map(holders).collect();
        Ok(Home::new(self.endpoints.iter().map(NamedNode::new_unchecked).collect(), self.has_data, holdings))
    }

    /// For a lone source, which is not asked what it holds: after it has failed, checks whether it is a document, and if so loads it.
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
        let base = split_login(url).1;
        let data = Data { bytes, format, name: url, base_iri: Some(&base), ..Data::default() };
        let contents = document::read(&data, &mut session.terms.borrow_mut(), &session.budget.share())
            .map_err(|error| Error { endpoint: Some(url.to_owned()), ..error })?;
        self.add(contents, session)
    }

    pub fn add(&mut self, contents: Contents, session: &Session) -> Result<()> {
        contents.warnings.into_iter().for_each(|warning| session.warn(warning));
        self.store.add(contents.quads, contents.graph);
        self.has_data = true;
        self.held.set(self.store.bytes())
    }

    /// Says why patterns outside SERVICE will match nothing, if that is certain.
    pub fn warn_if_empty(&self, query: &Query, session: &Session) {
        if !self.endpoints.is_empty() || (triple_shapes(query).is_empty() && query.described.is_empty()) {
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
        priority: Priority::NeededOnce,
    };
    session
        .select(&request, &mut Collector::default())
        .await
        .is_err_and(|failure| failure.fault == Fault::Document)
}
