//! The address of a document, or of a page that one links to.

use super::session::Session;
use super::state::Endpoint;
use std::rc::Rc;
use tributary_base::credentials::split_login;
use tributary_base::{Error, ErrorCode, Result};
use tributary_client::{Address, Download, DownloadOptions};

/// A URL, with the endpoint whose settings and slots it is fetched under.
#[derive(Clone)]
pub struct Link {
    pub endpoint: Rc<Endpoint>,
    /// Empty for the endpoint's own.
    pub url: String,
}

impl Link {
    pub fn to(endpoint: &Rc<Endpoint>) -> Self {
        Self { endpoint: Rc::clone(endpoint), url: String::new() }
    }

    /// Where to fetch a URL that a document of `from` gives. Another server has to be admitted, like any that data names.
    pub async fn follow(from: &Rc<Endpoint>, url: &str, session: &Session) -> Result<Self> {
        let url = split_login(url).1;
        if let Some(url) = from.mirror_of(&url) {
            return Ok(Self { endpoint: Rc::clone(from), url });
        }
        let Some(address) = Address::parse(&url) else {
            let what = format!("links to {url:?}, which is not an http or https URL");
            return Err(Error::at_endpoint(ErrorCode::InvalidReply, &from.iri, what));
        };
        let endpoint = if Address::parse(&from.url()).is_some_and(|own| own.is_same_server(&address)) {
            Rc::clone(from)
        } else {
            let (scheme, rest) = url.split_once("://").unwrap_or_default();
            let authority = rest.split(['/', '?', '#']).next().unwrap_or_default();
            session.admit(&format!("{scheme}://{authority}/"), false).await?
        };
        Ok(Self { endpoint, url: url.into_owned() })
    }

    pub async fn download(&self, options: DownloadOptions<'_>, session: &Session) -> Result<Download> {
        if let Some(kept) = session.in_cache(|cache| self.recall(options.accept, cache)).await {
            return Ok(kept);
        }
        session.refuse_if_offline(&self.endpoint, if self.url.is_empty() { "it" } else { &self.url })?;
        Ok(session.client.download(&self.endpoint, &self.url, options, session).await?)
    }

    /// To be called once a download has proved to be whole. `accept` is what it was asked for with.
    pub async fn keep(&self, download: &Download, accept: Option<&str>, session: &Session) {
        session.in_cache(|cache| self.record(download, accept, cache)).await;
    }
}
