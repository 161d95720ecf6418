//! Serves a read from the cache as far as that goes, and records what the endpoint sends for the rest.

use super::entries::shown;
use super::pattern::KeptPattern;
use super::replay::Replay;
use crate::endpoint::delivery::Delivery;
use crate::endpoint::key_forms::KeyBatch;
use crate::endpoint::reader::{LookedUp, Reader, Recalled};
use crate::endpoint::subquery::{Only, Restriction, Subquery};
use crate::solutions::Keys;
use std::collections::BTreeMap;
use std::rc::Rc;
use tributary_base::{Result, Strategy};
use tributary_client::Sink;
use tributary_plan::planner::Among;
use tributary_rows::{RowSet, TermId, UNBOUND};
use tributary_store::{EntryKind, Header, Key, Recorder, RunCache, Segment};
use tributary_syntax::CanonicalPattern;

impl KeyBatch {
    /// Its keys, among which the rows that leave the key unbound count as one.
    fn owned(&self) -> impl Iterator<Item = &[TermId]> {
        self.keys.iter().chain(self.owns_unbound.then_some(&[UNBOUND][..]))
    }

    fn with_only<'k>(&self, keys: impl IntoIterator<Item = &'k [TermId]>) -> Self {
        let (mut values, mut owns_unbound) = (RowSet::new(self.keys.vars.len()), false);
        for key in keys {
            if key[0] == UNBOUND { owns_unbound = true } else { _ = values.insert(key) }
        }
        Self { keys: Keys { vars: self.keys.vars.clone(), values }, owns_unbound, ..*self }
    }
}

impl Subquery {
    /// `None` if it is never kept.
    pub async fn look_up(&self, cache: &RunCache) -> Option<Rc<KeptPattern>> {
        self.kept.get_or_init(|| self.look_up_part("", true, cache)).await.clone()
    }

    /// `part` names some of its rows, or is empty.
    async fn look_up_part(&self, part: &str, is_keyed: bool, cache: &RunCache) -> Option<Rc<KeptPattern>> {
        let select = self.select();
        if select.clone().into_pattern().is_volatile() {
            return None;
        }
        let canonical =
            CanonicalPattern::new(select, &self.program.query, &self.substitutions, self.remote().at_home);
        let graph = self.graph.as_ref().map(ToString::to_string).unwrap_or_default();
        let entry = self.endpoint.entry(&["pattern", &canonical.core, &graph, part], cache).await?;
        let whole_rows = entry.whole(&canonical.conditions).map(|kept| kept.header.rows as usize);
        Some(Rc::new(KeptPattern {
            places: self.columns_of(&canonical.columns).collect(),
            whole_rows: whole_rows.filter(|rows| *rows > 0 || !self.remote().follows_a_binder),
            is_keyed,
            entry,
            canonical,
        }))
    }

    fn shown(&self) -> String {
        let (select, mut printer) =
            (self.select(), self.program.query.printer().with_substitutions(&self.substitutions));
        let whole = select.clone().into_pattern();
        printer = printer.readable();
        shown(
            &printer
                .group(if select.is_plain() && !select.distinct { &select.pattern } else { &whole })
                .fragment(),
        )
    }
}

