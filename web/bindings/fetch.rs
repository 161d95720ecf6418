//! The core's transport, over `fetch`.

use crate::convert::{batch_from_js, batch_to_js, get, message_of, set, to_js};
use crate::timers::{Clock, sleep};
use futures::future::{Either, LocalBoxFuture, pending, select};
use futures::{FutureExt, StreamExt};
use js_sys::{Array, Float64Array, Function, Object, Promise, Uint8Array, Uint32Array};
use oxrdf::Term;
use tributary::parts::Part;
use tributary::{Credentials, HttpRequest, HttpResponse, Obstacle, RowBatch, RunEvent, Transport};
use wasm_bindgen::prelude::{JsCast, JsValue, wasm_bindgen};
use wasm_bindgen_futures::JsFuture;
use web_sys::{AbortController, RequestCredentials, RequestInit, RequestMode, RequestRedirect};

const HEADERS: [&str; 17] = [
    "age",
    "cache-control",
    "content-type",
    "date",
    "etag",
    "expires",
    "last-modified",
    "link",
    "location",
    "proxy-status",
    "retry-after",
    "server",
    "vary",
    "www-authenticate",
    "x-sparql-maxrows",
    "x-sql-state",
    "x-sql-message",
];
const DIAGNOSIS_MS: f64 = 3000.0;

// Unlike web-sys's, these catch: the caller's own `fetch` may return anything.
#[wasm_bindgen]
extern "C" {
    type Duck;
    #[wasm_bindgen(method, catch, js_name = get)]
    fn header(this: &Duck, name: &str) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method, catch, js_name = getReader)]
    fn reader(this: &Duck) -> Result<Duck, JsValue>;
    #[wasm_bindgen(method, catch)]
    fn read(this: &Duck) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method, catch)]
    fn cancel(this: &Duck) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method, catch)]
    fn text(this: &Duck) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method, getter)]
    fn value(this: &Duck) -> JsValue;
}

pub struct Host {
    fetch: Function,
    on_event: Option<Function>,
    allow: Option<Function>,
    load_part: Option<Function>,
    call: Option<Function>,
    geometry: Option<Function>,
    clock: Clock,
}

/// Cancels a request that is dropped before its end.
struct InFlight {
    controller: AbortController,
    reader: Option<Duck>,
    finished: bool,
}

impl Drop for InFlight {
    fn drop(&mut self) {
        if !self.finished {
            // Awaiting is not needed, but a rejection must have a handler.
            self.reader.iter().for_each(|reader| drop(settle(reader.cancel())));
            self.controller.abort();
        }
    }
}

/// Awaits what a call returned, be it a promise or not.
pub fn settle(returned: Result<JsValue, JsValue>) -> JsFuture {
    JsFuture::from(returned.map_or_else(|thrown| Promise::reject(&thrown), |value| Promise::resolve(&value)))
}

impl Host {
    pub fn new(host: &JsValue) -> Result<Self, JsValue> {
        let function = |name| get(host, name).dyn_into::<Function>();
        Ok(Self {
            fetch: function("fetch")?,
            on_event: function("onEvent").ok(),
            allow: function("allow").ok(),
            load_part: function("loadPart").ok(),
            call: function("call").ok(),
            geometry: function("geometry").ok(),
            clock: Clock::new(),
        })
    }

    fn start(
        &self,
        url: &str,
        init: &RequestInit,
    ) -> impl Future<Output = Result<(JsValue, InFlight), JsValue>> + use<> {
        let started = AbortController::new().map(|controller| {
            init.set_signal(Some(&controller.signal()));
            (
                settle(self.fetch.call2(&JsValue::UNDEFINED, &url.into(), init)),
                InFlight { controller, reader: None, finished: false },
            )
        });
        async move {
            let (response, in_flight) = started?;
            Ok((response.await?, in_flight))
        }
    }
}

