use crate::server::{RESULTS, Server, respond, results};
use crate::{lines, options, quads, transport};
use futures::executor::block_on;
use futures::future::LocalBoxFuture;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;
use tributary::{
    Cache, EndpointOptions, EntryKind, ErrorCode, Federator, HttpRequest, HttpResponse, HttpTransport,
    Options, Transport,
};

const DATA: &str = r#":a :name "Ada"@en ; :born 1815 ; :home [ :in :london ] .
    :b :name "Alan" ; :born 1912 ; :said <<( :a :born "x"^^:type )>> . :c :born 1906.5 ."#;
const KEYED: &str =
    "SELECT ?n { VALUES ?s { :a :b :c } SERVICE <http://kept.example/sparql> { ?s :name ?n } }";
const FIRST: &str =
    "SELECT ?s { SERVICE <http://kept.example/sparql> { ?s :born ?y ; ?p ?o } } ORDER BY ?y LIMIT 1";
const DOCUMENT: &str = "SELECT ?y { SERVICE <http://kept.example/data.trig> { :c :born ?y } }";

/// Gives the server an address that does not change with its port.
struct Rerouted(HttpTransport, Option<String>);

impl Transport for Rerouted {
    fn send(&self, request: HttpRequest) -> LocalBoxFuture<'static, Result<HttpResponse, String>> {
        let origin = self.1.as_ref().expect("no request is sent offline").trim_end_matches("/sparql");
        self.0.send(HttpRequest { url: request.url.replace("http://kept.example", origin), ..request })
    }

    fn sleep(&self, milliseconds: f64) -> LocalBoxFuture<'static, ()> {
        self.0.sleep(milliseconds)
    }

    fn now(&self) -> f64 {
        self.0.now()
    }
}

fn server() -> Server {
    let data = quads(DATA);
    Server::new(move |request, stream| match request.target.as_str() {
        "/data.trig" => respond(stream, 200, "Content-Type: application/trig", crate::trig(DATA).as_bytes()),
        _ => respond(stream, 200, RESULTS, &results(&request.query(), &data)),
    })
}

fn online(server: &Server, cache: &Cache, options: Options) -> Federator {
    Federator::new(Rerouted(transport(), Some(server.url.clone())))
        .with_options(options)
        .with_cache(cache.clone())
}

fn offline(cache: Cache) -> Federator {
    Federator::new(Rerouted(transport(), None)).with_options(options().with_offline(true)).with_cache(cache)
}

fn empty_folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    _ = fs::remove_dir_all(&folder);
    folder
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths(folder).filter(|path| path.is_dir()).flat_map(|path| paths(&path)).collect()
}

/// The fixture is what `KEYED`, `FIRST` and `DOCUMENT` left in a folder when the format was made. It must never be recorded again.
#[test]
fn a_folder_of_version_1_gives_its_answers_and_serves_edited_queries() {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/support/fixtures/cache-v1");
    let copy = empty_folder("cache-v1");
    for file in files_in(&fixture) {
        let target = copy.join(file.strip_prefix(&fixture).unwrap());
        fs::create_dir_all(target.parent().unwrap()).unwrap();
        fs::copy(file, target).unwrap();
    }
    let federator = offline(Cache::in_folder(copy));
    for (query, is_replay, expected) in [
        (KEYED, true, &[r#"?n="Ada"@en"#, r#"?n="Alan""#][..]),
        (FIRST, true, &["?s=<a>"]),
        (DOCUMENT, false, &[r#"?y="1906.5"^^<decimal>"#]),
        (
            "SELECT ?who { VALUES ?who { :c :b } SERVICE <http://kept.example/sparql> { ?who :name ?as } }",
            false,
            &["?who=<b>"],
        ),
        (
            "SELECT ?v { SERVICE <http://kept.example/sparql> { ?s :born ?y ; ?p ?v } FILTER(?y > 1900 && isTRIPLE(?v)) }",
            false,
            &[r#"?v=<<( <a> <born> "x"^^<type> )>>"#],
        ),
        (
            "SELECT ?p { SERVICE <http://kept.example/sparql> { ?s :born ?y ; ?p ?v } FILTER(isBlank(?v)) }",
            false,
            &["?p=<home>"],
        ),
    ] {
        assert_eq!(lines(&federator, query).unwrap(), expected, "{query}");
        let execution = federator.execution(query).unwrap();
        while block_on(execution.next_batch()).unwrap().is_some() {}
        let (report, used) = (execution.report(), execution.report().cache.unwrap());
        assert!(report.complete && report.warnings.is_empty() && used.age_seconds > Some(0.0), "{report:?}");
        assert_eq!(used.is_replay, is_replay, "{query}");
    }
    let error =
        lines(&federator, KEYED.replace(":c", ":d").replace("SERVICE", "SERVICE SILENT")).unwrap_err();
    assert_eq!(error.code, ErrorCode::NotKept);
    assert!(error.message.contains("such as <http://example.org/d>, of { ?s :name ?n . }"), "{error}");
}

#[test]
fn a_folder_holds_no_secret_and_is_cleared_without_harm_to_other_files() {
    let (server, folder) = (server(), empty_folder("cache-secrets"));
    let cache = Cache::in_folder(&folder);
    let as_user = |token: &str| {
        let settings = EndpointOptions::new().with_header("Authorization", format!("Bearer {token}"));
        let before = server.requests().len();
        let federator =
            online(&server, &cache, options().with_endpoint("http://kept.example/sparql", settings));
        assert_eq!(lines(&federator, KEYED).unwrap().len(), 2);
        server.requests().len() > before
    };
    assert_eq!(["hunter2", "hunter2", "other"].map(as_user), [true, false, true]);
    let files = files_in(&folder);
    assert!(!files.iter().any(|file| String::from_utf8_lossy(&fs::read(file).unwrap()).contains("hunter2")));

    let entries = block_on(cache.entries()).unwrap();
    let patterns = entries.iter().filter(|entry| entry.kind == EntryKind::Pattern);
    assert_eq!(Vec::from_iter(patterns.map(|entry| (entry.rows, entry.keys))), [(2, Some(3)); 2]);
    let notes = files[0].with_file_name("notes.txt");
    fs::write(&notes, "mine").unwrap();
    block_on(cache.clear(Some("http://other.example/sparql"))).unwrap();
    assert_eq!(files_in(&folder).len(), files.len() + 1);
    block_on(cache.clear(Some("http://kept.example/sparql"))).unwrap();
    assert_eq!(files_in(&folder), [notes]);
}

#[test]
fn what_is_too_old_or_refreshed_is_fetched_again() {
    let (server, cache) = (server(), Cache::in_memory());
    let asks = |cache: &Cache, options: Options| {
        let before = server.requests().len();
        assert_eq!(lines(&online(&server, cache, options), KEYED).unwrap().len(), 2);
        server.requests().len() > before
    };
    assert!(asks(&cache, options()) && !asks(&cache, options()));
    assert!(asks(&cache.clone().with_max_age(Duration::ZERO), options()));
    assert!(asks(&cache, options().with_refresh(true)) && !asks(&cache, options()));
    assert!(asks(&cache, options().with_verify(tributary::Verify::Always)));
}
