//! The documents of one run: finding out that an address is one, and reading it whole.

use super::cache::{DocumentCache, Kept};
use super::fragments::Fragments;
use super::page::Page;
use crate::endpoint::{Endpoint, Link, Session};
use crate::source::local::{Dataset, Members, Stored};
use async_lock::OnceCell;
use futures::FutureExt;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;
use tributary_base::parts::{Loaded, Part, in_documents};
use tributary_base::{Error, ErrorCode, Held, Options, Result, SourceType};
use tributary_client::{Collector, Download, DownloadOptions, Fault, Priority, Request, RequestPurpose};
use tributary_documents::Data;
use tributary_rows::{Dictionary, Store};

/// Whether the settings or the address itself say that it is no endpoint.
pub fn is_known_document(iri: &str, options: &Options) -> bool {
    match options.endpoints.get(iri).and_then(|settings| settings.source_type) {
        Some(declared) => declared != SourceType::Sparql,
        None => Data::format_in_url(iri).is_some(),
    }
}

pub struct Documents {
    session: Rc<Session>,
    cache: DocumentCache,
    /// By address. Each is read once, so its blank nodes are the same wherever the query meets them.
    opened: RefCell<FxHashMap<String, Rc<OnceCell<Result<Members>>>>>,
    held: Held,
}

impl Documents {
    pub fn new(session: &Rc<Session>, cache: DocumentCache) -> Self {
        Self { session: Rc::clone(session), cache, opened: RefCell::default(), held: session.budget.share() }
    }

    /// Whether it is known not to be an endpoint, without asking.
    pub fn includes(&self, endpoint: &Endpoint) -> bool {
        is_known_document(&endpoint.iri, &self.session.options)
            || (endpoint.options.source_type.is_none()
                && (endpoint.profile().is_document || self.cache.get(endpoint).is_some()))
    }

    /// For an address at which a query has failed.
    pub async fn proves_document(&self, endpoint: &Endpoint) -> bool {
        let is_open_question = endpoint.options.source_type.is_none()
            && endpoint.options.method.is_none()
            && !endpoint.has_answered();
        if is_open_question
            && endpoint.last_fault() == Some(Fault::WrongMethod)
            && !endpoint.profile().is_document
        {
            // An endpoint also serves RDF at its bare address, about itself. Only a document does so when asked a query.
            let request = Request {
                server: endpoint,
                text: "SELECT * WHERE {}",
                purpose: RequestPurpose::Sources,
                node: None,
                columns: &[],
                priority: Priority::NeededOnce,
            };
            _ = self.session.select(&request, &mut Collector::default()).await;
        }
        self.includes(endpoint)
    }

    pub async fn open(&self, endpoint: &Rc<Endpoint>) -> Result<Members> {
        let cell = Rc::clone(self.opened.borrow_mut().entry(endpoint.iri.clone()).or_default());
        self.session.load_parts(Part::FOR_DOCUMENTS).await;
        let loaded = Loaded::check()?;
        cell.get_or_init(|| in_documents(loaded, || self.read(endpoint).boxed_local())).await.clone()
    }

    async fn read(&self, endpoint: &Rc<Endpoint>) -> Result<Members> {
        // A cache of replies has an age of its own, and must be given the document.
        let (session, link) = (&self.session, Link::to(endpoint));
        let kept = self.cache.get(endpoint).filter(|_| session.cache.get().is_none());
        if let Some(kept) = kept.as_ref().filter(|kept| kept.freshness.is_fresh(session.transport.now())) {
            endpoint.note_answer();
            return self.keep(endpoint, kept.clone());
        }
        let options =
            DownloadOptions { kept: kept.as_ref().map(|kept| &kept.freshness), ..Default::default() };
        let download = link.download(options, session).await?;
        if let Some(Kept { dataset, .. }) = kept.filter(|_| download.is_unchanged) {
            return self.keep(endpoint, Kept { dataset, freshness: download.freshness });
        }
        let (terms, declared) = (RefCell::default(), endpoint.options.source_type);
        let is_declared_fragments = declared == Some(SourceType::Fragments);
        let mut page = Page::read(&download, &endpoint.iri, is_declared_fragments, &terms, session).await?;
        link.keep(&download, None, session).await;
        match page.form.take() {
            Some(form) if declared != Some(SourceType::File) && !form.is_filled_in(&download.url) => {
                Ok(Members {
                    stores: Vec::new(),
                    sources: vec![Rc::new(Fragments::new(form, endpoint, session))],
                })
            }
            None if is_declared_fragments => {
                let what = "is not a Triple Pattern Fragments server: it offers no form for a subject, predicate and object";
                Err(Error::at_endpoint(ErrorCode::InvalidReply, &endpoint.iri, what))
            }
            _ => self.keep(endpoint, self.with_further_pages(endpoint, download, page, terms).await?),
        }
    }

    async fn with_further_pages(
        &self,
        endpoint: &Rc<Endpoint>,
        first: Download,
        mut page: Page,
        terms: RefCell<Dictionary>,
    ) -> Result<Kept> {
        let (session, held) = (&self.session, self.session.budget.share());
        let (mut store, mut warnings, mut freshness) = (Store::default(), Vec::new(), first.freshness);
        let mut visited: FxHashSet<String> = [first.url].into_iter().collect();
        drop(first.bytes);
        loop {
            store.add(page.quads, None);
            warnings.extend(page.warnings);
            held.set(store.bytes() + terms.borrow().bytes())?;
            // A last page may link to itself, or back to the first.
            let Some(next) = page.next.filter(|next| visited.insert(next.clone())) else {
                return Ok(Kept { dataset: Dataset::new(terms.take(), store, warnings), freshness });
            };
            let link = Link::follow(endpoint, &next, session).await?;
            let download = link.download(DownloadOptions::default(), session).await.map_err(|error| {
                let message = format!("{error} (at its page {next})");
                error.with_message(message)
            })?;
            freshness = freshness.with_page(&download.freshness);
            page = Page::read(&download, &endpoint.iri, false, &terms, session).await?;
            link.keep(&download, None, session).await;
        }
    }

    fn keep(&self, endpoint: &Endpoint, kept: Kept) -> Result<Members> {
        self.held.add(kept.dataset.bytes())?;
        let stores = vec![Rc::new(Stored::shared(&kept.dataset, &self.session))];
        self.cache.put(endpoint, kept, self.session.transport.now());
        Ok(Members { stores, sources: Vec::new() })
    }
}
