//! All that the client needs from its surroundings.

use futures::future::LocalBoxFuture;
use futures::stream::LocalBoxStream;
use std::time::UNIX_EPOCH;
use tributary_base::Credentials;

/// Starts the error of a request that a faulty setting kept from being sent. It is neither retried nor forgiven.
pub const NOT_SENT: &str = "was not asked, because ";

/// The part of the `tributary` crate's `Transport` that is about HTTP and time. The methods mean the same.
pub trait Network {
    fn send(&self, request: HttpRequest) -> LocalBoxFuture<'static, Result<HttpResponse, String>>;
    fn sleep(&self, milliseconds: f64) -> LocalBoxFuture<'static, ()>;
    fn now(&self) -> f64;
    fn is_browser(&self) -> bool;
    fn diagnose(&self, url: &str) -> LocalBoxFuture<'static, Obstacle>;
}

/// A GET, or a POST if it has a body.
#[derive(Clone, Debug)]
pub struct HttpRequest {
    /// With the query, if that goes in the URL.
    pub url: String,
    /// What to post.
    pub body: Option<String>,
    /// Names and values.
    pub headers: Vec<(String, String)>,
    /// When a browser is to send cookies.
    pub credentials: Option<Credentials>,
    /// If not set, a redirect is returned as the response: with status 0 where a browser hides it.
    pub follow_redirects: bool,
}

/// The head of a response, and its body as it arrives.
pub struct HttpResponse {
    /// The HTTP status.
    pub status: u16,
    /// Those that can be read, with names in lower case.
    pub headers: Vec<(String, String)>,
    /// Where the response came from, if redirects were followed.
    pub redirected_to: Option<String>,
    /// Decompressed. A body that is cut short must end with an error.
    pub body: LocalBoxStream<'static, Result<Vec<u8>, String>>,
}

/// Why a request got no response.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The host answers, but the browser withholds its replies.
    Cors,
    /// An https page cannot fetch http.
    MixedContent,
    /// The host does not answer.
    Unreachable,
    /// The transport cannot tell.
    Unknown,
}

/// A response without its body.
#[derive(Clone)]
pub(crate) struct Head {
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub redirected_to: Option<String>,
}

fn header<'a>(headers: &'a [(String, String)], name: &str) -> Option<&'a str> {
    headers.iter().find(|(key, _)| key == name).map(|(_, value)| value.trim())
}

/// In milliseconds since 1970.
pub(crate) fn http_date(text: &str) -> Option<f64> {
    Some(httpdate::parse_http_date(text).ok()?.duration_since(UNIX_EPOCH).ok()?.as_secs_f64() * 1000.0)
}

/// How many milliseconds a response that throttles asks us to wait. DBpedia throttles with 405.
pub(crate) fn retry_after(status: u16, headers: &[(String, String)], now: f64) -> Option<f64> {
    let value = header(headers, "retry-after").filter(|_| matches!(status, 405 | 429 | 503))?;
    let seconds = value.parse::<f64>().ok().filter(|seconds| seconds.is_finite());
    Some(seconds.map(|seconds| seconds * 1000.0).or_else(|| Some(http_date(value)? - now))?.max(0.0))
}

impl Head {
    pub fn header(&self, name: &str) -> Option<&str> {
        header(&self.headers, name)
    }

    /// All its `WWW-Authenticate` headers, as one.
    pub fn challenges(&self) -> String {
        let all = self.headers.iter().filter(|(name, _)| name == "www-authenticate");
        all.map(|(_, value)| value.trim()).collect::<Vec<_>>().join(", ")
    }

    /// The schemes of authentication that it asks for.
    pub fn schemes(&self) -> Vec<String> {
        let (challenges, mut schemes) = (self.challenges(), Vec::new());
        // Outside quotes, a scheme is a first word that no "=" follows.
        for item in challenges.split('"').step_by(2).flat_map(|unquoted| unquoted.split(',')) {
            let (word, rest) = item.trim().split_once(' ').unwrap_or((item.trim(), ""));
            let is_name = (1..40).contains(&word.len())
                && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
            if is_name && !rest.starts_with('=') && schemes.len() < 5 && !schemes.iter().any(|s| s == word) {
                schemes.push(word.to_owned());
            }
        }
        schemes
    }
}
