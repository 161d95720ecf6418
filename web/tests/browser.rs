//! The bindings in a real browser, against an endpoint on another origin that `npm test` starts.
#![cfg(target_arch = "wasm32")]

use js_sys::{JSON, Object, Reflect};
use tributary_web::Run;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;
use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};

wasm_bindgen_test_configure!(run_in_browser);

fn endpoint() -> &'static str {
    let endpoint = option_env!("TRIBUTARY_TEST_ENDPOINT").unwrap_or_default();
    assert!(!endpoint.is_empty(), "run this through `npm test -- wasm`, which starts the endpoint");
    endpoint
}

fn get(object: &JsValue, key: &str) -> JsValue {
    Reflect::get(object, &key.into()).expect("an object")
}

fn start(query: &str) -> Run {
    let host = Object::new();
    Reflect::set(&host, &"fetch".into(), &get(&js_sys::global(), "fetch")).expect("an object");
    Run::new(query, Object::new().into(), &host).expect("a valid query")
}

#[wasm_bindgen_test]
async fn joins_local_data_with_an_endpoint_on_another_origin() {
    assert!(
        !endpoint()
            .starts_with(&format!("{}/", get(&js_sys::global(), "origin").as_string().expect("a page")))
    );
    let run = start(&format!(
        "SELECT (SUM(?n * ?o) AS ?sum) {{ ?s <urn:times> ?n SERVICE <{}> {{ ?s ?p ?o }} }}",
        endpoint()
    ));
    let loading = run.add_data(b"<http://example.org/a> <urn:times> 14 .".to_vec(), Object::new().into());
    JsFuture::from(loading).await.expect("valid data");

    let batch = JsFuture::from(run.next_batch()).await.expect("rows");
    assert_eq!(get(&batch, "text"), "http://www.w3.org/2001/XMLSchema#integer42");
    assert!(JsFuture::from(run.next_batch()).await.expect("the end").is_undefined());

    let report = run.report().expect("a report");
    assert_eq!(get(&report, "complete"), true, "{:?}", JSON::stringify(&report));
    assert_eq!(get(&get(&get(&report, "requests"), "0"), "status"), 200);
}

#[wasm_bindgen_test]
async fn an_abort_rejects_the_read_that_is_under_way() {
    let run = start(&format!("SELECT * {{ SERVICE <{}> {{ ?s ?p ?o }} }}", endpoint()));
    let pending = JsFuture::from(run.next_batch());
    run.abort();
    assert_eq!(get(&pending.await.expect_err("an abort"), "code"), "aborted");
    assert_eq!(get(&run.report().expect("a report"), "complete"), false);
}
