//! Finds out what the `sources` are, and which of them holds each pattern, in one round trip. Only this
//! module, and `web` for an address that is no endpoint, knows the kinds of source.

use super::local::{Dataset, Members, Merge, QuadSupplier, Stored, Supplied};
use super::remote::{Knowledge, ask_holdings};
use super::scan::Source;
use super::web::{DocumentCache, Documents, is_known_document};
use crate::endpoint::{Session, survey_rdf_star};
use futures::FutureExt;
use futures::future::join_all;
use oxrdf::NamedNode;
use std::rc::Rc;
use tributary_base::parts::in_sources;
use tributary_base::{Error, Held, Options, Result, Warning};
use tributary_client::Memory;
use tributary_documents::Contents;
use tributary_plan::planner::{Catalog, Holdings, SourceInfo, TripleShape, triple_shapes};
use tributary_rows::Store;
use tributary_store::Cache;
use tributary_syntax::{Query, Target};

/// Makes a source for one run, whose term ids it uses.
pub type SourceFactory = Rc<dyn Fn(&Rc<Session>) -> Rc<dyn Source>>;

/// What a query reads that outlives it.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Attachments {
    /// Parsed data, for the patterns outside SERVICE.
    pub datasets: Vec<Dataset>,
    /// The caller's stores, for the same patterns.
    pub suppliers: Vec<Rc<dyn QuadSupplier>>,
    #[doc(hidden)]
    pub sources: Vec<SourceFactory>,
    /// Where fetched documents are kept between queries.
    pub cache: DocumentCache,
    /// Where what is learnt about servers is kept between queries, with the slots that they share.
    pub memory: Option<Memory>,
    /// Where verified replies are kept between queries.
    pub replies: Option<Cache>,
}

impl Attachments {
    /// Drops one address, or all, from the cache and the memory.
    pub fn forget(&self, iri: Option<&str>) {
        self.cache.forget(iri);
        self.memory.iter().for_each(|memory| memory.forget(iri));
    }

    #[doc(hidden)]
    pub fn has_data(&self) -> bool {
        !self.datasets.is_empty() || !self.suppliers.is_empty() || !self.sources.is_empty()
    }
}

/// The data that a run is given before it starts.
pub struct RunInputs {
    /// `None` until a document is added.
    pub store: Option<Store>,
    pub attachments: Attachments,
    held: Held,
}

impl RunInputs {
    pub fn new(session: &Session) -> Self {
        Self { store: None, attachments: Attachments::default(), held: session.budget.share() }
    }

    /// Stands for all the local data. `None` if some of it may change unseen.
    pub fn fingerprints(&self, session: &Session) -> Option<Vec<u64>> {
        let Attachments { datasets, suppliers, sources, .. } = &self.attachments;
        let own = self.store.iter().map(|store| store.fingerprint(&session.terms.borrow()));
        (suppliers.is_empty() && sources.is_empty())
            .then(|| own.chain(datasets.iter().map(Dataset::fingerprint)).collect())?
    }

    pub fn add(&mut self, contents: Contents, session: &Session) -> Result<()> {
        contents.warnings.into_iter().for_each(|warning| session.warn(warning));
        let store = self.store.get_or_insert_default();
        store.add(contents.quads, contents.graph);
        self.held.set(store.bytes())
    }
}

/// Everything outside SERVICE that a query reads.
pub struct Sources {
    session: Rc<Session>,
    pub documents: Rc<Documents>,
    /// The caller's own data alone, which unlike a document's is trusted to name endpoints.
    pub trusted: Rc<Merge>,
    members: Members,
    has_data: bool,
    /// The sources that are taken for endpoints.
    endpoints: Vec<String>,
    _held: Held,
}

enum Survey {
    Endpoint(SourceInfo),
    Document(Members),
}

fn endpoint_info(url: &str, number: usize) -> SourceInfo {
    SourceInfo::at(Target::Iri(NamedNode::new_unchecked(url)), number)
}

/// The sources as they are taken to be if no request may be sent.
pub fn presumed_catalog(options: &Options, has_data: bool) -> Catalog {
    let (urls, mut sources) = (options.distinct_sources(), Vec::new());
    if has_data || urls.iter().any(|url| is_known_document(url, options)) {
        sources.push(SourceInfo::default());
    }
    for (number, url) in urls.iter().filter(|url| !is_known_document(url, options)).enumerate() {
        sources.push(endpoint_info(url, number));
    }
    Catalog::new(sources)
}

impl Sources {
    pub fn new(given: RunInputs, session: &Rc<Session>) -> Self {
        let (has_data, mut members) =
            (given.store.is_some() || given.attachments.has_data(), Members::default());
        let Attachments { datasets, suppliers, sources, cache, .. } = given.attachments;
        members.stores.extend(given.store.map(|store| Rc::new(Stored::Own(store))));
        for (at, dataset) in datasets.iter().enumerate() {
            if !datasets[..at].iter().any(|earlier| earlier.is(dataset)) {
                members.stores.push(Rc::new(Stored::shared(dataset, session)));
            }
        }
        suppliers.iter().for_each(|supplier| members.sources.push(Rc::new(Supplied::new(supplier, session))));
        sources.iter().for_each(|make| members.sources.push(make(session)));
        Self {
            session: Rc::clone(session),
            documents: Rc::new(Documents::new(session, cache)),
            trusted: Merge::new(members.clone(), None, session),
            has_data,
            members,
            endpoints: session.options.distinct_sources(),
            _held: given.held,
        }
    }

