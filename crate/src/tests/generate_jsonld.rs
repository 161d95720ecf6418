//! Random JSON-LD with every keyword and kind of container. Some documents are valid, and some are nonsense.

use fastrand::Rng;
use serde_json::{Map, Value, json};

pub const CONTEXT_URL: &str = "http://e.example/context";
const TERMS: &str = "a b c d T U";
const KEYWORDS: &str = "@base @container @context @direction @graph @id @import @included @index @json @language \
    @list @nest @none @prefix @propagate @protected @reverse @set @type @value @version @vocab @false";
const CONTAINERS: &str = "@list @set @index @index,@set @language @language,@set @id @id,@set @type @type,@set \
    @graph @graph,@set @graph,@id @graph,@index @graph,@id,@set @graph,@index,@set";
const IDS: &str = "urn:x urn:y http://e.example/z _:m _:n ex:w rel ../up #f";
const ODD_TEXTS: &str =
    " : _: é:é // /../é ?é#é# a:b:c http://[ http: x:/..//é %é 1:2 @ en_US http://e.example/context";

pub struct Generator {
    rng: Rng,
    /// Out of 100, how often a part is replaced by anything at all.
    nonsense: u8,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), nonsense: [0, 0, 2, 10][seed as usize % 4] }
    }

    pub fn document(&mut self) -> Value {
        let mut node = self.node(3);
        node["@context"] = match self.rng.u8(..8) {
            0 => json!([CONTEXT_URL, self.context(2)]),
            _ => self.context(2),
        };
        if self.rng.u8(..8) == 0 { json!([node, self.value(2)]) } else { node }
    }

    pub fn context(&mut self, depth: u8) -> Value {
        let mut entries = vec![("ex", json!("http://e.example/ns#"))];
        for _ in 0..self.rng.u8(1..7) {
            entries.push(match self.rng.u8(..40) {
                0..4 => ("@vocab", json!(self.pick("urn:v: http://e.example/v/"))),
                4 => ("@base", json!(self.pick("http://b.example/a/b sub/"))),
                5 => ("@language", json!("de")),
                6 => ("@propagate", json!(self.rng.bool())),
                7 => ("@protected", json!(self.rng.bool())),
                8 => ("@version", json!(1.1)),
                9 => ("@direction", json!("rtl")),
                10 => ("@import", json!(CONTEXT_URL)),
                _ => (self.pick(TERMS), self.definition(depth)),
            });
        }
        self.object(entries)
    }

    fn definition(&mut self, depth: u8) -> Value {
        let iri = json!(self.pick("urn:p urn:q ex:r"));
        let mut entries = match self.rng.u8(..20) {
            0 => return Value::Null,
            1 => return json!(self.pick("@id @type @graph @list @set @value @nest @none @included @index")),
            2 => return iri,
            3 => return json!({ "@reverse": iri, "@container": self.pick("@set @index") }),
            4 => return json!({ "@id": iri, "@container": "@index", "@index": "urn:i" }),
            _ => vec![("@id", iri)],
        };
        if self.rng.u8(..3) > 0 {
            entries.push(("@container", self.pick(CONTAINERS).split(',').collect()));
        }
        match self.rng.u8(..10) {
            0..3 => entries.push(("@type", json!(self.pick("@id @id @vocab @json @none urn:t")))),
            3 => entries.push(("@language", json!("fr"))),
            _ => {}
        }
        match self.rng.u8(..24) {
            0..5 if depth > 0 => entries.push(("@context", self.context(depth - 1))),
            5 => entries.push(("@context", json!(CONTEXT_URL))),
            6 => entries.push(("@context", Value::Null)),
            _ => {}
        }
        self.object(entries)
    }

    fn node(&mut self, depth: u8) -> Value {
        let mut entries = Vec::new();
        for _ in 0..self.rng.u8(..4) + depth / 2 {
            entries.push(match self.rng.u8(..24) {
                0..3 => ("@id", json!(self.pick(IDS))),
                3..6 => ("@type", json!(self.pick("T U urn:C"))),
                6 => (self.pick("@graph @graph @included @nest"), self.node(depth.saturating_sub(1))),
                7 => ("@reverse", json!({ "urn:p": self.node(depth.saturating_sub(1)) })),
                8 => ("@context", self.context(0)),
                _ => (self.pick("a b c d a b c d urn:k ex:k"), self.value(depth)),
            });
        }
        self.object(entries)
    }

    fn value(&mut self, depth: u8) -> Value {
        let entries = match self.rng.u8(..if depth == 0 { 6 } else { 18 }) {
            0..3 => return json!(self.pick(IDS)),
            3 => return self.scalar(),
            4 => vec![("@value", json!("v")), (self.pick("@language @index"), json!("en"))],
            5 => vec![("@value", self.scalar()), ("@type", json!(self.pick("urn:t @json")))],
            6..9 => return (0..self.rng.u8(..3)).map(|_| self.value(depth - 1)).collect(),
            9..11 => vec![(self.pick("@list @set"), self.value(depth - 1))],
            11..13 => vec![(self.pick("en T urn:x @none"), self.value(depth - 1))],
            _ => return self.node(depth - 1),
        };
        self.object(entries)
    }

    fn scalar(&mut self) -> Value {
        let mut all =
            [json!(null), json!(true), json!(-7), json!(2.5), json!(3.0), json!(1e30), json!("\"é\n")];
        all[self.rng.usize(..all.len())].take()
    }

    fn object(&mut self, entries: Vec<(&str, Value)>) -> Value {
        let mut object = Map::new();
        for (key, value) in entries {
            let key = if self.rng.u8(..100) < self.nonsense { self.word() } else { key };
            let value = match self.rng.u8(..100) < self.nonsense {
                true if self.rng.bool() => json!(self.word()),
                true => self.value(1),
                false => value,
            };
            object.insert(key.to_owned(), value);
        }
        object.into()
    }

    fn word(&mut self) -> &'static str {
        let words = [KEYWORDS, KEYWORDS, TERMS, ODD_TEXTS][self.rng.usize(..4)];
        self.pick(words)
    }

    fn pick(&mut self, words: &'static str) -> &'static str {
        let words: Vec<&str> = words.split(' ').collect();
        words[self.rng.usize(..words.len())]
    }
}
