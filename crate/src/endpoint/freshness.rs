//! What a response's headers say about keeping it (RFC 9111). Where they say nothing, nothing is presumed.

use super::HttpResponse;
use std::time::UNIX_EPOCH;

#[derive(Clone, Default)]
pub struct Freshness {
    /// Until when it may be used without asking, in milliseconds since 1970.
    pub until_ms: f64,
    may_be_stored: bool,
    tag: Option<String>,
    last_modified: Option<String>,
}

impl Freshness {
    pub(super) fn of(response: &HttpResponse, now_ms: f64) -> Self {
        let control = response.header("cache-control").unwrap_or_default().to_ascii_lowercase();
        let directive =
            |name: &str| control.split(',').find_map(|directive| directive.trim().strip_prefix(name));
        let seconds = |text: &str| {
            text.trim_matches('"').parse::<u32>().ok().map(|seconds| f64::from(seconds) * 1000.0)
        };
        let date = |name| {
            let time = httpdate::parse_http_date(response.header(name)?).ok()?;
            Some(time.duration_since(UNIX_EPOCH).ok()?.as_secs_f64() * 1000.0)
        };
        let lifetime_ms = match directive("max-age=") {
            _ if directive("no-cache").is_some() => None,
            Some(most) => seconds(most),
            None => date("expires").map(|expires| expires - date("date").unwrap_or(now_ms)),
        };
        let age_ms = response.header("age").and_then(seconds).unwrap_or(0.0);
        Self {
            until_ms: now_ms + lifetime_ms.unwrap_or(0.0) - age_ms,
            may_be_stored: directive("no-store").is_none() && response.header("vary") != Some("*"),
            tag: response.header("etag").map(str::to_owned),
            last_modified: response.header("last-modified").map(str::to_owned),
        }
    }

    pub fn is_worth_keeping(&self, now_ms: f64) -> bool {
        self.may_be_stored && (self.until_ms > now_ms || self.tag.is_some() || self.last_modified.is_some())
    }

    /// The headers that ask for the body only if it has changed.
    pub(super) fn conditions(&self) -> Vec<(&'static str, String)> {
        let by_tag = self.tag.clone().map(|tag| ("If-None-Match", tag));
        by_tag
            .or_else(|| self.last_modified.clone().map(|date| ("If-Modified-Since", date)))
            .into_iter()
            .collect()
    }

    pub(super) fn has_same_tag(&self, other: &Self) -> bool {
        self.tag.is_some() && self.tag == other.tag
    }

    /// After the server has said that the copy is still right. Its reply need not repeat the validators.
    #[must_use]
    pub fn renewed(&self, reply: &Self) -> Self {
        Self { until_ms: reply.until_ms, may_be_stored: reply.may_be_stored, ..self.clone() }
    }

    /// That of a document with one more page. No one validator speaks for both.
    #[must_use]
    pub fn with_page(&self, page: &Self) -> Self {
        let may_be_stored = self.may_be_stored && page.may_be_stored;
        Self { until_ms: self.until_ms.min(page.until_ms), may_be_stored, ..Self::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOW_MS: f64 = 1e12;

    fn of(headers: &[(&str, &str)]) -> Freshness {
        let headers = headers.iter().map(|&(name, value)| (name.into(), value.into())).collect();
        let body = Box::pin(futures::stream::empty());
        Freshness::of(&HttpResponse { status: 200, headers, redirected_to: None, body }, NOW_MS)
    }

    #[test]
    fn max_age_comes_before_expires_which_is_read_by_the_servers_clock() {
        let seconds = |headers: &[_]| (of(headers).until_ms - NOW_MS) / 1000.0;
        let date = ("date", "Sun, 06 Nov 1994 08:00:00 GMT");
        let expires = ("expires", "Sun, 06 Nov 1994 09:00:00 GMT");
        assert_eq!(seconds(&[date, expires]), 3600.0);
        assert_eq!(seconds(&[date, expires, ("cache-control", "public, Max-Age=60"), ("age", "20")]), 40.0);
        assert_eq!(seconds(&[("cache-control", "max-age=60, no-cache")]), 0.0);
        assert_eq!(seconds(&[("expires", "-1")]), 0.0);
    }

    #[test]
    fn a_stale_copy_is_kept_only_if_it_can_be_validated() {
        let tag = ("etag", "\"1\"");
        assert!(of(&[tag]).is_worth_keeping(NOW_MS));
        assert_eq!(of(&[tag]).renewed(&of(&[])).conditions(), [("If-None-Match", tag.1.to_owned())]);
        for freshness in [
            of(&[]),
            of(&[tag, ("cache-control", "no-store")]),
            of(&[tag, ("vary", "*")]),
            of(&[tag]).with_page(&of(&[tag])),
        ] {
            assert!(!freshness.is_worth_keeping(NOW_MS));
        }
    }
}
