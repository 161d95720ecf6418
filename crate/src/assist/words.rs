//! Completes what the text and the options alone decide: keywords, variables, prefixes and endpoints.

use super::Editing;
use super::cursor::Cursor;
use super::draft::Draft;
use super::outline::Role;
use super::spelling::{Prologue, Speller, declaration};
use super::suggestion::{Completions, Suggestion, SuggestionKind};
use super::tokens::Kind;
use crate::credentials::Redact;
use crate::error::Result;
use std::collections::BTreeSet;

const IN_PROLOGUE: &str = "SELECT,PREFIX,CONSTRUCT,DESCRIBE,ASK,BASE,VERSION";
const IN_CLAUSES: &str =
    "WHERE,DISTINCT,LIMIT,ORDER BY,GROUP BY,HAVING,OFFSET,DESC,ASC,FROM,NAMED,VALUES,REDUCED";
const IN_GROUPS: &str = "OPTIONAL,FILTER,SERVICE,BIND,VALUES,UNION,MINUS,GRAPH,SELECT";
const IN_EXPRESSIONS: &str = "AS,NOT,EXISTS,IN,DISTINCT,SEPARATOR";
const AFTER_SERVICE: &str = "SILENT";
const IN_VALUES: &str = "UNDEF";
const FUNCTIONS: &str = "COUNT,SUM,MIN,MAX,AVG,SAMPLE,GROUP_CONCAT,BOUND,IF,COALESCE,sameTerm,isIRI,isURI,isBlank,\
    isLiteral,isNumeric,STR,LANG,LANGMATCHES,DATATYPE,IRI,URI,BNODE,STRDT,STRLANG,UUID,STRUUID,STRLEN,SUBSTR,UCASE,\
    LCASE,STRSTARTS,STRENDS,CONTAINS,STRBEFORE,STRAFTER,ENCODE_FOR_URI,CONCAT,REGEX,REPLACE,ABS,ROUND,CEIL,FLOOR,RAND,\
    NOW,YEAR,MONTH,DAY,HOURS,MINUTES,SECONDS,TIMEZONE,TZ,MD5,SHA1,SHA256,SHA384,SHA512,TRIPLE,SUBJECT,PREDICATE,OBJECT,\
    isTRIPLE,LANGDIR,hasLANG,hasLANGDIR,STRLANGDIR";

/// Every word of the language, for an editor to colour.
pub fn keywords() -> BTreeSet<&'static str> {
    let lists = [IN_PROLOGUE, IN_CLAUSES, IN_GROUPS, IN_EXPRESSIONS, AFTER_SERVICE, IN_VALUES, FUNCTIONS];
    lists.iter().flat_map(|list| list.split([',', ' '])).collect()
}

fn starts(word: &str, typed: &str) -> bool {
    word.get(..typed.len()).is_some_and(|start| start.eq_ignore_ascii_case(typed))
}

pub fn starts_keyword(typed: &str) -> bool {
    IN_GROUPS.split(',').chain([IN_VALUES]).any(|word| starts(word, typed))
}

/// The keywords, variables, prefixes and endpoints that may be written at the cursor. It fails only if the options
/// are invalid.
pub fn complete_syntax(editing: Editing<'_>) -> Result<Completions> {
    let draft = Draft::read(editing).map_err(Redact::redacted)?;
    let Some(cursor) = Cursor::of(&draft) else { return Ok(Completions::none(&draft)) };
    let role = cursor.place.role;
    let mut suggestions = Vec::new();
    if role == Role::Endpoint && cursor.kind != Kind::Variable {
        suggestions.extend(endpoints(&draft, &cursor));
    }
    let is_empty = cursor.kind == Kind::End;
    if cursor.kind == Kind::Variable || (is_empty && editing.is_explicit && role != Role::Predicate) {
        suggestions.extend(variables(&draft, &cursor));
    }
    // One letter is too little to go on, and `a` is a whole word.
    if (cursor.kind == Kind::Word || is_empty) && (editing.is_explicit || cursor.typed.len() > 1) {
        suggestions.extend(words(&draft, &cursor));
        suggestions.extend(prefixes(&draft, &cursor));
    }
    Ok(Completions::at(&draft, &cursor, suggestions))
}

