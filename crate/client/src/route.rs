//! Builds HTTP requests, and follows redirects itself so that secrets stay with their endpoint.

use crate::address::Address;
use crate::digest::Signer;
use crate::failure::Failure;
use crate::fault::Fault;
use crate::freshness::Freshness;
use crate::journal::RequestPurpose;
use crate::network::{Head, HttpRequest};
use crate::request::Request;
use crate::server::Server;
use std::rc::Rc;
use tributary_base::credentials::split_login;
use tributary_base::iri::resolve_unchecked;
use tributary_base::{Credentials, ErrorCode, Method};

/// Under 128 bytes and with no odd characters, so that browsers send it without a preflight.
const ACCEPT_RESULTS: &str =
    "application/sparql-results+json, application/sparql-results+xml;q=0.9, application/json;q=0.5";
/// Formats with graphs come first, since fragments servers then keep their controls apart from the data.
const ACCEPT_RDF: &str = "application/trig,application/n-quads,text/turtle;q=0.9,application/rdf+xml;q=0.8,application/ld+json;q=0.7,*/*;q=0.1";
/// Proxies and servers refuse URLs not much longer than this.
const MAX_GET_LENGTH: usize = 2000;
/// Wikimedia turns away clients that do not name themselves.
const USER_AGENT: &str = concat!("Tributary/", env!("CARGO_PKG_VERSION"), " (tributary-sparql)");

/// Where and how one attempt is being sent.
#[derive(Clone)]
pub(crate) struct Route {
    pub url: String,
    /// `None` until it has been chosen.
    method: Option<Method>,
    /// Describes a copy of the document that the caller has.
    pub kept: Option<Freshness>,
    /// Those that have led to `url`.
    pub redirects: Vec<Head>,
    /// Whether it is sent although an outage is being waited for.
    pub is_trial: bool,
    /// The Digest challenge that the endpoint has just refused it with, if there is a login to answer that.
    pub challenge: Option<String>,
    /// Its own answer to a challenge, in place of the one that the endpoint last accepted.
    pub signer: Option<Rc<dyn Signer>>,
    pub sends_basic: bool,
    /// A document has none, and nor has a result that we were told to see.
    query: Option<Rc<QueryText>>,
    accept: &'static str,
    /// Where redirects say that the endpoint now is.
    moved_to: Option<String>,
}

struct QueryText {
    plain: String,
    form: String,
}

impl Route {
    pub fn new(request: &Request<'_>) -> Self {
        let endpoint = request.server;
        let is_document = request.purpose == RequestPurpose::Document;
        let linked = (is_document && !request.text.is_empty()).then(|| request.text.to_owned());
        let mut url = linked.unwrap_or_else(|| endpoint.url().into_owned());
        url.truncate(url.find('#').unwrap_or(url.len()));
        let query = (!is_document).then(|| {
            // Some servers do not decode `+`.
            let form = form_urlencoded::byte_serialize(request.text.as_bytes())
                .fold("query=".to_owned(), |form, piece| form + if piece == "+" { "%20" } else { piece });
            Rc::new(QueryText { plain: request.text.to_owned(), form })
        });
        let accept = if is_document { ACCEPT_RDF } else { ACCEPT_RESULTS };
        Self {
            url,
            method: is_document.then_some(Method::Get),
            kept: None,
            redirects: Vec::new(),
            is_trial: false,
            challenge: None,
            signer: None,
            sends_basic: !endpoint.options.digest(),
            query,
            accept,
            moved_to: None,
        }
    }

    pub fn by(self, method: Method) -> Self {
        Self { method: Some(method), ..self }
    }

    pub fn for_download(self, accept: Option<&'static str>, kept: Option<&Freshness>) -> Self {
        Self { accept: accept.unwrap_or(self.accept), kept: kept.cloned(), ..self }
    }

    pub fn awaits_method(&self) -> bool {
        self.method.is_none()
    }

