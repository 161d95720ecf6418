//! Completes classes, predicates and entities from the sources that answer the cursor's place.

use super::Editing;
use super::anchor::Anchor;
use super::cursor::Cursor;
use super::draft::Draft;
use super::listing::{Entry, Listing, Site, Topic};
use super::lookup::{Awaited, Recall, Source};
use super::outline::Role;
use super::ranking::{Fit, Typed};
use super::spelling::{Prologue, Speller, Spelling};
use super::suggestion::{Completions, Suggestion, SuggestionKind};
use super::tokens::Kind;
use super::{sample, search, void, words};
use crate::boundary::Redact;
use crate::error::Result;
use oxrdf::vocab::rdf;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

const MOST_SUGGESTIONS: usize = 100;

/// What a place calls for.
struct Wish {
    kind: SuggestionKind,
    /// Where to look, from the likeliest. The next is tried only if this may have missed what is meant.
    topics: Vec<Topic>,
}

/// How well it fits the text, how well it fits the place, how much it is used, and when it was found.
type Rank = (Fit, usize, Reverse<u64>, usize);

/// The terms from the data that may be written at the cursor. It fails only if the options are invalid.
pub fn complete_term(editing: Editing<'_>, recall: Recall<'_>) -> Result<Completions> {
    let draft = Draft::read(editing).map_err(Redact::redacted)?;
    let Some((wish, cursor)) =
        Cursor::of(&draft).and_then(|cursor| Some((Wish::at(&draft, &cursor)?, cursor)))
    else {
        return Ok(Completions::none(&draft));
    };
    let mut sources = draft.sources(cursor.place.group, recall);
    // Between SERVICE clauses, VALUES and FILTER speak of what their endpoints hold.
    if sources.is_empty() && matches!(cursor.place.role, Role::Value | Role::Expression) {
        sources = draft.other_sources(cursor.place.group, recall);
    }
    let mut found = BTreeMap::new();
    for source in &sources {
        // A source that is still being asked does not hold up what the others have.
        let _ = gather(&draft, &cursor, &wish, source, &mut found);
    }

    let (prologue, mut seen) = (Prologue::of(&draft), BTreeSet::new());
    let is_new = |(entry, _): &(Entry, Spelling)| seen.insert(entry.term.to_string());
    let suggest = |(entry, spelling): (Entry, Spelling)| {
        let iri = entry.iri().map(|iri| iri.as_str().to_owned());
        Suggestion {
            kind: if iri.is_some() { wish.kind } else { SuggestionKind::Literal },
            text: spelling.text,
            iri,
            count: entry.count().filter(|_| sources.len() == 1),
            label: entry.label,
            description: entry.description,
            declaration: spelling.declaration.map(|line| prologue.with(&line)),
        }
    };
    let suggestions = found.into_values().filter(is_new).take(MOST_SUGGESTIONS).map(suggest).collect();
    Ok(Completions::at(&draft, &cursor, suggestions))
}

impl Wish {
    fn at(draft: &Draft<'_>, cursor: &Cursor<'_>) -> Option<Self> {
        let Cursor { place, kind, typed, .. } = *cursor;
        let predicate = place.predicate.filter(|_| !place.is_reversed).and_then(|at| draft.iri(at));
        let wish = |kind, topics| Self { kind, topics };
        let wish = match (place.role, predicate) {
            _ if kind == Kind::Variable => return None,
            (Role::Object, Some(predicate)) if predicate != rdf::TYPE => {
                wish(SuggestionKind::Entity, vec![Topic::Values(predicate)])
            }
            _ if kind == Kind::String => return None,
            (Role::Object, Some(_)) => wish(SuggestionKind::Class, vec![Topic::Classes]),
            (Role::Predicate, _) => {
                let fitting =
                    Anchor::of(draft, place, cursor.token).map(|anchor| Topic::Predicates(Some(anchor)));
                wish(
                    SuggestionKind::Predicate,
                    fitting.into_iter().chain([Topic::Predicates(None)]).collect(),
                )
            }
            (Role::Subject | Role::Object | Role::Value | Role::Expression, _) => {
                wish(SuggestionKind::Entity, Vec::new())
            }
            _ => return None,
        };
        // Unasked, a list comes only where it is likely to be wanted. Typing a keyword sends no request.
        let is_wanted = match (kind, place.role) {
            (Kind::End, _) => {
                wish.kind != SuggestionKind::Entity
                    && draft.editing.text[..cursor.range.end].ends_with([' ', '/'])
            }
            (Kind::Word | Kind::UnclosedIri, Role::Expression) => false,
            (Kind::Word, Role::Subject | Role::Value) => typed.len() > 2 && !words::starts_keyword(typed),
            _ => true,
        };
        (is_wanted || draft.editing.is_explicit).then_some(wish)
    }
}

