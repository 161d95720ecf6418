//! What a response's headers say about keeping it (RFC 9111). Where they say nothing, nothing is presumed.

use crate::network::{Head, http_date};

/// The times, in milliseconds since 1970, at which a response may be used without asking.
///
/// A clock can be set back. So the span reaches as far before the response's arrival as after it, and one with no
/// lifetime has an empty span: it is never fresh, whatever the clock says.
#[derive(Clone, Copy)]
struct Lifetime {
    from_ms: f64,
    until_ms: f64,
}

impl Lifetime {
    const NONE: Self = Self::around(0.0, 0.0);
    const ENDLESS: Self = Self::around(0.0, f64::INFINITY);

    const fn around(now_ms: f64, left_ms: f64) -> Self {
        Self { from_ms: now_ms - left_ms, until_ms: now_ms + left_ms }
    }

    /// `None` if the headers state none.
    fn stated(head: &Head, now_ms: f64) -> Option<Self> {
        let seconds = |text: &str| {
            text.trim_matches('"').parse::<u32>().ok().map(|seconds| f64::from(seconds) * 1000.0)
        };
        let date = |name| http_date(head.header(name)?);
        let lifetime_ms = match head.directive("max-age=") {
            _ if head.directive("no-cache").is_some() || !head.may_be_stored() => None,
            Some(most) => seconds(&most),
            None => {
                head.header("expires")?;
                date("expires").map(|expires| expires - date("date").unwrap_or(now_ms))
            }
        };
        let age_ms = head.header("age").and_then(seconds).unwrap_or(0.0);
        Some(Self::around(now_ms, lifetime_ms.unwrap_or(0.0) - age_ms))
    }

    fn and(self, other: Self) -> Self {
        Self { from_ms: self.from_ms.max(other.from_ms), until_ms: self.until_ms.min(other.until_ms) }
    }

    fn includes(self, now_ms: f64) -> bool {
        self.from_ms < now_ms && now_ms < self.until_ms
    }
}

impl Head {
    /// The rest of the member of a list that starts so. A list may be spread over several headers.
    fn member(&self, name: &str, start: &str) -> Option<String> {
        let mut members =
            self.headers.iter().filter(|(key, _)| key == name).flat_map(|(_, list)| list.split(','));
        members.find_map(|member| member.trim().to_ascii_lowercase().strip_prefix(start).map(str::to_owned))
    }

    fn directive(&self, start: &str) -> Option<String> {
        self.member("cache-control", start)
    }

    fn may_be_stored(&self) -> bool {
        self.directive("no-store").is_none() && self.member("vary", "*").is_none()
    }
}

/// How long a copy of a document holds, and how to check it afterwards.
#[derive(Clone)]
pub struct Freshness {
    /// Where the copy came from, after any redirects. Its lifetime and its validators hold only there.
    pub(crate) url: String,
    lifetime: Lifetime,
    /// How long the document's own address is known to lead to `url`.
    redirects: Lifetime,
    may_be_stored: bool,
    tag: Option<String>,
    last_modified: Option<String>,
}

impl Freshness {
    /// `url` was asked for last, after the `redirects` that the engine followed.
    pub(crate) fn of(head: &Head, url: &str, redirects: &[Head], now_ms: f64) -> Self {
        let of_redirect = |head: &Head| {
            let is_permanent = matches!(head.status, 301 | 308);
            Lifetime::stated(head, now_ms).unwrap_or(if is_permanent {
                Lifetime::ENDLESS
            } else {
                Lifetime::NONE
            })
        };
        // Nothing is known of the redirects that a browser follows.
        let hidden = if head.redirected_to.is_some() { Lifetime::NONE } else { Lifetime::ENDLESS };
        Self {
            url: head.redirected_to.as_deref().unwrap_or(url).to_owned(),
            lifetime: Lifetime::stated(head, now_ms).unwrap_or(Lifetime::NONE),
            redirects: redirects.iter().map(of_redirect).fold(hidden, Lifetime::and),
            may_be_stored: head.may_be_stored(),
            tag: head.header("etag").map(str::to_owned),
            last_modified: head.header("last-modified").map(str::to_owned),
        }
    }

    /// For a copy of which nothing is known.
    pub fn unknown() -> Self {
        let never = Lifetime::NONE;
        Self {
            url: String::new(),
            lifetime: never,
            redirects: never,
            may_be_stored: false,
            tag: None,
            last_modified: None,
        }
    }

    /// Whether the copy may be used without any request.
    pub fn is_fresh(&self, now_ms: f64) -> bool {
        self.lifetime.and(self.redirects).includes(now_ms)
    }

    /// Whether the copy may be used if a redirect leads to `url`.
    pub(crate) fn is_fresh_at(&self, url: &str, now_ms: f64) -> bool {
        self.url == url && self.lifetime.includes(now_ms)
    }

    pub fn is_worth_keeping(&self, now_ms: f64) -> bool {
        self.may_be_stored && (self.lifetime.includes(now_ms) || self.condition().is_some())
    }

