use crate::id_table::{IdTable, PREFETCHED};
use crate::lease::{FOR_EVER, Leases};
use crate::rows::Rows;
use crate::term_id::{TermId, UNBOUND};
use crate::texts::{Span, Texts, is_same_text};
use oxrdf::vocab::xsd;
use oxrdf::{BaseDirection, BlankNode, Literal, NamedNode, Term, TermRef, Triple};
use std::borrow::Cow;
use std::hash::Hasher;
use std::hint::black_box;
use twox_hash::XxHash64;

/// Triple terms within one another. Converting them recurses.
pub const MAX_TRIPLE_DEPTH: u32 = 128;

/// The numbers are those of `RowBatch`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Iri = 0,
    Blank = 1,
    String = 2,
    Typed = 3,
    Tagged = 4,
    Triple = 5,
}

const KINDS: [Kind; 6] = [Kind::Iri, Kind::Blank, Kind::String, Kind::Typed, Kind::Tagged, Kind::Triple];
const KIND_BITS: u32 = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub text: Span,
    /// The kind, below the datatype's or tag's id, a triple's depth and blankness, or a blank node's origin.
    tag: u32,
}

impl Entry {
    /// It is of no kind, so to read it is a panic and not a wrong answer.
    pub const FREED: Self = Self { text: Span::EMPTY, tag: u32::MAX };
}

/// The terms that have come since freeing began, and may yet be freed: see `sweep.rs`.
#[derive(Default)]
pub(super) struct Young {
    pub first_id: TermId,
    /// By id, from the first: the latest lease under which the term was interned.
    pub stamps: Vec<u32>,
    /// Those whose texts are in the chunks from `first_chunk` on, with their hashes, in the order in which they came.
    pub terms: Vec<(TermId, u32)>,
    pub first_chunk: usize,
    pub bytes: usize,
    /// Of the terms that the last sweep had to leave.
    pub surviving_bytes: usize,
    /// The first to be given after that sweep.
    pub next_lease: u32,
    pub free: Vec<TermId>,
}

impl Young {
    /// Besides its text.
    const TERM_BYTES: usize = 40;

    pub fn stamp(&self, id: TermId) -> u32 {
        self.stamps.get(id.wrapping_sub(self.first_id) as usize).copied().unwrap_or(FOR_EVER)
    }

    #[inline(always)]
    pub fn raise(&mut self, id: TermId, stamp: u32) {
        if let Some(own) = self.stamps.get_mut(id.wrapping_sub(self.first_id) as usize) {
            *own = stamp.max(*own);
        }
    }

    pub fn note(&mut self, id: TermId, hash: u32, text: &str) {
        self.terms.push((id, hash));
        self.bytes += text.len() + Self::TERM_BYTES;
    }

    #[inline(never)]
    fn add(&mut self, entries: &mut Vec<Entry>, entry: Entry, stamp: u32) -> TermId {
        let id = self.free.pop().unwrap_or_else(|| {
            entries.push(entry);
            self.stamps.resize(entries.len() - self.first_id as usize, FOR_EVER);
            (entries.len() - 1) as TermId
        });
        (entries[id as usize], self.stamps[(id - self.first_id) as usize]) = (entry, stamp);
        id
    }

    fn own_bytes(&self) -> usize {
        4 * (self.stamps.capacity() + self.free.capacity()) + 8 * self.terms.capacity()
    }
}

/// A term that is yet to be interned, and the cell that its id is for.
pub(super) struct PendingTerm<'a> {
    pub kind: Kind,
    /// The id of a literal's datatype or tag.
    pub extra: TermId,
    pub text: &'a str,
    pub cell: usize,
}

/// The terms of one run, exactly as they were written.
pub struct Dictionary {
    pub(super) entries: Vec<Entry>,
    pub(super) table: IdTable,
    pub(super) texts: Texts,
    pub(super) leases: Leases,
    /// How many leases were given while it was still small.
    pub(super) early_leases: u32,
    /// That of the lease under which terms are being interned.
    pub(super) stamp: u32,
    pub(super) young: Option<Young>,
    /// Made-up blank node labels start with this, and no label that was kept does.
    label_prefix: String,
    /// Other spellings by which a query may name the columns of a table.
    aliases: Vec<(String, TermId)>,
}

