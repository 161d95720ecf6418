//! What a run reads that outlives it: loaded datasets, RDF/JS sources, the cache of documents, and what is learnt.

use crate::convert::{batch_to_js, error_to_js, get, loaded, message_of, to_js};
use crate::fetch::settle;
use crate::storage::HostStorage;
use futures::stream::LocalBoxStream;
use futures::{FutureExt, StreamExt};
use js_sys::{Function, Promise};
use std::rc::Rc;
use std::time::Duration;
use tributary::parts::in_cache;
use tributary::{Cache, DocumentCache, GraphChoice, Memory, QuadSupplier, RowBatch};
use wasm_bindgen::prelude::{JsCast, JsValue, wasm_bindgen};
use wasm_bindgen_futures::future_to_promise;

thread_local! {
    static CACHE: DocumentCache = DocumentCache::default();
}

#[wasm_bindgen]
pub struct Dataset(pub(crate) tributary::Dataset);

#[wasm_bindgen]
impl Dataset {
    pub fn size(&self) -> usize {
        self.0.size()
    }

    pub fn warnings(&self) -> Result<JsValue, JsValue> {
        to_js(&self.0.warnings())
    }
}

#[wasm_bindgen]
pub struct Attachments(pub(crate) tributary::Attachments);

#[wasm_bindgen]
impl Attachments {
    /// They have the engine's cache of documents, or with `has_own_cache` a new one.
    #[wasm_bindgen(constructor)]
    pub fn new(has_memory: bool, has_own_cache: bool) -> Self {
        let mut attachments = tributary::Attachments::default();
        attachments.memory = has_memory.then(Memory::default);
        if !has_own_cache {
            attachments.cache = CACHE.with(DocumentCache::clone);
        }
        Self(attachments)
    }

    /// For one run. Runs share documents and profiles only within a partition.
    pub fn partition(&self, partition: u32, has_cache: bool) -> Self {
        let mut attachments = self.0.clone();
        attachments.replies.take_if(|_| !has_cache);
        attachments.cache = attachments.cache.partition(partition);
        attachments.memory = attachments.memory.map(|memory| memory.partition(partition));
        Self(attachments)
    }

    pub fn forget(&self, iri: Option<String>) {
        self.0.forget(iri.as_deref());
    }

    #[wasm_bindgen(js_name = setCache)]
    pub fn set_cache(
        &mut self,
        storage: JsValue,
        max_age_seconds: Option<f64>,
        max_bytes: Option<f64>,
    ) -> Result<(), JsValue> {
        in_cache(loaded()?, || {
            let mut cache = Cache::new(HostStorage(storage));
            if let Some(age) = max_age_seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()) {
                cache = cache.with_max_age(age);
            }
            self.0.replies =
                Some(max_bytes.into_iter().fold(cache, |cache, most| cache.with_max_bytes(most as u64)));
        });
        Ok(())
    }

    #[wasm_bindgen(js_name = cacheEntries)]
    pub fn cache_entries(&self) -> Result<Promise, JsValue> {
        let cache = self.0.replies.clone().ok_or("there is no cache")?;
        let entries = async move { to_js(&cache.entries().await.map_err(error_to_js)?) };
        Ok(future_to_promise(in_cache(loaded()?, || entries.boxed_local())))
    }

    #[wasm_bindgen(js_name = clearCache)]
    pub fn clear_cache(&self, endpoint: Option<String>) -> Result<Promise, JsValue> {
        let cache = self.0.replies.clone().ok_or("there is no cache")?;
        let clear = async move {
            cache.clear(endpoint.as_deref()).await.map(|()| JsValue::UNDEFINED).map_err(error_to_js)
        };
        Ok(future_to_promise(in_cache(loaded()?, || clear.boxed_local())))
    }

    #[wasm_bindgen(js_name = addDataset)]
    pub fn add_dataset(&mut self, dataset: &Dataset) {
        self.0.datasets.push(dataset.0.clone());
    }

    /// `open(patterns, isDefaultGraph)` gives a cursor, with `next` and `close`.
    #[wasm_bindgen(js_name = addSupplier)]
    pub fn add_supplier(&mut self, name: String, open: Function) {
        self.0.suppliers.push(Rc::new(Supplier { name, open }));
    }
}

struct Supplier {
    name: String,
    open: Function,
}

struct Cursor(JsValue);

impl Cursor {
    fn call(&self, method: &str) -> Result<JsValue, JsValue> {
        get(&self.0, method).unchecked_into::<Function>().call0(&self.0)
    }
}

impl Drop for Cursor {
    fn drop(&mut self) {
        _ = self.call("close");
    }
}

impl QuadSupplier for Supplier {
    fn name(&self) -> &str {
        &self.name
    }

    fn quads(
        &self,
        patterns: RowBatch,
        graphs: GraphChoice,
    ) -> LocalBoxStream<'static, Result<String, String>> {
        let is_default = JsValue::from(graphs == GraphChoice::Default);
        let opened = batch_to_js(&patterns)
            .and_then(|patterns| self.open.call2(&JsValue::UNDEFINED, &patterns, &is_default));
        let next = async |cursor: Result<Cursor, JsValue>| {
            let cursor = cursor?;
            Ok(settle(cursor.call("next")).await?.as_string().map(|piece| (piece, Ok(cursor))))
        };
        futures::stream::try_unfold(opened.map(Cursor), next)
            .map(|piece| piece.map_err(|thrown: JsValue| message_of(&thrown)))
            .boxed_local()
    }
}
