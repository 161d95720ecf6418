//! Frees the terms that were interned under a lease, once no lease protects them and nobody has asked to keep them.

use crate::dictionary::{Dictionary, Entry, Kind, Young};
use crate::lease::{FOR_EVER, Lease};
use crate::rows::Rows;
use crate::term_id::TermId;

impl Dictionary {
    pub fn lease(&mut self) -> Lease {
        self.leases.give()
    }

    /// The terms that `intern` gives may be freed once the lease has ended. Any other term is kept for ever.
    pub fn under<T>(&mut self, lease: &Lease, intern: impl FnOnce(&mut Self) -> T) -> T {
        self.stamp = lease.stamp();
        let interned = intern(self);
        self.stamp = FOR_EVER;
        interned
    }

    /// Puts these terms under a later lease, so that the one which they came with can end.
    #[inline(never)]
    pub fn renew(&mut self, ids: &[TermId], lease: &Lease) {
        if let Some(young) = &mut self.young {
            ids.iter().for_each(|id| young.raise(*id, lease.stamp()));
        }
    }

    /// Keeps these terms for ever.
    pub fn keep(&mut self, ids: &[TermId]) {
        self.renew(ids, &Lease::default());
    }

    /// Keeps the rows' terms for ever, and ends their lease.
    pub fn keep_rows(&mut self, rows: &mut Rows) {
        if std::mem::take(&mut rows.lease).is_some() {
            self.keep(rows.cells());
        }
    }

    /// Until then every term is kept, which costs less.
    pub fn is_freeing(&self) -> bool {
        self.young.is_some()
    }

    /// Of the terms that the last sweep found leased.
    pub fn leased_bytes(&self) -> usize {
        self.young.as_ref().map_or(0, |young| young.surviving_bytes)
    }

    /// Frees terms each time that `step` bytes of them have come. That begins once they are seen to be let go, or if
    /// memory `is_tight`.
    pub fn sweep_if_due(&mut self, step: usize, is_tight: bool) {
        let oldest = self.leases.oldest();
        match &self.young {
            Some(young) if young.bytes <= step => {}
            // A sweep copies what is still leased, so it waits until that has ended or is the lesser part.
            Some(young) if oldest < young.next_lease && young.bytes < 2 * young.surviving_bytes => {}
            Some(_) => self.sweep(oldest),
            None if self.bytes() <= step => self.early_leases = self.leases.next,
            None if is_tight || (self.early_leases <= oldest && oldest > 0) => {
                let (first_id, first_chunk) = (self.entries.len() as TermId, self.texts.close_chunk());
                self.young = Some(Young { first_id, first_chunk, ..Young::default() });
            }
            None => {}
        }
    }

    fn sweep(&mut self, oldest: u32) {
        let Some(mut young) = self.young.take() else { return };
        let all = std::mem::take(&mut young.terms);
        // A term comes after those that it refers to.
        for (id, _) in all.iter().rev() {
            let stamp = young.stamp(*id);
            match self.kind(*id) {
                Kind::Typed | Kind::Tagged => young.raise(self.extra(*id), stamp),
                _ => self.parts(*id).into_iter().flatten().for_each(|part| young.raise(part, stamp)),
            }
        }
        let (first_chunk, chunks) = (young.first_chunk, self.texts.split_off(young.first_chunk));
        let text_of = |entry: &Entry| chunks.get(entry.text.counted_from(first_chunk));
        for (id, _) in all.iter().filter(|(id, _)| young.stamp(*id) == FOR_EVER) {
            let entry = &mut self.entries[*id as usize];
            entry.text = self.texts.keep(text_of(entry));
        }
        (young.first_chunk, young.bytes) = (self.texts.close_chunk(), 0);
        for (id, hash) in all {
            let (stamp, entry) = (young.stamp(id), &mut self.entries[id as usize]);
            if stamp < oldest {
                *entry = Entry::FREED;
                self.table.remove(hash, id);
                young.free.push(id);
            } else if stamp != FOR_EVER {
                let text = text_of(entry);
                entry.text = self.texts.keep(text);
                young.note(id, hash, text);
            }
        }
        (young.surviving_bytes, young.next_lease) = (young.bytes, self.leases.next);
        self.young = Some(young);
    }
}

#[cfg(test)]
mod tests {
    use crate::dictionary::Dictionary;
    use std::collections::VecDeque;

    #[test]
    fn a_term_keeps_its_id_and_text_while_it_is_leased_or_kept_and_then_takes_no_memory() {
        let (mut terms, mut leased, mut kept, mut most) = (Dictionary::default(), VecDeque::new(), vec![], 0);
        let intern = |terms: &mut Dictionary, n: usize| {
            let (iri, datatype) = (terms.iri(&format!("urn:{}", n / 3)), format!("urn:type{}", n / 7));
            let literal = terms.typed(&format!("{n:0200}"), &datatype);
            terms.triple([iri, iri, literal]).unwrap()
        };
        for n in 0..50_000 {
            let lease = terms.lease();
            let id = terms.under(&lease, |terms| intern(terms, n));
            let term = terms.to_term(id);
            match n % 1000 {
                0 => terms.keep(&[id]),
                1 => assert_eq!(intern(&mut terms, n), id),
                _ => {}
            }
            kept.extend((n % 1000 < 2).then(|| (n, id, term.clone())));
            leased.push_back((lease, n, id, term));
            terms.sweep_if_due(5000, false);
            if leased.len() > 20 {
                let (lease, n, id, term) = leased.pop_front().unwrap();
                assert_eq!((terms.to_term(id), terms.under(&lease, |terms| intern(terms, n))), (term, id));
            }
            most = most.max(terms.bytes());
        }
        for (n, id, term) in kept {
            assert_eq!((terms.to_term(id), intern(&mut terms, n)), (term, id));
        }
        assert!(most < 300_000, "{most} bytes, of the 10 MB that have passed");
    }
}