    pub fn choose_address_and_method(&mut self, endpoint: &Server) {
        if let Some(moved_to) = endpoint.profile().access.moved_to.as_ref().filter(|_| self.query.is_some()) {
            self.url.clone_from(moved_to);
        }
        self.method = self.method.or(Some(endpoint.method(self.fits_in_url())));
    }

    pub fn method(&self) -> Method {
        self.method.unwrap_or(Method::Get)
    }

    /// A validator means nothing at another URL than the one that gave it.
    pub fn condition(&self) -> Option<(&'static str, &str)> {
        self.kept.as_ref().filter(|kept| kept.url == self.url)?.condition()
    }

    pub fn fits_in_url(&self) -> bool {
        self.query.as_ref().is_none_or(|query| self.url.len() + query.form.len() < MAX_GET_LENGTH)
    }

    /// To be called once results have come this way. Until then, a redirect may be leading to a login or a form.
    pub fn remember(&self, endpoint: &Server) {
        endpoint.note_method(self.method(), true);
        let mut access = endpoint.profile().access.clone();
        access.moved_to = self.moved_to.clone().or(access.moved_to);
        endpoint.learn(|profile| profile.access = access.clone());
    }

    fn is_at_home(&self, endpoint: &Server) -> bool {
        match (Address::parse(&endpoint.url()), Address::parse(&self.url)) {
            (Some(own), Some(here)) => own.is_same_endpoint(&here),
            (own, here) => own.is_none() && here.is_none(),
        }
    }

    /// Only the endpoint's own is answered, and not that of a place that it has redirected to. It is empty for a 401
    /// that says nothing at all, which is how Virtuoso refuses Basic.
    pub fn digest_challenge(&self, endpoint: &Server, response: &Head, body: &str) -> Option<String> {
        let challenges = response.challenges();
        let is_answered = response.status == 401
            && response.redirected_to.is_none()
            && self.is_at_home(endpoint)
            && endpoint.login().is_some()
            && !endpoint.options.headers.keys().any(|name| name.eq_ignore_ascii_case("authorization"))
            && (response.schemes().iter().any(|scheme| scheme.eq_ignore_ascii_case("digest"))
                || (challenges.is_empty() && body.is_empty()));
        is_answered.then_some(challenges)
    }

    pub fn http_request(&self, endpoint: &Server, is_browser: bool) -> HttpRequest {
        let mut headers: Vec<(String, String)> = Vec::new();
        let mut set = |name: &str, value: &str| {
            headers.retain(|(earlier, _)| !earlier.eq_ignore_ascii_case(name));
            headers.push((name.to_owned(), value.to_owned()));
        };
        set("Accept", self.accept);
        if !is_browser {
            set("User-Agent", USER_AGENT);
            // In a browser this would bring a preflight, and its own cache sends it anyway.
            self.condition().iter().for_each(|(name, value)| set(name, value));
        }
        let (mut url, body) = match (&self.query, self.method()) {
            (None, _) => (self.url.clone(), None),
            (Some(query), Method::Get) => (
                format!("{}{}{}", self.url, if self.url.contains('?') { '&' } else { '?' }, query.form),
                None,
            ),
            (Some(query), Method::Post) => {
                set("Content-Type", "application/x-www-form-urlencoded");
                (self.url.clone(), Some(query.form.clone()))
            }
            (Some(query), Method::Direct) => {
                set("Content-Type", "application/sparql-query");
                (self.url.clone(), Some(query.plain.clone()))
            }
        };
        let at_home = self.is_at_home(endpoint);
        if at_home {
            match (self.signer.clone().or_else(|| endpoint.signer().borrow().clone()), endpoint.login()) {
                (Some(signer), _) => {
                    let (authorization, signed) =
                        signer.sign(if body.is_some() { "POST" } else { "GET" }, &url);
                    set("Authorization", &authorization);
                    url = signed;
                }
                (None, Some(login)) if self.sends_basic => set("Authorization", &login.authorization()),
                (None, _) => {}
            }
            endpoint.options.headers.iter().for_each(|(name, value)| set(name, value));
        }
        // An endpoint that data named must not be able to ride on the page's own cookies.
        let credentials = if at_home && !endpoint.named_by_data {
            endpoint.options.credentials
        } else {
            Some(Credentials::Omit)
        };
        HttpRequest {
            url,
            body,
            headers,
            credentials,
            follow_redirects: endpoint.profile().access.redirects_opaquely,
        }
    }

