//! The WebAssembly face of the `tributary` crate. It only converts values and supplies `fetch`; the
//! package's TypeScript turns it into the public interface.

mod assist;
mod attachments;
mod convert;
mod document;
mod fetch;
mod investigation;
#[cfg(feature = "panic-messages")]
mod panics;
mod query_text;
mod storage;
mod timers;

use attachments::{Attachments, Dataset};
use convert::{batch_from_js, batch_to_js, error_to_js, from_js, loaded, options_from_js, to_js};
use fetch::Host;
use futures::FutureExt;
use js_sys::Promise;
use std::collections::BTreeMap;
use std::rc::Rc;
use tributary::parts::{in_documents, in_editing, in_writers};
use tributary::{Data, Execution};
use wasm_bindgen::prelude::{JsCast, JsValue, wasm_bindgen};

#[wasm_bindgen]
pub fn parse(query: &str, options: JsValue) -> Result<JsValue, JsValue> {
    in_editing(loaded()?, || {
        to_js(&tributary::parse(query, &options_from_js(options)?).map_err(error_to_js)?)
    })
}

#[wasm_bindgen]
pub fn analyse(query: &str, options: JsValue, has_data: bool) -> Result<JsValue, JsValue> {
    in_editing(loaded()?, || {
        to_js(&tributary::analyse(query, &options_from_js(options)?, has_data).map_err(error_to_js)?)
    })
}

#[wasm_bindgen]
pub fn format(query: &str, options: JsValue) -> Result<String, JsValue> {
    in_editing(loaded()?, || tributary::format(query, &options_from_js(options)?).map_err(error_to_js))
}

/// The size of the WebAssembly memory, which never shrinks.
#[wasm_bindgen(js_name = memoryBytes)]
pub fn memory_bytes() -> f64 {
    let memory: js_sys::WebAssembly::Memory = wasm_bindgen::memory().unchecked_into();
    f64::from(memory.buffer().unchecked_into::<js_sys::ArrayBuffer>().byte_length())
}

/// The contents of a gzip file.
#[wasm_bindgen]
pub fn gunzip(bytes: &[u8], name: &str, limit: usize) -> Result<Vec<u8>, JsValue> {
    in_documents(loaded()?, || tributary::gunzip(bytes, name, limit)).map_err(error_to_js)
}

fn nquads(quads: &str) -> Data<'_> {
    Data { bytes: quads.as_bytes(), format: "nq", name: "the quads", keep_labels: true, ..Data::default() }
}

#[wasm_bindgen]
pub struct Run(Rc<Execution>);

#[wasm_bindgen]
impl Run {
    /// `host` has `fetch`, and perhaps `onEvent` and `allow`.
    #[wasm_bindgen(constructor)]
    pub fn new(query: &str, options: JsValue, host: &JsValue) -> Result<Run, JsValue> {
        let execution = Execution::new(query, options_from_js(options)?, Rc::new(Host::new(host)?));
        Ok(Self(Rc::new(execution.map_err(error_to_js)?)))
    }

    #[wasm_bindgen(getter)]
    pub fn form(&self) -> Result<JsValue, JsValue> {
        to_js(&self.0.form())
    }

    #[wasm_bindgen(getter)]
    pub fn variables(&self) -> Result<JsValue, JsValue> {
        to_js(&self.0.variables())
    }

    #[wasm_bindgen(js_name = addData)]
    pub fn add_data(&self, bytes: Vec<u8>, details: JsValue) -> Promise {
        let execution = Rc::clone(&self.0);
        wasm_bindgen_futures::future_to_promise(async move {
            in_documents(loaded()?, || document::load(&execution, &bytes, &details).boxed_local())
                .await
                .map(|()| JsValue::UNDEFINED)
                .map_err(error_to_js)
        })
    }

    /// Adds RDF/JS quads, written as N-Quads.
    #[wasm_bindgen(js_name = addQuads)]
    pub fn add_quads(&self, quads: &str) -> Result<(), JsValue> {
        in_documents(loaded()?, || self.0.load(&nquads(quads))).map_err(error_to_js)
    }

    pub fn attach(&self, attachments: &Attachments) -> Result<(), JsValue> {
        self.0.attach(&attachments.0).map_err(error_to_js)
    }

    #[wasm_bindgen(js_name = takeDataset)]
    pub fn take_dataset(&self) -> Result<Dataset, JsValue> {
        self.0.take_dataset().map(Dataset).map_err(error_to_js)
    }

    /// The next batch of rows, or `undefined` at the end.
    #[wasm_bindgen(js_name = next)]
    pub fn next_batch(&self) -> Promise {
        let execution = Rc::clone(&self.0);
        wasm_bindgen_futures::future_to_promise(async move {
            execution
                .next_batch()
                .await
                .map_err(error_to_js)?
                .map_or(Ok(JsValue::UNDEFINED), |batch| batch_to_js(&batch))
        })
    }

    pub fn abort(&self) {
        self.0.abort();
    }

    pub fn report(&self) -> Result<JsValue, JsValue> {
        to_js(&self.0.report())
    }

    #[wasm_bindgen(js_name = knownSources)]
    pub fn known_sources(&self) -> Result<JsValue, JsValue> {
        to_js(&self.0.known_sources())
    }
}

#[wasm_bindgen]
pub struct Serialiser(Option<tributary::Serialiser>);

#[wasm_bindgen]
impl Serialiser {
    #[wasm_bindgen(constructor)]
    pub fn new(
        format: &str,
        form: JsValue,
        variables: JsValue,
        prefixes: JsValue,
        spreadsheet_safe: bool,
    ) -> Result<Serialiser, JsValue> {
        in_writers(loaded()?, || {
            let (variables, prefixes): (Vec<String>, BTreeMap<String, String>) =
                (from_js(variables, "variables")?, from_js(prefixes, "prefixes")?);
            let serialiser = tributary::Serialiser::for_format(
                tributary::OutputFormat::from_name(format).map_err(error_to_js)?,
                from_js(form, "form")?,
                &variables,
                &prefixes,
            );
            Ok(Self(Some(serialiser.map_err(error_to_js)?.with_spreadsheet_safety(spreadsheet_safe))))
        })
    }

    pub fn push(&mut self, batch: &JsValue) -> Result<String, JsValue> {
        in_writers(loaded()?, || {
            let batch = batch_from_js(batch)?;
            self.0
                .as_mut()
                .map_or(Ok(String::new()), |serialiser| serialiser.push(&batch))
                .map_err(error_to_js)
        })
    }

    pub fn finish(&mut self) -> Result<String, JsValue> {
        in_writers(loaded()?, || {
            self.0.take().map_or(Ok(String::new()), tributary::Serialiser::finish).map_err(error_to_js)
        })
    }
}
