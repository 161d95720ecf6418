//! Which dialect each endpoint speaks, as far as that is known before any request.

use super::{ALL, Dialect};
use crate::options::Options;
use std::collections::BTreeMap;

#[derive(Clone, Default)]
pub struct Dialects {
    by_endpoint: BTreeMap<String, &'static Dialect>,
}

impl Dialects {
    /// What the options say, by name or through the address that requests really go to.
    pub fn configured(options: &Options) -> Self {
        let by_endpoint = options.endpoints.iter().filter_map(|(iri, settings)| {
            let named = settings.dialect.as_deref().and_then(Dialect::named);
            Some((iri.clone(), named.or_else(|| at_address(settings.url.as_deref()?))?))
        });
        Self { by_endpoint: by_endpoint.collect() }
    }

    pub fn of(&self, endpoint: &str) -> Option<&'static Dialect> {
        self.by_endpoint.get(endpoint).copied().or_else(|| at_address(endpoint))
    }
}

fn at_address(url: &str) -> Option<&'static Dialect> {
    let authority = url.split_once("://")?.1.split(['/', '?', '#']).next()?;
    let host = authority.rsplit('@').next()?.split(':').next()?.to_ascii_lowercase();
    // An entry that starts with a dot stands for every host below it.
    let is_it = |known: &&str| if known.starts_with('.') { host.ends_with(known) } else { host == *known };
    ALL.iter().copied().find(|dialect| dialect.hosts.iter().any(is_it))
}
