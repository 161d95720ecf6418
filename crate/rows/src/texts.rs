//! Keeps the texts of terms.
//!
//! Most are short, and in WebAssembly a call to copy or compare memory costs more than doing so a word at a time.

const CHUNK_BITS: u32 = 16;
const CHUNK: usize = 1 << CHUNK_BITS;
const WORD: usize = 8;
/// A longer text repays the call.
const LONGEST_BY_WORDS: usize = 64;

#[derive(Clone, Copy, Default)]
pub struct Span {
    /// The chunk, then the offset within it.
    place: u32,
    length: u32,
}

impl Span {
    pub const EMPTY: Self = Self { place: 0, length: 0 };

    /// Its place among the chunks that were split off at this one.
    pub fn counted_from(self, chunk: usize) -> Self {
        Self { place: self.place - ((chunk as u32) << CHUNK_BITS), ..self }
    }
}

/// The chunks never move, so growing never needs twice the memory.
pub struct Texts {
    chunks: Vec<String>,
    bytes: usize,
}

impl Default for Texts {
    fn default() -> Self {
        Self { chunks: vec![String::new()], bytes: 0 }
    }
}

impl Texts {
    #[inline(always)]
    pub fn keep(&mut self, text: &str) -> Span {
        if self.chunks.last().is_none_or(|chunk| chunk.len() + text.len() >= chunk.capacity().min(CHUNK)) {
            let capacity = text.len().max(self.bytes.clamp(1024, CHUNK));
            self.chunks.push(String::with_capacity(capacity));
            self.bytes += capacity;
        }
        let index = self.chunks.len() - 1;
        let place = (index << CHUNK_BITS | self.chunks[index].len()) as u32;
        push_text(&mut self.chunks[index], text);
        Span { place, length: text.len() as u32 }
    }

    #[inline(always)]
    pub fn get(&self, span: Span) -> &str {
        let start = span.place as usize % CHUNK;
        &self.chunks[(span.place >> CHUNK_BITS) as usize][start..start + span.length as usize]
    }

    /// Reads both ends of a text, which may lie in two lines of the cache. The value only keeps the reads alive.
    #[inline(always)]
    pub fn touch(&self, span: Span) -> u8 {
        let chunk = self.chunks[(span.place >> CHUNK_BITS) as usize].as_bytes();
        let start = span.place as usize % CHUNK;
        let byte = |at: usize| chunk.get(at).copied().unwrap_or_default();
        byte(start) ^ byte(start + span.length as usize)
    }

    /// Later texts go in new chunks. Gives the number of the first.
    pub fn close_chunk(&mut self) -> usize {
        self.chunks.push(String::new());
        self.chunks.len() - 1
    }

    /// Takes out the chunks from one that `close_chunk` gave.
    pub fn split_off(&mut self, chunk: usize) -> Self {
        let chunks = self.chunks.split_off(chunk);
        let bytes = chunks.iter().map(String::capacity).sum();
        self.bytes -= bytes;
        Self { chunks, bytes }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

#[inline(always)]
pub fn push_text(target: &mut String, text: &str) {
    let (start, mut copied) = (target.len(), 0);
    if text.len() <= LONGEST_BY_WORDS {
        while let Some(word) = text.get(copied..copied + WORD) {
            target.push_str(word);
            copied += WORD;
        }
        // The last word overlaps the one before it.
        if let Some(last) = text.len().checked_sub(WORD).filter(|last| *last < copied)
            && let Some(word) = text.get(last..last + WORD)
        {
            target.truncate(start + last);
            return target.push_str(word);
        }
    }
    target.push_str(&text[copied..]);
}

#[inline(always)]
pub fn is_same_text(a: &str, b: &str) -> bool {
    let (a, b) = (a.as_bytes(), b.as_bytes());
    let is_same = |(a, b): (&[u8; WORD], &[u8; WORD])| u64::from_ne_bytes(*a) == u64::from_ne_bytes(*b);
    a.len() == b.len()
        && match a.last_chunk().zip(b.last_chunk()) {
            Some(last) => is_same(last) && a.as_chunks().0.iter().zip(b.as_chunks().0).all(is_same),
            None => a.iter().zip(b).all(|(a, b)| a == b),
        }
}

#[cfg(test)]
mod tests {
    use super::{CHUNK, Texts, is_same_text};

    /// Texts of every length up to 70 letters, with a wide character at each place.
    fn samples() -> impl Iterator<Item = String> {
        let letter = |at: usize| char::from(b'a' + (at % 26) as u8);
        (0..70).flat_map(move |length| {
            (0..=length).flat_map(move |odd| {
                ['_', 'é', '語', '🌊']
                    .map(|wide| (0..length).map(|at| if at == odd { wide } else { letter(at) }).collect())
            })
        })
    }

    #[test]
    fn a_text_comes_back_as_it_was_kept() {
        let mut texts = Texts::default();
        let all = samples().chain(["é".repeat(CHUNK), String::new()]);
        let kept: Vec<_> = all.map(|text| (texts.keep(&text), text)).collect();
        for (span, text) in kept {
            assert_eq!(texts.get(span), text);
        }
    }

    #[test]
    fn texts_that_differ_anywhere_are_told_apart() {
        for text in samples() {
            for other in [text.clone(), text.replace('_', "-"), text.replace('é', "è"), format!("{text}a")]
            {
                assert_eq!(is_same_text(&text, &other), text == other, "{text} and {other}");
            }
        }
    }
}