    /// If the response is a redirect, points the route at its target and returns true.
    pub fn follow(&mut self, endpoint: &Server, response: &Head) -> Result<bool, Failure> {
        let posted = self.query.is_some() && self.method() != Method::Get;
        let refuse =
            |why: &str| Failure::new(Fault::Final, ErrorCode::EndpointNotAllowed, &endpoint.iri, why);
        let location = match (response.status, response.header("location"), &response.redirected_to) {
            (0, ..) => {
                let has_secrets = !endpoint.options.headers.is_empty()
                    || endpoint.login().is_some()
                    || endpoint.options.credentials == Some(Credentials::Include);
                if has_secrets || endpoint.named_by_data {
                    return Err(refuse(
                        "redirects to a place that the browser does not reveal, so it was not followed; set its final address as its url",
                    ));
                }
                endpoint.suppose(|profile| profile.access.redirects_opaquely = true);
                return Ok(true);
            }
            (301..=303 | 307 | 308, Some(location), _) => location,
            // On 301, 302 and 303 a browser turns POST into GET, which loses the query.
            (_, _, Some(landed)) if posted && *landed != self.url => landed,
            (_, _, Some(landed)) => {
                self.moved_to = Some(without_query_field(landed)).filter(|bare| is_move(&self.url, bare));
                return Ok(false);
            }
            _ => return Ok(false),
        };
        let target = resolve_unchecked(&self.url, location);
        // A login that a server puts in a redirect is not ours to send.
        let target = split_login(&target).1.into_owned();
        let bare = without_query_field(&target);
        let address = Address::parse(&bare)
            .ok_or_else(|| refuse("redirects to something that is not an http or https URL"))?;
        let own = Address::parse(&endpoint.url());
        if address.is_private()
            && !own.is_some_and(|own| own.host == address.host || (own.is_private() && endpoint.is_private))
        {
            return Err(refuse(
                "redirects to a loopback or private address, which a public endpoint may not do",
            ));
        }
        self.redirects.push(response.clone());
        // A 303 should point at the result, but some servers use it to move to https.
        if (response.status == 303 && !is_move(&self.url, &bare)) || self.query.is_none() {
            (self.url, self.query) = (target.split('#').next().unwrap_or_default().to_owned(), None);
        } else {
            (self.url, self.moved_to) = (bare.clone(), Some(bare));
        }
        Ok(true)
    }
}

/// Whether two URLs differ, but only in their scheme, host, port or closing slash.
fn is_move(from: &str, to: &str) -> bool {
    fn resource(url: &str) -> Option<(&str, &str)> {
        let (address, fields) = url.split_once('?').unwrap_or((url, ""));
        let path = address.split_once("://")?.1.split_once('/').map_or("", |(_, path)| path);
        Some((path.trim_end_matches('/'), fields))
    }
    from != to && resource(from).is_some_and(|own| Some(own) == resource(to))
}

fn without_query_field(url: &str) -> String {
    let url = url.split('#').next().unwrap_or(url);
    let (path, fields) = url.split_once('?').unwrap_or((url, ""));
    let kept: Vec<&str> =
        fields.split('&').filter(|field| !field.is_empty() && !field.starts_with("query=")).collect();
    if kept.is_empty() { path.to_owned() } else { format!("{path}?{}", kept.join("&")) }
}
