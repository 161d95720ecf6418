//! Which proxy a request goes through. The rules are curl's, and those of `web/src/node/proxy-settings.ts`.

use std::net::IpAddr;
use tributary_client::NOT_SENT;
use ureq::http::Uri;
use ureq::{Proxy, ProxyProtocol};

/// The URL is not quoted, since it may hold a password.
pub const ADVICE: &str = "must be a URL such as http://proxy.example:3128, with any login percent-encoded";

/// For a faulty setting, the name of its variable.
type Setting = Option<Result<Proxy, String>>;

#[derive(Clone, Default)]
pub struct Proxies {
    http: Setting,
    https: Setting,
    exceptions: String,
}

pub fn parse(url: &str) -> Option<Proxy> {
    // An "@" after the host shows that a part of the password was taken for the host.
    let after_host = url.split_once("://").map_or(url, |(_, rest)| rest).split_once(['/', '?', '#']);
    let is_http = |proxy: &Proxy| matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https);
    Proxy::new(url)
        .ok()
        .filter(|proxy| is_http(proxy) && after_host.is_none_or(|(_, rest)| !rest.contains('@')))
}

impl Proxies {
    pub fn always(proxy: Proxy) -> Self {
        Self { http: Some(Ok(proxy.clone())), https: Some(Ok(proxy)), exceptions: String::new() }
    }

    pub fn from_variables(value_of: impl Fn(&str) -> Option<String>) -> Self {
        let variable = |name: &str| {
            [name.to_owned(), name.to_uppercase()].into_iter().find_map(|name| {
                let value = value_of(&name)?.trim().to_owned();
                (!value.is_empty()).then_some((name, value))
            })
        };
        // A SOCKS proxy there is meant for other programs.
        let general = || variable("all_proxy").filter(|(_, url)| !url.to_lowercase().starts_with("socks"));
        let setting = |name| variable(name).or_else(general).map(|(name, url)| parse(&url).ok_or(name));
        let exceptions = variable("no_proxy").unwrap_or_default().1.to_lowercase();
        Self { http: setting("http_proxy"), https: setting("https_proxy"), exceptions }
    }

    /// Fails if the setting is faulty, since to go round the proxy might show a request to those who should not see it.
    pub fn choose(&self, target: &Uri) -> Result<Option<Proxy>, String> {
        let (setting, usual_port) = match target.scheme_str() {
            Some("https") => (&self.https, 443),
            _ => (&self.http, 80),
        };
        let (host, port) =
            (target.host().unwrap_or_default().to_lowercase(), target.port_u16().unwrap_or(usual_port));
        let is_excepted =
            self.exceptions.split([',', ' ', '\t', '\n']).any(|entry| covers(entry, bare(&host), port));
        setting
            .clone()
            .filter(|_| !is_excepted)
            .transpose()
            .map_err(|name| format!("{NOT_SENT}{name} {ADVICE}"))
    }
}

fn bare(host: &str) -> &str {
    host.trim_start_matches('[').trim_end_matches([']', '.'])
}

/// An entry of `NO_PROXY` is `*`, a domain with all its subdomains, an address or a range, with or without a port.
fn covers(entry: &str, host: &str, port: u16) -> bool {
    let written = match entry.rsplit_once(':').filter(|(name, _)| name.ends_with(']') || !name.contains(':'))
    {
        Some((name, own)) if own.parse() == Ok(port) => name,
        Some(_) => return false,
        None => entry,
    };
    match (written.strip_suffix('*'), host.parse()) {
        (Some(start), _) => host.starts_with(start),
        (None, Ok(address)) => is_in_range(address, written).unwrap_or(false),
        (None, Err(_)) => {
            let domain = bare(written).trim_start_matches(['*', '.']);
            !domain.is_empty() && format!(".{host}").ends_with(&format!(".{domain}"))
        }
    }
}

fn is_in_range(address: IpAddr, range: &str) -> Option<bool> {
    let (network, bits) =
        range.split_once('/').map_or((range, None), |(network, bits)| (network, Some(bits)));
    let (difference, length) = match (address, bare(network).parse().ok()?) {
        (IpAddr::V4(a), IpAddr::V4(b)) => (u128::from(a.to_bits() ^ b.to_bits()), 32u32),
        (IpAddr::V6(a), IpAddr::V6(b)) => (a.to_bits() ^ b.to_bits(), 128),
        _ => return None,
    };
    let free = length.checked_sub(bits.map_or(Ok(length), str::parse).ok()?)?;
    Some(difference.checked_shr(free).unwrap_or(0) == 0)
}

#[cfg(test)]
mod tests {
    use super::Proxies;

    /// The host of the proxy, or the error.
    fn way(variables: &[(&str, &str)], url: &str) -> String {
        let value_of =
            |name: &str| variables.iter().find(|each| each.0 == name).map(|each| each.1.to_owned());
        match Proxies::from_variables(value_of).choose(&url.parse().unwrap()) {
            Ok(proxy) => proxy.map_or("direct".to_owned(), |proxy| proxy.host().to_owned()),
            Err(message) => message,
        }
    }

    #[test]
    fn each_scheme_has_its_variable() {
        let all = [
            ("HTTP_PROXY", "upper"),
            ("http_proxy", "lower:1"),
            ("https_proxy", ""),
            ("ALL_PROXY", "http://all"),
        ];
        assert_eq!([way(&all, "http://a/"), way(&all, "https://a/")], ["lower", "all"]);
        assert_eq!(way(&[("HTTPS_PROXY", "p"), ("ALL_PROXY", "socks5://s")], "http://a/"), "direct");
        for faulty in ["socks5://ada:hunter@p", "http://ada:1/hunter@p", "http://"] {
            let message = way(&[("HTTP_PROXY", faulty)], "http://a/");
            assert!(message.contains("HTTP_PROXY must be") && !message.contains("hunter"), "{message}");
        }
    }

    /// The package's tests read the same table.
    #[test]
    fn no_proxy_takes_the_usual_forms() {
        for line in include_str!("no-proxy-cases.txt").lines() {
            let [entries, url, expected] = line.split(" | ").collect::<Vec<_>>()[..] else {
                panic!("{line}")
            };
            assert_eq!(way(&[("all_proxy", "proxy"), ("NO_PROXY", entries)], url), expected, "{line}");
        }
    }
}
