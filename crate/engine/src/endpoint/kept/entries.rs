//! Ties a cache to a run, and finds the entries of an endpoint in it.

use crate::endpoint::session::Session;
use crate::endpoint::state::Endpoint;
use futures::future::LocalBoxFuture;
use std::rc::{Rc, Weak};
use tributary_base::credentials::{has_password, without_passwords};
use tributary_base::{Credentials, EndpointOptions, Verify, Warning};
use tributary_store::{
    Cache, Entry, EntryKind, Header, Policy, Recorder, Run, RunCache, RunStorage, Segment, Writer,
};

const MOST_SHOWN: usize = 300;

/// The session holds the cache.
struct WeakSession(Weak<Session>);

impl Run for WeakSession {
    fn now(&self) -> f64 {
        self.0.upgrade().map_or(0.0, |session| session.transport.now())
    }

    fn warn(&self, warning: Warning) {
        self.0.upgrade().into_iter().for_each(|session| session.warn(warning.clone()));
    }

    fn spawn(&self, task: LocalBoxFuture<'static, ()>) {
        if let Some(session) = self.0.upgrade() {
            session.spawned.borrow_mut().push(task);
        }
    }

    fn doubts(&self, endpoints: &[String]) -> bool {
        let is_doubt = |warning: &Warning| {
            (warning.incomplete || warning.code == "bad-encoding")
                && warning.endpoint.as_ref().is_some_and(|iri| endpoints.contains(&Cache::label(iri)))
        };
        self.0.upgrade().is_none_or(|session| session.warnings.borrow().iter().any(is_doubt))
    }
}

/// Stands for an address, who is asking there, and the settings that say what its replies are worth. `None` if a
/// browser sends cookies of its own, which may be another user's next time.
pub fn identity_of(iri: &str, options: &EndpointOptions, cache: &Cache) -> Option<String> {
    let (url, cap) = (options.url.as_deref().unwrap_or(iri), options.max_rows.unwrap_or(0).to_string());
    let cookies = if options.credentials == Some(Credentials::Omit) { "omit" } else { "" };
    let mut headers: Vec<String> = options
        .headers
        .iter()
        .map(|(name, value)| format!("{}: {value}", name.to_ascii_lowercase()))
        .collect();
    headers.sort();
    let parts =
        [iri, url, cookies, options.dialect.as_deref().unwrap_or_default(), &cap, &headers.join("\n")];
    let is_secret = !headers.is_empty() || [iri, url].iter().any(|url| Cache::label(url) != *url);
    (options.credentials != Some(Credentials::Include)).then(|| cache.digest(&parts, is_secret))
}

/// The start of some SPARQL, on one line. The parameters of an address may hold a key.
pub fn shown(text: &str) -> String {
    let words = text.split_whitespace().map(|word| match word.split_once("://") {
        Some((before, address)) if address.contains(['?', '@']) => {
            format!("{before}://{}…", &Cache::label(&format!("x://{address}"))[4..])
        }
        _ => word.to_owned(),
    });
    without_passwords(&words.take(MOST_SHOWN).collect::<Vec<_>>().join(" "))
        .chars()
        .take(MOST_SHOWN)
        .collect()
}

impl Session {
    pub fn use_cache(self: &Rc<Self>, cache: &Cache) {
        let strictness = match self.options.verify.unwrap_or_default() {
            Verify::Never => 0,
            Verify::Auto => 1,
            Verify::Always => 2,
        };
        let (policy, run) =
            (Policy { refresh: self.options.refresh(), strictness }, WeakSession(Rc::downgrade(self)));
        // A folder that goes with a paper should stay as it is.
        let cache = if self.options.offline() { cache.clone().read_only() } else { cache.clone() };
        self.cache.get_or_init(|| {
            Rc::new(RunCache::new(RunStorage::new(cache, policy, &self.budget, Rc::new(run))))
        });
    }

    /// Whether an endpoint has been found to have something, such as a match for a triple.
    pub async fn recall_fact(&self, endpoint: &Endpoint, question: &str, cache: &RunCache) -> Option<bool> {
        let kept = endpoint.fact(question, cache).await?;
        cache.note_read(&kept.header, 0, 0);
        Some(kept.header.notes == ["yes"])
    }

    pub async fn keep_fact(&self, endpoint: &Endpoint, question: &str, holds: bool, cache: &Rc<RunCache>) {
        if let Some(entry) = endpoint.entry(&["fact", question], cache).await {
            let notes = vec![if holds { "yes" } else { "no" }.to_owned()];
            endpoint.writer(&entry, Header { notes, ..Header::default() }, Vec::new(), cache).commit();
        }
    }
}

impl Endpoint {
    /// For a hint, whose age is not the answer's.
    pub async fn fact(&self, question: &str, cache: &RunCache) -> Option<Rc<Segment>> {
        let kept = self.entry(&["fact", question], cache).await?.whole(&[]).cloned()?;
        kept.note_use(0, cache);
        Some(kept)
    }

    /// `None` if nothing of this endpoint's is kept.
    pub(super) async fn entry(&self, name: &[&str], cache: &RunCache) -> Option<Rc<Entry>> {
        let identity = identity_of(&self.iri, &self.options, &cache.cache)?;
        let is_secret = name.iter().any(|part| has_password(part));
        let entry = cache.entry(cache.cache.digest(&[&[identity.as_str()], name].concat(), is_secret)).await;
        entry.holds_data.set(["pattern", "document"].contains(&name[0]));
        Some(entry)
    }

    pub(super) fn writer(
        &self,
        entry: &Rc<Entry>,
        header: Header,
        columns: Vec<usize>,
        cache: &Rc<RunCache>,
    ) -> Box<Writer> {
        let mut writer =
            Writer::new(cache, entry, Header { endpoints: vec![Cache::label(&self.iri)], ..header }, columns);
        // Only rows can be cut at a cap.
        if writer.header.kind != EntryKind::Pattern {
            writer.header.strictness = u8::MAX;
        }
        Box::new(writer)
    }
}