impl Default for Dictionary {
    fn default() -> Self {
        Self {
            entries: vec![Entry::default()],
            table: IdTable::default(),
            texts: Texts::default(),
            leases: Leases::default(),
            early_leases: 0,
            stamp: FOR_EVER,
            young: None,
            label_prefix: "b".to_owned(),
            aliases: Vec::new(),
        }
    }
}

#[inline(always)]
fn hash_of(tag: u32, text: &str) -> u32 {
    let mut hasher = rustc_hash::FxHasher::default();
    hasher.write_u32(tag);
    hasher.write(text.as_bytes());
    // Fx puts its best bits low, and the table reads the high ones.
    (hasher.finish() as u32).wrapping_mul(0x9e37_79b1)
}

#[inline(always)]
fn tag_of(kind: Kind, extra: u32) -> u32 {
    extra << KIND_BITS | kind as u32
}

impl Dictionary {
    pub fn intern(&mut self, kind: Kind, text: &str, extra: u32) -> TermId {
        let tag = tag_of(kind, extra);
        let hash = hash_of(tag, text);
        self.table.reserve(1);
        self.intern_from(self.table.home(hash), tag, text, hash)
    }

    /// Interns many terms, much faster than one by one, and writes their ids to `cells`.
    pub(super) fn intern_all(&mut self, terms: &[PendingTerm<'_>], cells: &mut [TermId]) {
        let (mut hashes, mut places, mut known) = ([0; PREFETCHED], [0; PREFETCHED], [UNBOUND; PREFETCHED]);
        for group in terms.chunks(PREFETCHED) {
            for (hash, term) in hashes.iter_mut().zip(group) {
                *hash = hash_of(tag_of(term.kind, term.extra), term.text);
            }
            self.table.reserve(group.len());
            self.table.prefetch_slots(&hashes[..group.len()], &mut places);
            let mut count = 0;
            for place in &places[..group.len()] {
                known[count] = self.table.at(*place);
                count += usize::from(known[count] != UNBOUND);
            }
            self.prefetch(&known[..count]);
            for ((term, hash), place) in group.iter().zip(&hashes).zip(&places) {
                cells[term.cell] = self.intern_from(*place, tag_of(term.kind, term.extra), term.text, *hash);
            }
        }
    }

    /// Reads these terms into the cache. Within a loop no read depends on another, so the processor waits for them all
    /// at once.
    pub(super) fn prefetch(&self, ids: &[TermId]) {
        let entry = |id: &TermId| &self.entries[*id as usize];
        black_box(ids.iter().fold(0, |sum, id| sum ^ entry(id).tag));
        black_box(ids.iter().fold(0, |sum, id| sum ^ self.texts.touch(entry(id).text)));
    }

    #[inline(always)]
    fn look_up(&self, start: usize, tag: u32, text: &str, hash: u32) -> Result<TermId, usize> {
        let place = self.table.find_from(
            start,
            hash,
            #[inline(always)]
            |id| {
                let entry = &self.entries[id as usize];
                entry.tag == tag && is_same_text(self.texts.get(entry.text), text)
            },
        );
        place.map(|place| self.table.at(place))
    }

    /// The id that `intern` would give, if the term is here already.
    pub fn find(&self, kind: Kind, text: &str, extra: u32) -> Option<TermId> {
        let tag = tag_of(kind, extra);
        let hash = hash_of(tag, text);
        self.look_up(self.table.home(hash), tag, text, hash).ok()
    }

    #[inline(always)]
    fn intern_from(&mut self, start: usize, tag: u32, text: &str, hash: u32) -> TermId {
        match self.look_up(start, tag, text, hash) {
            Ok(id) => {
                if let Some(young) = &mut self.young {
                    young.raise(id, self.stamp);
                }
                id
            }
            Err(free) => {
                let (mut id, entry) =
                    (self.entries.len() as TermId, Entry { text: self.texts.keep(text), tag });
                match &mut self.young {
                    None => self.entries.push(entry),
                    Some(young) => {
                        id = young.add(&mut self.entries, entry, self.stamp);
                        young.note(id, hash, text);
                    }
                }
                self.table.insert(free, hash, id);
                id
            }
        }
    }

    pub fn iri(&mut self, iri: &str) -> TermId {
        self.intern(Kind::Iri, iri, 0)
    }

    pub fn add_alias(&mut self, alias: String, id: TermId) {
        self.aliases.push((alias, id));
    }

    pub fn aliased(&self, alias: &str) -> Option<TermId> {
        self.aliases.iter().find(|(known, _)| known == alias).map(|(_, id)| *id)
    }

    pub fn string(&mut self, value: &str) -> TermId {
        self.intern(Kind::String, value, 0)
    }

    pub fn typed(&mut self, value: &str, datatype: &str) -> TermId {
        let (kind, extra) = self.datatype(datatype);
        self.intern(kind, value, extra)
    }

    /// `tag` is a language, perhaps followed by `--ltr` or `--rtl`. Its case does not matter.
    pub fn tagged(&mut self, value: &str, tag: &str) -> TermId {
        let tag = self.language_tag(tag);
        self.intern(Kind::Tagged, value, tag)
    }

    /// The kind and the extra id of the literals that have this datatype.
    pub(super) fn datatype(&mut self, iri: &str) -> (Kind, TermId) {
        if is_same_text(iri, xsd::STRING.as_str()) {
            (Kind::String, UNBOUND)
        } else {
            (Kind::Typed, self.iri(iri))
        }
    }

    pub(super) fn language_tag(&mut self, tag: &str) -> TermId {
        if tag.bytes().any(|byte| byte.is_ascii_uppercase()) {
            self.string(&tag.to_ascii_lowercase())
        } else {
            self.string(tag)
        }
    }

    /// A blank node that equals no other.
    pub fn blank(&mut self, remote: bool) -> TermId {
        self.entries.push(Entry { tag: tag_of(Kind::Blank, remote.into()), ..Entry::default() });
        (self.entries.len() - 1) as TermId
    }

    /// A local blank node that keeps the label that the caller knows it by.
    pub fn labelled_blank(&mut self, label: &str) -> TermId {
        if label.strip_prefix(&self.label_prefix).is_some_and(|rest| rest.bytes().all(|b| b.is_ascii_digit()))
        {
            // The random part sets them apart from the labels of every other run as well.
            self.label_prefix = format!("b{}n", BlankNode::default().as_str());
        }
        self.intern(Kind::Blank, label, 0)
    }

    /// `None` if the parts do not make an RDF triple, or nest too deeply.
    pub fn triple(&mut self, parts: [TermId; 3]) -> Option<TermId> {
        let [subject, predicate, object] = parts;
        let depth = if self.kind(object) == Kind::Triple { self.extra(object) / 2 + 1 } else { 1 };
        let valid = !parts.contains(&UNBOUND)
            && matches!(self.kind(subject), Kind::Iri | Kind::Blank)
            && self.kind(predicate) == Kind::Iri;
        let extra = depth * 2 + u32::from(parts.iter().any(|part| self.has_blank(*part)));
        (valid && depth <= MAX_TRIPLE_DEPTH).then(|| self.intern(Kind::Triple, &join_parts(parts), extra))
    }

    /// Interns a term; `blank` says what its blank nodes stand for.
    pub fn term_with(
        &mut self,
        term: TermRef<'_>,
        blank: &mut dyn FnMut(&mut Self, &str) -> TermId,
    ) -> Option<TermId> {
        let mut outer = Vec::new();
        let mut term = term;
        while let TermRef::Triple(triple) = term {
            outer.push([
                self.term_with(triple.subject.as_ref().into(), blank)?,
                self.iri(triple.predicate.as_str()),
            ]);
            term = triple.object.as_ref();
        }
        let innermost = match term {
            TermRef::NamedNode(iri) => self.iri(iri.as_str()),
            TermRef::BlankNode(node) => blank(self, node.as_str()),
            TermRef::Literal(literal) => match (literal.language(), literal.direction()) {
                (Some(language), Some(direction)) => {
                    self.tagged(literal.value(), &format!("{language}--{direction}"))
                }
                (Some(language), None) => self.tagged(literal.value(), language),
                _ => self.typed(literal.value(), literal.datatype().as_str()),
            },
            TermRef::Triple(_) => return None,
        };
        outer
            .into_iter()
            .rev()
            .try_fold(innermost, |object, [subject, predicate]| self.triple([subject, predicate, object]))
    }

    /// Interns a constant of the query or a computed value.
    pub fn constant<'a>(&mut self, term: impl Into<TermRef<'a>>) -> TermId {
        self.term_with(term.into(), &mut |terms, _| terms.blank(false)).unwrap_or(UNBOUND)
    }

