//! The parser, the printer and the analysis over other people's queries.

use super::algebra::{print, shape};
use crate::syntax::{self, Query};
use crate::{Options, Severity, analyse};
use fastrand::Rng;
use std::path::{Path, PathBuf};

pub const BASE: &str = "http://example.org/base/";

fn corpus(name: &str) -> Option<PathBuf> {
    let shared = std::env::var_os("TRIBUTARY_SHARED")
        .map_or(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared"), PathBuf::from);
    let path = shared.join(name);
    if !path.exists() {
        assert!(std::env::var_os("CI").is_none(), "{} is missing; set TRIBUTARY_SHARED", path.display());
        eprintln!("skipped: {} is missing; set TRIBUTARY_SHARED", path.display());
    }
    path.exists().then_some(path)
}

pub fn real_queries() -> Vec<String> {
    listed_queries("real-queries/queries.jsonl")
}

pub fn wikidata_queries() -> Vec<String> {
    listed_queries("real-queries/wikidata.jsonl")
}

pub fn w3c_queries() -> Vec<String> {
    corpus("w3c").map(|folder| queries_under(&folder)).unwrap_or_default()
}

fn listed_queries(file: &str) -> Vec<String> {
    let lines = corpus(file).map(|path| std::fs::read_to_string(path).unwrap()).unwrap_or_default();
    lines
        .lines()
        .map(|line| {
            serde_json::from_str::<serde_json::Value>(line).unwrap()["query"].as_str().unwrap().to_owned()
        })
        .collect()
}

fn queries_under(folder: &Path) -> Vec<String> {
    let read = |path: PathBuf| match path.extension() {
        None if path.is_dir() => queries_under(&path),
        Some(extension) if extension == "rq" => std::fs::read_to_string(path).into_iter().collect(),
        _ => Vec::new(),
    };
    folder.read_dir().unwrap().flat_map(|entry| read(entry.unwrap().path())).collect()
}

fn parse(text: &str) -> Option<Query> {
    syntax::parse(text, Some(BASE.parse().unwrap()), &syntax::Standalone).ok()
}

fn valid_queries() -> Vec<(String, Query)> {
    let all = [real_queries(), w3c_queries()].concat();
    all.into_iter().filter_map(|text| parse(&text).map(|query| (text, query))).collect()
}

#[test]
fn printing_and_parsing_again_keeps_the_algebra() {
    for (text, query) in valid_queries() {
        let printed = print(&query);
        let again = parse(&printed).unwrap_or_else(|| panic!("{text}\nwas printed as\n{printed}"));
        assert_eq!(shape(&query), shape(&again), "{text}\nwas printed as\n{printed}");
    }
}

/// Oxigraph servers parse with spargebra, which rejects some valid queries until they are mended.
#[test]
fn spargebra_accepts_the_text_that_is_sent_for_every_real_query() {
    for text in real_queries() {
        let query = parse(&text).unwrap();
        let sent = query.printer().query(&query, &query.select);
        spargebra::SparqlParser::new().parse_query(&sent).unwrap_or_else(|error| panic!("{error}\n{sent}"));
        assert_eq!(shape(&query), shape(&parse(&sent).unwrap()), "{text}\nwas sent as\n{sent}");
    }
}

#[test]
fn mutated_and_truncated_queries_get_diagnostics_within_their_text() {
    const PIECES: [&str; 24] = [
        "{",
        "}",
        "(",
        ")",
        "[",
        "]",
        "\"",
        "'''",
        "<",
        ">>",
        "?",
        ".",
        ";",
        "\\",
        "#",
        "😀",
        "“",
        " OPTIONAL ",
        " UNION ",
        " SERVICE ?x ",
        " FILTER ",
        " SELECT * ",
        " MINUS {",
        "\u{0}",
    ];
    let queries = real_queries();
    let (mut broken, mut whole) = (0, 0);
    for (seed, text) in super::seeds(12_000).zip(queries.iter().cycle()) {
        let (mut rng, mut chars) = (Rng::with_seed(seed), text.chars().collect::<Vec<_>>());
        for _ in 0..rng.u8(1..3) {
            let at = rng.usize(..=chars.len());
            let end = chars.len().min(at + rng.usize(..40));
            match rng.u8(..4) {
                0 => chars.truncate(at),
                1 => drop(chars.drain(at..end)),
                2 => drop(chars.splice(at..at, chars[at..end].to_vec())),
                _ => drop(chars.splice(at..at, PIECES[rng.usize(..PIECES.len())].chars())),
            }
        }
        let text: String = chars.into_iter().collect();
        let sources = (0..seed % 3).map(|index| format!("http://example.org/{index}")).collect();
        let analysis = analyse(&text, &Options { sources, ..Options::default() }, false).unwrap();
        for diagnostic in &analysis.diagnostics {
            assert_eq!(
                text[..diagnostic.span.bytes().end].encode_utf16().count(),
                diagnostic.span.to as usize,
                "{text}"
            );
        }
        *(if analysis.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
            &mut broken
        } else {
            &mut whole
        }) += 1;
    }
    assert!(
        queries.is_empty() || broken + whole < 100 || (broken > 10 && whole > 10),
        "{broken} broken, {whole} whole"
    );
}
