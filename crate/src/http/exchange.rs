//! One request, made on a thread of its own and handed over as it arrives.

use super::agents::Agents;
use async_fn_stream::try_fn_stream;
use futures::channel::{mpsc, oneshot};
use futures::executor::block_on;
use futures::{SinkExt, StreamExt};
use std::io::{ErrorKind, Read};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use tributary_client::{HttpRequest, HttpResponse};
use ureq::http::{Request, Response, Uri};
use ureq::{Agent, Body, ResponseExt};

const CHUNK_BYTES: usize = 64 << 10;
/// Past this many chunks, a slow reader holds the server back.
const CHUNKS_AHEAD: usize = 4;
const MOST_REDIRECTS: u32 = 10;
const THREAD_ENDED: &str = "the thread of the request ended early";

/// An empty chunk marks the end, so that a thread that dies cannot pass for a whole body.
type Chunk = Result<Vec<u8>, String>;

struct Head {
    status: u16,
    headers: Vec<(String, String)>,
    redirected_to: Option<String>,
}

pub async fn send(request: HttpRequest, agents: Rc<Agents>) -> Result<HttpResponse, String> {
    let uri = uri_of(&request.url)?;
    let loan = agents.lend(&uri)?;
    let (agent, is_finished) = (loan.agent.clone(), Arc::clone(&loan.is_finished));
    let (head_sender, head) = oneshot::channel();
    let (chunk_sender, mut chunks) = mpsc::channel(CHUNKS_AHEAD);
    let work = move || match call(&agent, &uri, request) {
        Ok(response) => {
            _ = head_sender.send(Ok(head_of(&response, &uri)));
            forward(response.into_body(), chunk_sender, &is_finished);
        }
        Err(error) => _ = head_sender.send(Err(error.to_string())),
    };
    std::thread::Builder::new().name("tributary-http".to_owned()).spawn(work).map_err(|e| e.to_string())?;
    let Head { status, headers, redirected_to } = head.await.map_err(|_| THREAD_ENDED)??;
    let body = try_fn_stream(|out| async move {
        let _loan = loan;
        loop {
            match chunks.next().await.ok_or(THREAD_ENDED)?? {
                chunk if chunk.is_empty() => return Ok(()),
                chunk => out.emit(chunk).await,
            }
        }
    });
    Ok(HttpResponse { status, headers, redirected_to, body: body.boxed_local() })
}

/// Tinyproxy's own pages have statuses that would put the blame on the endpoint.
fn status_of(response: &Response<Body>) -> u16 {
    let is_tinyproxy =
        response.headers().get("server").is_some_and(|name| name.as_bytes().starts_with(b"tinyproxy"));
    match response.status().as_u16() {
        401 if is_tinyproxy => 407,
        500 if is_tinyproxy => 502,
        status => status,
    }
}

/// An IRI may have characters that a request may not.
fn uri_of(iri: &str) -> Result<Uri, String> {
    let mut uri = String::with_capacity(iri.len());
    for byte in iri.bytes() {
        if byte.is_ascii_graphic() && !b"\"<>`".contains(&byte) {
            uri.push(byte.into());
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    uri.parse().map_err(|why| format!("{why}; write a host that is not ASCII in its xn-- form"))
}

fn call(agent: &Agent, uri: &Uri, request: HttpRequest) -> Result<Response<Body>, ureq::Error> {
    let head = request
        .headers
        .iter()
        .fold(Request::builder().uri(uri), |head, (name, value)| head.header(name, value));
    let redirects = if request.follow_redirects { MOST_REDIRECTS } else { 0 };
    match request.body {
        Some(body) => run(agent, head.method("POST").body(body)?, redirects),
        None => run(agent, head.body(())?, redirects),
    }
}

fn run(
    agent: &Agent,
    request: Request<impl ureq::AsSendBody>,
    redirects: u32,
) -> Result<Response<Body>, ureq::Error> {
    match redirects {
        0 => agent.run(request),
        _ => agent.run(agent.configure_request(request).max_redirects(redirects).build()),
    }
}

fn head_of(response: &Response<Body>, asked: &Uri) -> Head {
    let headers = response.headers().iter();
    Head {
        status: status_of(response),
        headers: headers
            .map(|(name, value)| (name.to_string(), String::from_utf8_lossy(value.as_bytes()).into_owned()))
            .collect(),
        redirected_to: (response.get_uri() != asked).then(|| response.get_uri().to_string()),
    }
}

fn forward(body: Body, mut chunks: mpsc::Sender<Chunk>, is_finished: &AtomicBool) {
    let (mut reader, mut buffer) = (body.into_reader(), vec![0; CHUNK_BYTES]);
    let last = loop {
        match reader.read(&mut buffer) {
            Ok(0) => break Ok(Vec::new()),
            Ok(length) if block_on(chunks.feed(Ok(buffer[..length].to_vec()))).is_err() => return,
            Ok(_) => {}
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => break Err(error.to_string()),
        }
    };
    drop(reader);
    is_finished.store(last.is_ok(), Ordering::Release);
    _ = block_on(chunks.feed(last));
}