    #[inline(always)]
    pub fn kind(&self, id: TermId) -> Kind {
        KINDS[(self.entries[id as usize].tag % (1 << KIND_BITS)) as usize]
    }

    /// The IRI or the lexical form.
    #[inline(always)]
    pub fn text(&self, id: TermId) -> &str {
        self.texts.get(self.entries[id as usize].text)
    }

    /// The id of a literal's datatype or tag.
    #[inline(always)]
    pub fn extra(&self, id: TermId) -> TermId {
        self.entries[id as usize].tag >> KIND_BITS
    }

    pub fn is_iri(&self, id: TermId) -> bool {
        id != UNBOUND && self.kind(id) == Kind::Iri
    }

    #[inline(always)]
    pub fn has_blank(&self, id: TermId) -> bool {
        match self.kind(id) {
            Kind::Blank => true,
            Kind::Triple => self.extra(id) % 2 == 1,
            _ => false,
        }
    }

    /// Whether one of the terms is a blank node or holds one. It is quick, so that rows with none can skip slower work.
    #[inline(never)]
    pub fn any_has_blank(&self, ids: &[TermId]) -> bool {
        ids.iter().any(|id| self.has_blank(*id))
    }

    /// The datatypes of the typed literals in a column. One may be listed twice, but never twice running.
    #[inline(never)]
    pub fn datatypes_in(&self, rows: &Rows, column: usize) -> Vec<TermId> {
        let mut datatypes = Vec::new();
        for number in 0..rows.len() {
            let id = rows.row(number)[column];
            if self.kind(id) == Kind::Typed && datatypes.last() != Some(&self.extra(id)) {
                datatypes.push(self.extra(id));
            }
        }
        datatypes
    }

