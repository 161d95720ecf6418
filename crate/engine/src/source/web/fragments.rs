//! A Triple Pattern Fragments server: one URL for each triple pattern, in pages, each with a count of them all.

use super::form::Form;
use super::page::Page;
use crate::endpoint::{Endpoint, Link, Session};
use crate::source::scan::{QuadStream, Scan, Source};
use async_fn_stream::try_fn_stream;
use futures::future::{LocalBoxFuture, Shared};
use futures::stream::FuturesUnordered;
use futures::{FutureExt, StreamExt};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use tributary_base::{Error, ErrorCode, Held, Result, Warning};
use tributary_plan::cost::{FragmentFacts, reads_fragment_whole};
use tributary_rows::{ANY_GRAPH, Quad, TermId};

type Fetch = Shared<LocalBoxFuture<'static, Result<Rc<Page>>>>;

pub struct Fragments {
    form: Form,
    endpoint: Rc<Endpoint>,
    session: Rc<Session>,
    /// By URL, so that none is fetched twice.
    pages: RefCell<FxHashMap<String, Fetch>>,
    held: Rc<Held>,
    /// How many keys each fragment has been looked into for.
    keys_seen: RefCell<FxHashMap<String, usize>>,
}

impl Fragments {
    pub fn new(form: Form, endpoint: &Rc<Endpoint>, session: &Rc<Session>) -> Self {
        Self {
            form,
            endpoint: Rc::clone(endpoint),
            session: Rc::clone(session),
            pages: RefCell::default(),
            held: Rc::new(session.budget.share()),
            keys_seen: RefCell::default(),
        }
    }

    fn url(&self, graph: TermId, pattern: [TermId; 3]) -> Option<String> {
        self.form.url(graph, pattern, &self.session.terms.borrow())
    }

    /// A fetch is a task of its own, or one whose reader is busy would hold its slot against those that it waits for.
    fn page(&self, url: &str) -> Fetch {
        let start = || {
            let (endpoint, session) = (Rc::clone(&self.endpoint), Rc::clone(&self.session));
            let fetch =
                fetch(url.to_owned(), endpoint, session, Rc::clone(&self.held)).boxed_local().shared();
            self.session.spawn(fetch.clone().map(drop));
            fetch
        };
        self.pages.borrow_mut().entry(url.to_owned()).or_insert_with(start).clone()
    }

    /// The fragments to read: one for each key, or the one that has them all.
    async fn first_pages(&self, scan: &Scan) -> Result<VecDeque<String>> {
        let each: VecDeque<String> =
            scan.patterns.iter().filter_map(|pattern| self.url(scan.graph, *pattern)).collect();
        let Some(whole) = self.url(scan.graph, scan.general) else { return Ok(each) };
        if each.is_empty()
            || !self.pages.borrow().contains_key(&whole) && each.len() <= self.endpoint.concurrency()
        {
            return Ok(each);
        }
        let first = self.page(&whole).await?;
        let pages_left = match (&first.next, first.total) {
            (None, _) => 0,
            (_, Some(total)) => (total / first.quads.len().max(1)).max(1),
            _ => usize::MAX,
        };
        let mut keys_seen = self.keys_seen.borrow_mut();
        let keys = keys_seen.entry(whole.clone()).or_default();
        *keys += each.len();
        let facts = FragmentFacts { pages_left, keys: *keys, requests_at_once: self.endpoint.concurrency() };
        Ok(if reads_fragment_whole(&facts) { [whole].into() } else { each })
    }
}

async fn fetch(
    url: String,
    endpoint: Rc<Endpoint>,
    session: Rc<Session>,
    held: Rc<Held>,
) -> Result<Rc<Page>> {
    let link = Link::follow(&endpoint, &url, &session).await?;
    let download = link.download(Default::default(), &session).await?;
    let page = Page::read(&download, &endpoint.iri, true, &session.terms, &session).await?;
    held.add(page.quads.capacity() * size_of::<Quad>() + url.len())?;
    if page.form.is_none() {
        let what = format!("sent a page for {url} that is not a fragment: it has no form");
        return Err(Error::at_endpoint(ErrorCode::InvalidReply, &endpoint.iri, what));
    }
    link.keep(&download, None, &session).await;
    page.warnings.iter().for_each(|warning| session.warn(warning.clone()));
    if page.quads.iter().flatten().any(|id| session.terms.borrow().has_blank(*id)) {
        let what = "sent blank nodes, which cannot be matched from one fragment to the next, so joins on them lose rows";
        session.warn(Warning::about("fragment-blank-nodes", &endpoint.iri, what).incomplete());
    }
    Ok(Rc::new(page))
}

impl Source for Fragments {
    fn scan(self: Rc<Self>, scan: Scan) -> QuadStream {
        try_fn_stream(|out| async move {
            let mut waiting = self.first_pages(&scan).await?;
            let (mut running, mut visited) = (FuturesUnordered::new(), FxHashSet::default());
            loop {
                while running.len() < self.endpoint.concurrency()
                    && let Some(url) = waiting.pop_front()
                {
                    running.push(self.page(&url));
                }
                let Some(page) = running.next().await.transpose()? else { return Ok(()) };
                let is_wanted = |quad: &Quad| scan.graph == ANY_GRAPH || quad[0] == scan.graph;
                out.emit(page.quads.iter().copied().filter(is_wanted).collect()).await;
                waiting.extend(page.next.clone().filter(|next| visited.insert(next.clone())));
            }
        })
        .boxed_local()
    }

    fn count(self: Rc<Self>, graph: TermId, pattern: [TermId; 3]) -> LocalBoxFuture<'static, Result<usize>> {
        Box::pin(async move {
            let Some(url) = self.url(graph, pattern) else { return Ok(0) };
            let page = self.page(&url).await?;
            // The total is only an estimate, and may be missing.
            Ok(match page.next {
                Some(_) => page.total.unwrap_or(usize::MAX / 2).max(page.quads.len() + 1),
                None => page.quads.iter().filter(|quad| graph == ANY_GRAPH || quad[0] == graph).count(),
            })
        })
    }

    fn is_paged(&self) -> bool {
        true
    }
}
