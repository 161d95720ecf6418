//! What a server has shown of itself, so that a later run plans as this one did, with no test.

use crate::endpoint::session::Session;
use crate::endpoint::state::Endpoint;
use std::rc::Rc;
use tributary_client::{Conformance, Profile};
use tributary_store::{Header, Recorder, RunCache};
use tributary_syntax::dialect::Dialect;
use tributary_syntax::parse_term;

/// It also decides what is sent for rows that are not kept, and a server can be replaced. Offline it holds for good.
const MAX_AGE_MS: f64 = 86_400_000.0;

fn written(profile: &Profile) -> Vec<String> {
    let shown = profile.conformance.as_ref();
    let traits = [
        ("document", profile.is_document),
        ("rdf-star", profile.is_rdf_star == Some(true)),
        ("no-rdf-star", profile.is_rdf_star == Some(false)),
        ("tested", shown.is_some()),
        ("standard", shown.is_some_and(|it| it.is_standard)),
        ("joins-by-value", shown.is_some_and(|it| it.joins_by_value)),
        ("minds-tag-case", shown.is_some_and(|it| it.minds_tag_case)),
    ];
    let traits: Vec<&str> = traits.iter().filter(|(_, holds)| *holds).map(|(name, _)| *name).collect();
    let echoes = shown.iter().flat_map(|it| it.echoes.iter().flatten()).map(ToString::to_string);
    [profile.dialect.map_or("", |dialect| dialect.name).to_owned(), traits.join(" ")]
        .into_iter()
        .chain(echoes)
        .collect()
}

/// What this program has found out for itself stands.
fn read_into(profile: &mut Profile, notes: &[String]) {
    let [dialect, traits, echoes @ ..] = notes else { return };
    let has = |name| traits.split(' ').any(|each| each == name);
    let echoes: Option<Vec<_>> = echoes.iter().map(|text| parse_term(text)).collect();
    profile.dialect = profile.dialect.or_else(|| Dialect::named(dialect));
    profile.is_document |= has("document");
    profile.is_rdf_star =
        profile.is_rdf_star.or((has("rdf-star") || has("no-rdf-star")).then(|| has("rdf-star")));
    profile.conformance = profile.conformance.take().or(has("tested").then(|| Conformance {
        is_standard: has("standard"),
        joins_by_value: has("joins-by-value"),
        minds_tag_case: has("minds-tag-case"),
        echoes: echoes.and_then(|terms| terms.try_into().ok()),
    }));
}

impl Session {
    pub async fn recall_profile(&self, endpoint: &Endpoint, cache: &RunCache) {
        let recall = async || {
            let entry = endpoint.entry(&["profile"], cache).await?;
            let kept = entry.whole(&[])?;
            let is_recent = self.options.offline() || cache.began_at - kept.header.fetched_at < MAX_AGE_MS;
            kept.note_use(0, cache);
            is_recent.then(|| endpoint.suppose(|profile| read_into(profile, &kept.header.notes)))?;
            Some(kept.header.notes.clone())
        };
        endpoint.found.kept_profile.get_or_init(async || recall().await.unwrap_or_default()).await;
    }

    pub async fn keep_profiles(&self, cache: &Rc<RunCache>) {
        for endpoint in self.known_endpoints() {
            let Some(kept) = endpoint.found.kept_profile.get() else { continue };
            let mut profile = endpoint.confirmed_profile().clone();
            // An endpoint that is out of order may send RDF too.
            profile.is_document &= endpoint.has_answered();
            read_into(&mut profile, kept);
            let notes = written(&profile);
            let is_news = notes != *kept && notes.iter().any(|note| !note.is_empty());
            if let Some(entry) = endpoint.entry(&["profile"], cache).await.filter(|_| is_news) {
                let mut writer =
                    endpoint.writer(&entry, Header { notes, ..Header::default() }, Vec::new(), cache);
                let earlier = entry.whole(&[]).filter(|_| !kept.is_empty());
                earlier.into_iter().for_each(|earlier| writer.backdate(earlier.header.fetched_at));
                writer.commit();
            }
        }
    }
}