fn gather(
    draft: &Draft<'_>,
    cursor: &Cursor<'_>,
    wish: &Wish,
    source: &Source<'_>,
    found: &mut BTreeMap<Rank, (Entry, Spelling)>,
) -> Awaited<()> {
    let Some(site) = Site::visit(source)? else { return Ok(()) };
    let speller = Speller::new(
        draft,
        cursor.place.group,
        Some(cursor.token).filter(|_| cursor.kind != Kind::End),
        site.wikibase.as_ref(),
    );
    let typed = Typed::new(cursor, &speller);
    Gatherer { site: &site, wish, speller: &speller, typed, found, matches: 0 }.gather()
}

/// Asks one source, from its cheapest and likeliest lookups on, until something matches.
struct Gatherer<'a> {
    site: &'a Site<'a>,
    wish: &'a Wish,
    speller: &'a Speller<'a>,
    typed: Typed<'a>,
    found: &'a mut BTreeMap<Rank, (Entry, Spelling)>,
    matches: usize,
}

impl Gatherer<'_> {
    fn gather(&mut self) -> Awaited<()> {
        if self.search_wikibase()? {
            return Ok(());
        }
        let source = &self.site.source;
        for (tier, topic) in self.wish.topics.iter().enumerate() {
            let described = void::list(source, topic)?;
            self.add_labelled(topic, described.entries, tier)?;
            if self.matches > 0 {
                return Ok(());
            }
            let Listing { entries, is_whole } = self.site.sample(topic)?;
            let has_any = !entries.is_empty();
            let labelled = self.add_labelled(topic, entries, tier);
            if !is_whole && has_any && self.site.wikibase.is_none() {
                let further = sample::look_further(source, topic, self.typed.text)?;
                self.add(further, tier);
            }
            labelled?;
            let is_settled = match topic {
                // Only the first values have labels, and a source may name things that it does not label.
                Topic::Values(_) => {
                    self.typed.is_string() || self.typed.text.is_empty() || (is_whole && self.matches > 0)
                }
                _ => self.matches > 0 || (is_whole && has_any),
            };
            if is_settled {
                return Ok(());
            }
        }
        if self.wish.kind != SuggestionKind::Entity {
            return Ok(());
        }
        let mut entities = Vec::new();
        let outcome = search::entities(self.site, self.typed.text, &mut entities);
        entities.iter_mut().for_each(|entry| entry.uses = shortness(entry));
        self.add(entities, self.wish.topics.len());
        outcome
    }

    /// Whether the search of a Wikibase has settled it.
    fn search_wikibase(&mut self) -> Awaited<bool> {
        let Some(wikibase) = &self.site.wikibase else { return Ok(false) };
        let is_label =
            !self.typed.text.is_empty() && !self.typed.is_string() && !self.typed.text.contains("://");
        let namespace =
            wikibase.namespace_for(self.typed.namespace, self.wish.kind == SuggestionKind::Predicate);
        // An item is never the object of `a` there, and `a` itself is no label.
        let is_searched = is_label && self.wish.kind != SuggestionKind::Class && self.typed.text != "a";
        let Some(namespace) = namespace.filter(|_| is_searched) else { return Ok(false) };
        let Some(hits) = wikibase.search(&self.site.source, self.typed.text, &namespace)? else {
            return Ok(false);
        };
        self.add(hits, 0);
        // Its predicates such as `rdfs:label` are no entities, and so are not searched.
        Ok(self.wish.kind == SuggestionKind::Entity
            || self.typed.namespace.is_some()
            || self.typed.text.contains(' '))
    }

    /// Adds the entries even while their labels are awaited.
    fn add_labelled(&mut self, topic: &Topic, mut entries: Vec<Entry>, tier: usize) -> Awaited<()> {
        let outcome = self.site.label(topic, &mut entries);
        self.add(entries, tier);
        outcome
    }

    fn add(&mut self, entries: Vec<Entry>, tier: usize) {
        let fitting = |(at, entry): (usize, &Entry)| {
            Some((self.typed.fit(entry, self.speller)?, Reverse(entry.uses), at))
        };
        let best: BTreeSet<_> = entries.iter().enumerate().filter_map(fitting).collect();
        self.matches += best.len();
        for (fit, uses, at) in best.into_iter().take(2 * MOST_SUGGESTIONS) {
            let entry = entries[at].clone();
            let is_a = self.wish.kind == SuggestionKind::Predicate
                && entry.term == rdf::TYPE.into()
                && self.typed.namespace.is_none();
            let spelling = if is_a {
                Spelling { text: "a".to_owned(), declaration: None }
            } else {
                self.speller.term(&entry.term)
            };
            self.found.insert((fit, tier, uses, self.found.len()), (entry, spelling));
        }
    }
}

/// Of things that nothing else tells apart, that with the shorter label is the likelier to be meant.
fn shortness(entry: &Entry) -> u64 {
    u64::MAX - entry.label.as_ref().map_or(0, String::len) as u64
}