    /// A blank node without a label of its own, which no other dictionary or source can name.
    pub fn is_anonymous(&self, id: TermId) -> bool {
        self.kind(id) == Kind::Blank && self.text(id).is_empty()
    }

    pub fn is_remote_blank(&self, id: TermId) -> bool {
        self.kind(id) == Kind::Blank && self.extra(id) == 1
    }

    pub fn label(&self, id: TermId) -> Cow<'_, str> {
        match self.text(id) {
            "" => format!("{}{id}", self.label_prefix).into(),
            kept => kept.into(),
        }
    }

    #[inline(always)]
    pub fn parts(&self, id: TermId) -> Option<[TermId; 3]> {
        (self.kind(id) == Kind::Triple).then(|| split_parts(self.text(id))).flatten()
    }

    pub fn to_term(&self, id: TermId) -> Term {
        let text = self.text(id);
        match (self.kind(id), self.parts(id)) {
            (Kind::Blank, _) => BlankNode::new_unchecked(self.label(id)).into(),
            (_, Some(parts)) => triple_term(parts.map(|part| self.to_term(part))),
            (kind, None) => simple_term(kind, text, self.text(self.extra(id))),
        }
    }

    /// Stands for the terms after they are freed. Other terms have the same only by a chance of one in 2⁶⁴.
    pub fn fingerprint(&self, ids: &[TermId], seed: u64) -> u64 {
        ids.iter().fold(seed, |seed, &id| {
            let (kind, number) = (self.kind(id), id.to_le_bytes());
            let (seed, text) = match (kind, self.parts(id)) {
                (_, Some(parts)) => (self.fingerprint(&parts, seed), &[][..]),
                _ if id == UNBOUND => (!seed, &[][..]),
                // A blank node without a label is never freed.
                (Kind::Blank, _) if self.is_anonymous(id) => (!seed, &number[..]),
                (Kind::Typed | Kind::Tagged, _) => {
                    (self.fingerprint(&[self.extra(id)], seed), self.text(id).as_bytes())
                }
                _ => (seed, self.text(id).as_bytes()),
            };
            // The hash adds the text's length to its seed, so the kind goes in bits that no length reaches.
            XxHash64::oneshot(seed ^ (kind as u64) << 56, text)
        })
    }

    /// The ids of all its terms.
    pub fn ids(&self) -> impl Iterator<Item = TermId> {
        (1..self.count() as TermId).filter(|id| self.entries[*id as usize].tag != Entry::FREED.tag)
    }

    /// Every id is less than this.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn bytes(&self) -> usize {
        let young = self.young.as_ref().map_or(0, Young::own_bytes);
        self.texts.bytes() + self.entries.capacity() * size_of::<Entry>() + self.table.bytes() + young
    }
}