    /// Opens the sources that are documents, and asks the others which patterns they hold.
    pub async fn survey(&mut self, query: &Query, knowledge: &Knowledge) -> Result<(Catalog, Rc<Merge>)> {
        let shapes = triple_shapes(query);
        let has_choice = self.endpoints.len() + usize::from(self.has_data) > 1;
        // DESCRIBE reads every source, so it too must find out which of them are documents.
        let anything = [TripleShape { in_named_graph: false, terms: [None, None, None] }];
        let asked = match &shapes[..] {
            _ if !has_choice => &[],
            [] if !query.described.is_empty() => &anything[..],
            shapes => shapes,
        };
        let each = self.endpoints.iter().enumerate();
        let surveys =
            join_all(each.map(|(number, url)| self.survey_one(url, number, asked, query, knowledge))).await;
        let mut sources = Vec::new();
        for (url, survey) in std::mem::take(&mut self.endpoints).into_iter().zip(surveys) {
            // If one fails, those that remain were still asked as part of a merge.
            self.has_data |= !matches!(survey, Ok(Survey::Endpoint(_)));
            match survey {
                Ok(Survey::Document(Members { mut stores, mut sources })) => {
                    self.members.stores.append(&mut stores);
                    self.members.sources.append(&mut sources);
                }
                Ok(Survey::Endpoint(info)) => {
                    self.endpoints.push(url);
                    sources.push(info);
                }
                Err(error) => self.session.forgive(error)?,
            }
        }
        let merge = Merge::new(self.members.clone(), query.dataset.as_ref(), &self.session);
        if self.has_data {
            merge.charge_for_indexes(query)?;
            // With no endpoint there is nothing to choose, and only counts that cost requests are worth having early.
            let asked = if self.endpoints.is_empty() && !merge.is_paged() { &[] } else { &shapes[..] };
            let describe = || merge.describe(asked).boxed_local();
            let info = match asked.is_empty() && merge.is_in_memory() {
                true => SourceInfo::default(),
                false => in_sources(self.session.load().await?, describe).await?,
            };
            sources.insert(0, info);
        }
        if !shapes.is_empty() || !query.described.is_empty() {
            self.warn_of_surprises(query, &merge).await?;
        }
        Ok((Catalog::new(sources), merge))
    }

    async fn survey_one(
        &self,
        url: &str,
        number: usize,
        shapes: &[TripleShape],
        query: &Query,
        knowledge: &Knowledge,
    ) -> Result<Survey> {
        let endpoint = self.session.endpoint(url)?;
        if !self.documents.includes(&endpoint) {
            let ask = || ask_holdings(shapes, query, &endpoint, &self.session, knowledge).boxed_local();
            let holdings = match shapes {
                [] => Ok(Holdings::default()),
                _ => in_sources(self.session.load().await?, ask).await,
            };
            match holdings {
                Ok(holdings) => {
                    if holdings.values().any(|holds| *holds)
                        && !query.source.extensions.unnamed_reifiers.is_empty()
                    {
                        survey_rdf_star(&self.session, &endpoint).await;
                    }
                    let (has_quoted_triples, info) = (endpoint.is_rdf_star(), endpoint_info(url, number));
                    return Ok(Survey::Endpoint(SourceInfo { holdings, has_quoted_triples, ..info }));
                }
                Err(_) if self.documents.proves_document(&endpoint).await => {}
                Err(failure) => return Err(failure.error),
            }
        }
        self.documents.open(&endpoint).await.map(Survey::Document)
    }

    /// A lone source is not asked what it holds, so only the query's failure shows that it is a document.
    pub async fn proves_document(&self, error: &Error) -> Result<bool> {
        match &self.endpoints[..] {
            [only] if error.endpoint.as_ref() == Some(only) => {
                Ok(self.documents.proves_document(&*self.session.endpoint(only)?).await)
            }
            _ => Ok(false),
        }
    }

    /// Says why patterns outside SERVICE will match less than their author may expect.
    async fn warn_of_surprises(&self, query: &Query, merge: &Merge) -> Result<()> {
        let session = &self.session;
        for endpoint in self.endpoints.iter().filter(|_| session.options.union_default_graph) {
            let what = "has its own default graph, which unionDefaultGraph does not change; use GRAPH ?g to read its named graphs";
            session.warn(Warning::about("union-default-graph", endpoint, what));
        }
        if !self.endpoints.is_empty() {
            return Ok(());
        }
        if !self.has_data {
            let message = "the patterns outside SERVICE matched nothing, because there is no local data and no source; give `data`, or a home endpoint in `sources`";
            session.warn(Warning::new("no-data", message));
        }
        for graph in query.dataset.iter().flat_map(|dataset| dataset.default.iter().chain(&dataset.named)) {
            let id = session.terms.borrow_mut().iri(graph.as_str());
            if !in_sources(session.load().await?, || merge.has_graph(id).boxed_local()).await? {
                let message = format!(
                    "FROM names {graph}, which is not a graph of the local data and counts as empty; graphs are not fetched, so load it as data with that graph name"
                );
                session.warn(Warning::new("unknown-graph", message));
            }
        }
        Ok(())
    }
}