impl Reader {
    /// Delivers the rows that the cache has for these keys, or all its rows.
    pub(in crate::endpoint) async fn recall(
        &self,
        keys: Option<&KeyBatch>,
        cache: &RunCache,
    ) -> Result<Recalled> {
        let subquery = &*self.subquery;
        let kept = match self.only {
            Only::All => subquery.look_up(cache).await,
            // Blank nodes are the same only within one reply.
            _ => {
                let in_triple_terms = subquery.endpoint.found.has_triple_terms.get();
                subquery
                    .look_up_part(&format!("blank {in_triple_terms} {}", self.name_of(keys)), false, cache)
                    .await
            }
        };
        let mut recalled = self.recall_from(self.kept.get_or_init(|| kept), keys, cache).await?;
        if let (Some(first), Some(batch), Only::All, false) =
            (&subquery.remote().first_rows, recalled.rest.as_ref().or(keys), self.only, recalled.is_all)
        {
            let sliced = CanonicalPattern::new(&first.select, &subquery.program.query, &[], false).core;
            let is_keyed = matches!(first.among, Among::EachKey(_));
            let among = if is_keyed { String::new() } else { self.name_of(Some(batch)) };
            let kept = subquery
                .look_up_part(&format!("first {sliced} {:?} {among}", first.vouchers.enough), is_keyed, cache)
                .await;
            let more =
                self.recall_from(self.kept_first_rows.get_or_init(|| kept), Some(batch), cache).await?;
            recalled = Recalled {
                rows: recalled.rows + more.rows,
                is_all: more.is_all,
                rest: more.rest.or(recalled.rest),
            };
        }
        if !recalled.is_all && subquery.session.options.offline() {
            let wanted = self.what_is_lacking(recalled.rest.as_ref().or(keys));
            subquery.session.refuse_if_offline(&subquery.endpoint, &wanted)?;
        }
        Ok(recalled)
    }

    async fn recall_from(
        &self,
        kept: &Option<Rc<KeptPattern>>,
        keys: Option<&KeyBatch>,
        cache: &RunCache,
    ) -> Result<Recalled> {
        let Some(kept) = kept else { return Ok(Recalled::default()) };
        let keys = keys.filter(|_| kept.is_keyed);
        // An endpoint that computes its answers has none until it is given keys.
        let whole = kept
            .entry
            .whole(&kept.canonical.conditions)
            .filter(|whole| keys.is_none() || whole.header.rows > 0);
        match (whole, keys) {
            (Some(whole), _) => {
                let rows = self.deliver(kept, whole, keys.map(|batch| (batch, None)), cache).await?;
                Ok(Recalled { rows: rows.unwrap_or(0), is_all: rows.is_some(), rest: None })
            }
            (None, Some(batch)) => self.recall_keys(kept, batch, cache).await,
            (None, None) => Ok(Recalled::default()),
        }
    }

    pub(in crate::endpoint) async fn is_kept_whole(&self, cache: &RunCache) -> bool {
        let kept = self.subquery.look_up(cache).await;
        self.kept
            .get_or_init(|| kept)
            .as_ref()
            .is_some_and(|kept| kept.entry.whole(&kept.canonical.conditions).is_some())
    }

    /// For rows that are of use only for the very keys that they were fetched for.
    fn name_of(&self, keys: Option<&KeyBatch>) -> String {
        let (terms, subquery) = (self.subquery.session.terms.borrow(), &self.subquery);
        let text = |key: &[TermId]| format!("{:x}", terms.fingerprint(key, 0));
        let mut names: Vec<String> = keys.iter().flat_map(|batch| batch.owned()).map(text).collect();
        names.sort();
        let columns: Vec<usize> =
            keys.iter().flat_map(|batch| subquery.columns_of(&batch.keys.vars)).collect();
        let order = subquery.kept.get().and_then(|kept| Some(&kept.as_ref()?.places));
        format!("{order:?} {columns:?} {names:?}")
    }

