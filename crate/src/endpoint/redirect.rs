//! Builds HTTP requests, and follows redirects itself so that secrets stay with their endpoint.

use super::address::Address;
use super::*;
use crate::error::ErrorCode;
use crate::options::Credentials;

/// Under 128 bytes and with no odd characters, so that browsers send it without a preflight.
const ACCEPT_RESULTS: &str =
    "application/sparql-results+json, application/sparql-results+xml;q=0.9, application/json;q=0.5";
const ACCEPT_RDF: &str = "text/turtle, application/trig, application/n-quads, application/n-triples, application/rdf+xml;q=0.9, */*;q=0.1";
/// Proxies and servers refuse URLs not much longer than this.
const MAX_GET_LENGTH: usize = 2000;

/// Where one attempt is being sent.
pub(super) struct Route {
    pub url: String,
    /// The query, as a form field. A document has none, and nor has a result that we were told to see.
    form: Option<String>,
    accept: &'static str,
}

impl Route {
    pub fn new(request: &Request<'_>) -> Self {
        let endpoint = request.endpoint;
        let url = endpoint
            .learnt
            .moved_to
            .borrow()
            .clone()
            .unwrap_or_else(|| endpoint.url().split('#').next().unwrap_or_default().to_owned());
        // Some servers do not decode `+`.
        let encode = || {
            form_urlencoded::byte_serialize(request.text.as_bytes())
                .fold("query=".to_owned(), |form, piece| form + if piece == "+" { "%20" } else { piece })
        };
        match request.purpose {
            RequestPurpose::Document => Self { url, form: None, accept: ACCEPT_RDF },
            _ => Self { url, form: Some(encode()), accept: ACCEPT_RESULTS },
        }
    }

    pub fn http_request(&self, endpoint: &Endpoint) -> HttpRequest {
        let mut headers = vec![("Accept".to_owned(), self.accept.to_owned())];
        let (url, body) = match &self.form {
            Some(form)
                if endpoint.learnt.needs_post.get() || self.url.len() + form.len() >= MAX_GET_LENGTH =>
            {
                headers.push(("Content-Type".to_owned(), "application/x-www-form-urlencoded".to_owned()));
                (self.url.clone(), Some(form.clone()))
            }
            Some(form) => {
                (format!("{}{}{form}", self.url, if self.url.contains('?') { '&' } else { '?' }), None)
            }
            None => (self.url.clone(), None),
        };
        let at_home = match (Address::parse(endpoint.url()), Address::parse(&self.url)) {
            (Some(own), Some(here)) => own.is_same_endpoint(&here),
            (own, here) => own.is_none() && here.is_none(),
        };
        for (name, value) in endpoint.options.headers.iter().filter(|_| at_home) {
            headers.retain(|(default, _)| !default.eq_ignore_ascii_case(name));
            headers.push((name.clone(), value.clone()));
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
            follow_redirects: endpoint.learnt.redirects_opaquely.get(),
        }
    }

    /// If the response is a redirect, points the route at its target and returns true.
    pub fn follow(
        &mut self,
        endpoint: &Endpoint,
        response: &HttpResponse,
        posted: bool,
    ) -> Result<bool, Failure> {
        let refuse =
            |why: &str| Failure::new(Fault::Final, ErrorCode::EndpointNotAllowed, &endpoint.iri, why);
        let location = match (response.status, response.header("location"), &response.redirected_to) {
            (0, ..) => {
                let has_secrets = !endpoint.options.headers.is_empty()
                    || endpoint.options.credentials == Some(Credentials::Include);
                if has_secrets || endpoint.named_by_data {
                    return Err(refuse(
                        "redirects to a place that the browser does not reveal, so it was not followed; set its final address as its url",
                    ));
                }
                endpoint.learnt.redirects_opaquely.set(true);
                return Ok(true);
            }
            (301..=303 | 307 | 308, Some(location), _) => location,
            // On 301 and 302 a browser turns POST into GET, which loses the query.
            (_, _, Some(landed)) if posted && *landed != self.url => landed,
            _ => return Ok(false),
        };
        let resolved = oxiri::Iri::parse(self.url.as_str())
            .ok()
            .map(|base| base.resolve_unchecked(location).into_inner());
        let target = resolved.unwrap_or_else(|| location.to_owned());
        let bare = without_query_field(&target);
        let address = Address::parse(&bare)
            .ok_or_else(|| refuse("redirects to something that is not an http or https URL"))?;
        let own = Address::parse(endpoint.url());
        if address.is_private()
            && !own.is_some_and(|own| own.host == address.host || (own.is_private() && endpoint.is_private))
        {
            return Err(refuse(
                "redirects to a loopback or private address, which a public endpoint may not do",
            ));
        }
        if response.status == 303 || self.form.is_none() {
            (self.url, self.form) = (target, None);
        } else {
            endpoint.learnt.moved_to.replace(Some(bare.clone()));
            self.url = bare;
        }
        Ok(true)
    }
}

fn without_query_field(url: &str) -> String {
    let url = url.split('#').next().unwrap_or(url);
    let (path, fields) = url.split_once('?').unwrap_or((url, ""));
    let kept: Vec<&str> =
        fields.split('&').filter(|field| !field.is_empty() && !field.starts_with("query=")).collect();
    if kept.is_empty() { path.to_owned() } else { format!("{path}?{}", kept.join("&")) }
}