/// A triple term's text.
pub fn join_parts([subject, predicate, object]: [TermId; 3]) -> String {
    format!("{subject} {predicate} {object}")
}

pub(super) fn split_parts(text: &str) -> Option<[TermId; 3]> {
    let mut ids = text.split(' ').map(|id| id.parse().ok());
    Some([ids.next()??, ids.next()??, ids.next()??])
}

/// Builds a term without checking it: an endpoint's malformed IRI is passed on as it came.
pub(super) fn simple_term(kind: Kind, text: &str, extra: &str) -> Term {
    match kind {
        Kind::Iri => NamedNode::new_unchecked(text).into(),
        Kind::Blank => BlankNode::new_unchecked(text).into(),
        Kind::Typed => Literal::new_typed_literal(text, NamedNode::new_unchecked(extra)).into(),
        Kind::Tagged => match extra.split_once("--") {
            Some((language, way @ ("ltr" | "rtl"))) => {
                let direction = if way == "ltr" { BaseDirection::Ltr } else { BaseDirection::Rtl };
                Literal::new_directional_language_tagged_literal_unchecked(text, language, direction).into()
            }
            _ => Literal::new_language_tagged_literal_unchecked(text, extra).into(),
        },
        Kind::String | Kind::Triple => Literal::new_simple_literal(text).into(),
    }
}

pub(super) fn triple_term([subject, predicate, object]: [Term; 3]) -> Term {
    Triple::from_terms(subject, predicate, object.clone()).map_or(object, Term::from)
}

pub(super) fn kind_numbered(number: u32) -> Option<Kind> {
    KINDS.get(number as usize).copied()
}

#[cfg(test)]
mod tests {
    use super::{Dictionary, Kind, PendingTerm, UNBOUND};

    #[test]
    fn a_term_keeps_one_id_however_it_is_interned_and_however_the_table_grows() {
        let texts: Vec<String> = (0..30_000).map(|n| format!("é{}", n * 7 % 9001)).collect();
        let kind = |cell: usize| if cell.is_multiple_of(3) { Kind::Iri } else { Kind::String };
        let plain: Vec<_> = texts
            .iter()
            .enumerate()
            .map(|(cell, text)| PendingTerm { kind: kind(cell), extra: UNBOUND, text, cell })
            .collect();
        let (mut terms, mut ids) = (Dictionary::default(), vec![UNBOUND; texts.len()]);
        terms.intern_all(&plain, &mut ids);
        let distinct: std::collections::HashSet<_> =
            plain.iter().map(|term| (term.kind as u32, term.text)).collect();
        assert_eq!(terms.count(), 1 + distinct.len());
        for (term, id) in plain.iter().zip(ids) {
            assert_eq!((terms.kind(id), terms.text(id)), (term.kind, term.text));
            assert_eq!(terms.intern(term.kind, term.text, 0), id);
        }
    }
}