    async fn recall_keys(&self, kept: &KeptPattern, batch: &KeyBatch, cache: &RunCache) -> Result<Recalled> {
        let (conditions, columns) = (&kept.canonical.conditions, kept.key_columns(&batch.keys.vars));
        let Some(view) = kept.entry.view(conditions, &columns) else { return Ok(Recalled::default()) };
        let (mut by_segment, mut rest, mut rows) = (BTreeMap::new(), Vec::new(), 0);
        for values in batch.owned() {
            let key = kept.key(&columns, &batch.keys.vars, values, &self.subquery.session.terms.borrow());
            match view.segment_for(&key) {
                Some(segment) => {
                    by_segment.entry(segment.path()).or_insert((segment, Vec::new())).1.push((values, key))
                }
                None => rest.push(values),
            }
        }
        for (segment, wanted) in by_segment.into_values() {
            let keys: Vec<&Key> = wanted.iter().map(|(_, key)| key).collect();
            let (values, mut delivered) = (wanted.iter().map(|(values, _)| *values), None);
            if segment.has_keys(&keys, cache).await {
                let own = batch.with_only(values.clone());
                delivered = self.deliver(kept, segment, Some((&own, Some(&keys))), cache).await?;
            }
            rows += delivered.unwrap_or(0);
            rest.extend(values.filter(|_| delivered.is_none()));
        }
        Ok(Recalled { rows, is_all: rest.is_empty(), rest: Some(batch.with_only(rest)) })
    }

    /// How many rows it vouches for. `None` if the segment could not be read, and the endpoint must be asked after all.
    async fn deliver(
        &self,
        kept: &KeptPattern,
        segment: &Segment,
        keys: Option<(&KeyBatch, Option<&[&Key]>)>,
        cache: &RunCache,
    ) -> Result<Option<usize>> {
        let restriction =
            Restriction { keys: keys.map(|(batch, _)| (batch, Strategy::Filter)), only: Only::All };
        // Rows for other keys may follow, which cannot be taken for a repeat of these.
        self.buffer.is_split.update(|is_split| is_split || keys.is_some());
        let (subquery, keys) = (&*self.subquery, keys.and_then(|(_, keys)| keys));
        let mut delivery = Delivery::new(subquery, &self.buffer, restriction, None);
        // The rule on private addresses must hold for those in kept rows too.
        subquery.endpoint.note_answer();
        delivery.next_reply();
        let is_whole = Replay::new(segment, keys, kept.places.clone(), &subquery.session, cache)
            .into_sink(&mut delivery)
            .await?;
        is_whole.then(|| delivery.commit()).transpose()
    }

    pub(in crate::endpoint) fn recorder(
        &self,
        kept: &LookedUp,
        keys: Option<&KeyBatch>,
        cache: &Rc<RunCache>,
    ) -> Option<Box<dyn Recorder>> {
        let (kept, subquery) = (kept.get()?.as_ref().filter(|_| !cache.is_read_only())?, &self.subquery);
        let header = Header {
            kind: EntryKind::Pattern,
            text: subquery.shown(),
            conditions: kept.canonical.conditions.clone(),
            key_columns: keys.map(|batch| kept.key_columns(&batch.keys.vars)).unwrap_or_default(),
            ..Header::default()
        };
        let mut writer = subquery.endpoint.writer(&kept.entry, header, kept.places.clone(), cache);
        for (batch, values) in
            keys.iter().filter(|_| kept.is_keyed).flat_map(|batch| batch.owned().map(move |it| (batch, it)))
        {
            let key = kept.key(
                &writer.header.key_columns,
                &batch.keys.vars,
                values,
                &subquery.session.terms.borrow(),
            );
            writer.add_key(&key);
        }
        Some(writer)
    }

    fn what_is_lacking(&self, keys: Option<&KeyBatch>) -> String {
        let (subquery, terms) = (&self.subquery, self.subquery.session.terms.borrow());
        let why = match self.kept.get().and_then(Option::as_ref) {
            None => "(which is never kept, as it may differ from one run or user to the next) ",
            Some(kept) if kept.entry.has_outdated() => {
                "(but for rows that are too old, or were checked less strictly) "
            }
            Some(_) => "",
        };
        let which = keys.filter(|batch| batch.len() > 0).map_or("the rows".to_owned(), |batch| {
            let example = terms.to_term(batch.keys.row(0)[0]).to_string();
            format!("the rows for some keys, such as {example:.80},")
        });
        format!("{why}{which} of {}", subquery.shown())
    }
}
