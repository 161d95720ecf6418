//! Fetches a JSON-LD context, under the rules for any address that data names.

use super::link::Link;
use super::session::Session;
use super::state::Endpoint;
use std::rc::Rc;
use tributary_base::credentials::split_login;
use tributary_base::{Error, ErrorCode, Result};
use tributary_client::{Download, DownloadOptions};

/// schema.org's, the largest in common use, is a twentieth of this.
pub const MAX_CONTEXT_BYTES: usize = 4 << 20;
const ACCEPT_CONTEXT: &str = "application/ld+json,application/json;q=0.9,*/*;q=0.1";

/// `is_vouched` says that no public server has had a say in the URL.
pub async fn fetch_context(session: &Session, url: &str, mut is_vouched: bool) -> Result<Rc<Download>> {
    let (mut url, mut may_follow) = (url.to_owned(), true);
    loop {
        let reply = context_or_its_secure_twin(session, &url, is_vouched).await?;
        if reply.media_type.contains("json") {
            return Ok(reply);
        }
        // JSON-LD 1.1, section 6.2. It is how schema.org serves its context.
        match reply.link_with(&[("rel", "alternate"), ("type", "application/ld+json")]) {
            Some(alternate) if may_follow => {
                (url, may_follow, is_vouched) = (alternate, false, is_vouched && reply.is_private);
            }
            _ if reply.media_type.contains("html") => {
                let what = "sent a web page, with no link to JSON-LD";
                return Err(Error::at_endpoint(ErrorCode::InvalidReply, &url, what));
            }
            _ => return Ok(reply),
        }
    }
}

/// Many documents name a context by an http URL that has moved to https. A browser hides the redirect, and on
/// an https page does not send the request at all.
async fn context_or_its_secure_twin(session: &Session, url: &str, is_vouched: bool) -> Result<Rc<Download>> {
    // A login that data puts in a URL is not ours to send.
    let url = split_login(url.split('#').next().unwrap_or(url)).1;
    let endpoint = session.admit_named(&url, !is_vouched).await?;
    match (context_at(session, &endpoint).await, url.strip_prefix("http://")) {
        (Err(error), Some(rest)) if session.transport.is_browser() && is_blocked(&error) => {
            let Ok(secure) = session.admit_named(&format!("https://{rest}"), !is_vouched).await else {
                return Err(error);
            };
            context_at(session, &secure).await.or(Err(error))
        }
        (outcome, _) => outcome,
    }
}

/// It is kept for the run's other documents.
async fn context_at(session: &Session, endpoint: &Rc<Endpoint>) -> Result<Rc<Download>> {
    if let Some(kept) = endpoint.found.context.borrow().clone() {
        return Ok(kept);
    }
    let options =
        DownloadOptions { accept: Some(ACCEPT_CONTEXT), most_bytes: Some(MAX_CONTEXT_BYTES), kept: None };
    let reply = Rc::new(Link::to(endpoint).download(options, session).await?);
    endpoint.found.context.replace(Some(Rc::clone(&reply)));
    Ok(reply)
}

/// To be called once a document has been read, which shows that its contexts are whole.
pub async fn keep_contexts(session: &Session) {
    for endpoint in session.known_endpoints() {
        let context = endpoint.found.context.borrow().clone();
        if let Some(context) = context.filter(|_| !endpoint.found.is_context_kept.replace(true)) {
            Link::to(&endpoint).keep(&context, Some(ACCEPT_CONTEXT), session).await;
        }
    }
}

fn is_blocked(error: &Error) -> bool {
    matches!(error.code, ErrorCode::EndpointUnreachable | ErrorCode::EndpointNotAllowed)
}