fn request_init(request: &HttpRequest) -> RequestInit {
    let (init, headers) = (RequestInit::new(), JsValue::from(Object::new()));
    request.headers.iter().for_each(|(name, value)| set(&headers, name, value));
    init.set_headers(&headers);
    init.set_method(if request.body.is_some() { "POST" } else { "GET" });
    init.set_redirect(if request.follow_redirects {
        RequestRedirect::Follow
    } else {
        RequestRedirect::Manual
    });
    if let Some(body) = &request.body {
        init.set_body(&body.into());
    }
    if let Some(credentials) = request.credentials {
        init.set_credentials(match credentials {
            Credentials::Omit => RequestCredentials::Omit,
            Credentials::SameOrigin => RequestCredentials::SameOrigin,
            Credentials::Include => RequestCredentials::Include,
        });
    }
    init
}

/// Of one piece of a body, or of the list of them that the package has gathered.
fn bytes_of(value: &JsValue) -> Vec<u8> {
    let list = value.dyn_ref::<Array>().cloned().unwrap_or_else(|| Array::of1(value));
    let pieces: Vec<Uint8Array> = list.iter().map(JsCast::unchecked_into).collect();
    let mut bytes = vec![0; pieces.iter().map(|piece| piece.length() as usize).sum()];
    let mut rest = &mut bytes[..];
    for piece in pieces {
        let (own, later) = rest.split_at_mut(piece.length() as usize);
        piece.copy_to(own);
        rest = later;
    }
    bytes
}

async fn next_chunk(response: &Duck, in_flight: &mut InFlight) -> Result<Option<Vec<u8>>, JsValue> {
    let chunk = match &in_flight.reader {
        _ if in_flight.finished => None,
        Some(reader) => {
            let value = settle(reader.read()).await?.unchecked_into::<Duck>().value();
            value.is_object().then(|| bytes_of(&value))
        }
        // A response without a stream: one with no body, or from a polyfill.
        None => settle(response.text()).await?.as_string().map(String::into_bytes),
    };
    in_flight.finished = chunk.is_none() || in_flight.reader.is_none();
    Ok(chunk)
}

fn read_response(response: JsValue, mut in_flight: InFlight) -> Result<HttpResponse, JsValue> {
    let status = get(&response, "status").as_f64().ok_or("fetch did not give a Response")? as u16;
    let all = get(&response, "headers").unchecked_into::<Duck>();
    let headers = HEADERS
        .iter()
        .filter_map(|name| Some(((*name).to_owned(), all.header(name).ok()?.as_string()?)))
        .collect();
    let redirected_to =
        get(&response, "url").as_string().filter(|_| get(&response, "redirected").is_truthy());
    in_flight.reader = get(&response, "body").unchecked_into::<Duck>().reader().ok();
    let body = futures::stream::try_unfold(
        (response.unchecked_into::<Duck>(), in_flight),
        async |(response, mut in_flight)| {
            let chunk = next_chunk(&response, &mut in_flight).await.map_err(|thrown| message_of(&thrown))?;
            Ok(chunk.map(|chunk| (chunk, (response, in_flight))))
        },
    );
    Ok(HttpResponse { status, headers, redirected_to, body: body.fuse().boxed_local() })
}

/// Pages and workers have one. Node does not.
fn page_origin() -> Option<String> {
    get(&js_sys::global(), "origin").as_string()
}

fn is_loopback(url: &str) -> bool {
    ["http://localhost", "http://127.0.0.1", "http://[::1]"].iter().any(|origin| {
        url.strip_prefix(origin).is_some_and(|rest| rest.is_empty() || rest.starts_with([':', '/']))
    })
}