    /// The header that asks for the body only if it has changed.
    pub(crate) fn condition(&self) -> Option<(&'static str, &str)> {
        let by_tag = self.tag.as_deref().map(|tag| ("If-None-Match", tag));
        by_tag.or_else(|| self.last_modified.as_deref().map(|date| ("If-Modified-Since", date)))
    }

    /// This copy's freshness after a `reply` with this status, if that shows the copy to be right.
    pub(crate) fn confirmed_by(&self, reply: &Self, status: u16) -> Option<Self> {
        let confirmed = Self { redirects: reply.redirects, ..self.clone() };
        match status {
            _ if self.url != reply.url => None,
            200..300 if self.tag.is_none() || self.tag != reply.tag => None,
            // It need not repeat the validators.
            200..300 | 304 => {
                Some(Self { lifetime: reply.lifetime, may_be_stored: reply.may_be_stored, ..confirmed })
            }
            // A redirect to the copy, which says nothing of the copy itself.
            _ => Some(confirmed),
        }
    }

    /// That of a document with one more page. No one validator speaks for both.
    #[must_use]
    pub fn with_page(self, page: &Self) -> Self {
        let lifetime = self.lifetime.and(page.lifetime).and(page.redirects);
        let may_be_stored = self.may_be_stored && page.may_be_stored;
        Self { lifetime, may_be_stored, tag: None, last_modified: None, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::{Freshness, Head};

    const NOW_MS: f64 = 1e12;
    const MINUTE: (&str, &str) = ("cache-control", "max-age=60");

    fn response(status: u16, headers: &[(&str, &str)]) -> Head {
        let headers = headers.iter().map(|&(name, value)| (name.into(), value.into())).collect();
        Head { status, headers, redirected_to: None }
    }

    fn of(headers: &[(&str, &str)]) -> Freshness {
        Freshness::of(&response(200, headers), "urn:a", &[], NOW_MS)
    }

    fn fresh_seconds(freshness: &Freshness) -> usize {
        (0..10_000).take_while(|seconds| freshness.is_fresh(NOW_MS + f64::from(*seconds) * 1000.0)).count()
    }

    #[test]
    fn max_age_comes_before_expires_which_is_read_by_the_servers_clock() {
        let seconds = |headers: &[_]| fresh_seconds(&of(headers));
        let date = ("date", "Sun, 06 Nov 1994 08:00:00 GMT");
        let expires = ("expires", "Sun, 06 Nov 1994 09:00:00 GMT");
        assert_eq!(seconds(&[date, expires]), 3600);
        assert_eq!(seconds(&[date, expires, ("cache-control", "public, Max-Age=60"), ("age", "20")]), 40);
        assert_eq!(seconds(&[MINUTE, ("cache-control", "no-cache")]), 0);
        assert_eq!(seconds(&[("expires", "-1")]), 0);
    }

    #[test]
    fn a_clock_that_steps_back_makes_nothing_fresh() {
        for step_ms in [0.0, 0.5, 99.0, 61_000.0, NOW_MS] {
            for headers in [&[][..], &[("cache-control", "max-age=0")], &[MINUTE, ("age", "90")]] {
                assert!(!of(headers).is_fresh(NOW_MS - step_ms));
            }
            assert_eq!(of(&[MINUTE]).is_fresh(NOW_MS - step_ms), step_ms < 60_000.0);
        }
    }

    #[test]
    fn each_redirect_holds_by_its_own_status_and_headers() {
        let seconds = |hops: &[(u16, &[(&str, &str)])]| {
            let hops: Vec<_> = hops.iter().map(|(status, headers)| response(*status, headers)).collect();
            fresh_seconds(&Freshness::of(&response(200, &[MINUTE]), "urn:a", &hops, NOW_MS))
        };
        assert_eq!([301, 302, 303, 307, 308].map(|status| seconds(&[(status, &[])])), [60, 0, 0, 0, 60]);
        assert_eq!(seconds(&[(301, &[]), (302, &[("cache-control", "max-age=5")])]), 5);
        assert_eq!(seconds(&[(307, &[("cache-control", "max-age=500")])]), 60);
        assert_eq!(seconds(&[(301, &[("cache-control", "no-store")]), (308, &[])]), 0);
        assert_eq!(seconds(&[(301, &[("expires", "0")])]), 0);
    }

    #[test]
    fn a_stale_copy_is_kept_only_if_it_can_be_validated() {
        let tag = ("etag", "\"1\"");
        assert!(of(&[tag]).is_worth_keeping(NOW_MS));
        assert_eq!(
            of(&[tag]).confirmed_by(&of(&[]), 304).unwrap().condition(),
            Some(("If-None-Match", tag.1))
        );
        for freshness in [
            of(&[]),
            of(&[tag, ("cache-control", "no-store")]),
            of(&[tag, ("vary", "accept, *")]),
            of(&[tag]).with_page(&of(&[tag])),
        ] {
            assert!(!freshness.is_worth_keeping(NOW_MS));
        }
    }
}