fn words(draft: &Draft<'_>, cursor: &Cursor<'_>) -> Vec<Suggestion> {
    let follows_semicolon = cursor.token > 0 && draft.tokens[cursor.token - 1].text == ";";
    let (keywords, functions) = match cursor.place.role {
        Role::Prologue => (IN_PROLOGUE, ""),
        Role::Clause => (IN_CLAUSES, FUNCTIONS),
        Role::Subject | Role::AfterObject => (IN_GROUPS, ""),
        Role::Predicate if follows_semicolon && !cursor.typed.is_empty() => (IN_GROUPS, ""),
        Role::Expression => (IN_EXPRESSIONS, FUNCTIONS),
        Role::Endpoint => (AFTER_SERVICE, ""),
        Role::Value => (IN_VALUES, ""),
        _ => ("", ""),
    };
    let matching = |list: &'static str, kind| {
        let words = list.split_terminator(',').filter(|word| starts(word, cursor.typed));
        words.map(move |word| Suggestion::new(kind, word.to_owned()))
    };
    matching(keywords, SuggestionKind::Keyword).chain(matching(functions, SuggestionKind::Function)).collect()
}

fn variables(draft: &Draft<'_>, cursor: &Cursor<'_>) -> Vec<Suggestion> {
    if matches!(
        cursor.place.role,
        Role::Prologue | Role::PrefixName | Role::Namespace | Role::AfterObject | Role::Value
    ) {
        return Vec::new();
    }
    let (typed, mut seen) = (cursor.typed.get(1..).unwrap_or_default().to_lowercase(), BTreeSet::new());
    let others = draft
        .tokens
        .iter()
        .filter(|token| token.kind == Kind::Variable && !cursor.range.contains(&token.start));
    let names = others.map(|token| token.text).filter(|name| name.len() > 1 && seen.insert(&name[1..]));
    // A name that is typed in full comes first, so that Tab does not make another of it.
    let mut ranked = [Vec::new(), Vec::new(), Vec::new()];
    for name in names {
        let lower = name[1..].to_lowercase();
        let Some(at) = lower.find(&typed).filter(|at| *at == 0 || typed.len() > 1) else { continue };
        ranked[usize::from(lower != typed) + usize::from(at > 0)]
            .push(Suggestion::new(SuggestionKind::Variable, name.to_owned()));
    }
    ranked.concat()
}

/// The query's own, and well-known ones that declare themselves when they are picked.
fn prefixes(draft: &Draft<'_>, cursor: &Cursor<'_>) -> Vec<Suggestion> {
    let role = cursor.place.role;
    if matches!(role, Role::Prologue | Role::Namespace | Role::AfterObject | Role::Endpoint) {
        return Vec::new();
    }
    let (speller, prologue) = (Speller::new(draft, None, None), Prologue::of(draft));
    let suggest = |(name, namespace, is_declared): (&str, &str, bool)| {
        let (text, declaration) = match role {
            Role::PrefixName if is_declared => return None,
            Role::PrefixName => (format!("{name}: <{namespace}>"), None),
            _ if is_declared => (format!("{name}:"), None),
            // Each Wikibase has a `wd:` of its own.
            _ if cursor.typed.is_empty() || draft.setting.suggested_namespace(name).is_none() => return None,
            _ => (format!("{name}:"), Some(prologue.with(&declaration(name, namespace)))),
        };
        let iri = (role != Role::PrefixName).then(|| namespace.to_owned());
        Some(Suggestion { iri, declaration, ..Suggestion::new(SuggestionKind::Prefix, text) })
    };
    speller.prefixes().filter(|(name, ..)| starts(name, cursor.typed)).filter_map(suggest).collect()
}

/// Those that the query or the options name.
fn endpoints(draft: &Draft<'_>, cursor: &Cursor<'_>) -> Vec<Suggestion> {
    let (options, called) = (draft.editing.options, draft.called_endpoints());
    let (typed, mut seen) = (cursor.typed.trim_start_matches('<').to_lowercase(), BTreeSet::new());
    let known = options.endpoints.keys().chain(&options.sources).chain(&called);
    let is_offered = |endpoint: &&String| {
        endpoint.to_lowercase().contains(&typed)
            && oxiri::Iri::parse(endpoint.as_str()).is_ok()
            && seen.insert((*endpoint).clone())
    };
    known
        .filter(is_offered)
        .map(|endpoint| Suggestion::new(SuggestionKind::Endpoint, format!("<{endpoint}>")))
        .collect()
}