impl Transport for Host {
    fn send(&self, request: HttpRequest) -> LocalBoxFuture<'static, Result<HttpResponse, String>> {
        let sent = self.start(&request.url, &request_init(&request));
        sent.map(|sent| {
            sent.and_then(|(response, in_flight)| read_response(response, in_flight))
                .map_err(|thrown| message_of(&thrown))
        })
        .boxed_local()
    }

    fn sleep(&self, milliseconds: f64) -> LocalBoxFuture<'static, ()> {
        sleep(milliseconds).boxed_local()
    }

    fn now(&self) -> f64 {
        self.clock.now()
    }

    fn is_browser(&self) -> bool {
        page_origin().is_some()
    }

    /// A browser gives one error for every failure. But a request whose reply nobody may read succeeds if the
    /// host is there at all, and then CORS was the obstacle.
    fn diagnose(&self, url: &str) -> LocalBoxFuture<'static, Obstacle> {
        let Some(origin) = page_origin() else {
            return Box::pin(async { Obstacle::Unknown });
        };
        if origin.starts_with("https:") && url.starts_with("http:") && !is_loopback(url) {
            return Box::pin(async { Obstacle::MixedContent });
        }
        let init = RequestInit::new();
        init.set_mode(RequestMode::NoCors);
        init.set_credentials(RequestCredentials::Omit);
        let outcome = select(self.start(url, &init).boxed_local(), sleep(DIAGNOSIS_MS).boxed_local());
        Box::pin(outcome.map(|outcome| match outcome {
            Either::Left((Ok(_), _)) => Obstacle::Cors,
            Either::Left((Err(_), _)) => Obstacle::Unreachable,
            Either::Right(_) => Obstacle::Unknown,
        }))
    }

    fn allow(&self, endpoint: &str, is_private: bool) -> LocalBoxFuture<'static, Result<bool, String>> {
        let Some(allow) = &self.allow else { return Box::pin(async move { Ok(!is_private) }) };
        let answer = settle(allow.call2(&JsValue::UNDEFINED, &endpoint.into(), &is_private.into()));
        answer
            .map(|answer| answer.map(|allowed| allowed.is_truthy()).map_err(|thrown| message_of(&thrown)))
            .boxed_local()
    }

    fn call(
        &self,
        function: &str,
        arguments: &RowBatch,
    ) -> LocalBoxFuture<'static, Result<Vec<Option<Term>>, String>> {
        let call = self.call.as_ref().ok_or_else(|| JsValue::from("the host has no functions"));
        let returned =
            settle(call.and_then(|call| {
                call.call2(&JsValue::UNDEFINED, &function.into(), &batch_to_js(arguments)?)
            }));
        Box::pin(async move {
            let batch = returned
                .await
                .and_then(|batch| batch_from_js(&batch))
                .map_err(|thrown| message_of(&thrown))?;
            Ok(batch.to_terms().into_iter().flatten().flatten().collect())
        })
    }

    fn geometry(
        &self,
        function: &str,
        texts: &[String],
        calls: &[u32],
    ) -> Option<LocalBoxFuture<'static, Result<Vec<f64>, String>>> {
        let (geometry, texts) = (self.geometry.as_ref()?, texts.iter().map(JsValue::from).collect::<Array>());
        let returned =
            settle(geometry.call3(&JsValue::UNDEFINED, &function.into(), &texts, &Uint32Array::from(calls)));
        Some(Box::pin(async move {
            Ok(returned
                .await
                .map_err(|thrown| message_of(&thrown))?
                .unchecked_into::<Float64Array>()
                .to_vec())
        }))
    }

    /// If the part cannot be loaded, the package fails the run.
    fn load_part(&self, part: Part) -> LocalBoxFuture<'static, ()> {
        let asked = self.load_part.as_ref().map(|load| load.call1(&JsValue::UNDEFINED, &part.name().into()));
        let loading = asked.filter(|asked| !asked.as_ref().is_ok_and(JsValue::is_undefined)).map(settle);
        Box::pin(async move {
            if let Some(loading) = loading
                && loading.await.is_err()
            {
                pending().await
            }
        })
    }

    fn is_listening(&self) -> bool {
        self.on_event.is_some()
    }

    fn notify(&self, event: &RunEvent) {
        if let Some(listener) = &self.on_event
            && let Ok(event) = to_js(event)
        {
            // A listener's failure is not the query's.
            let _ = listener.call1(&JsValue::UNDEFINED, &event);
        }
    }
}
