//! Keeps the TypeScript declarations in step with the Rust types. `UPDATE=1 cargo test` rewrites them.
#![cfg(not(target_arch = "wasm32"))]

use serde_aux::serde_introspection::serde_introspect;
use tributary::{
    Algebra, Analysis, CacheEntry, CacheUse, Credentials, Diagnosis, Diagnostic, DiagnosticCode, Edit,
    EndpointOptions, EntryKind, ErrorCode, Evidence, Fix, Limits, Method, Options, OutputFormat, ParsedQuery,
    PatternSources, Plan, PlanNode, QueryForm, Related, Report, RequestOutcome, RequestPurpose,
    RequestRecord, Rewrite, RunEvent, ServiceInfo, Severity, SourceType, Span, Strategy, Verify, Warning,
};
use ts_rs::TS;

macro_rules! declarations {
    ($($name:ty),* $(,)?) => {
        [$(format!("{}export {}\n", <$name>::docs().unwrap_or_default(), <$name>::decl())),*]
    };
}

fn formats() -> String {
    let entries = OutputFormat::ALL.iter().map(|format| {
        let (name, media_type, extensions) = (format.name(), format.media_type(), format.extensions());
        let is_graph = format.suits(QueryForm::Construct);
        format!("  {{ name: {name:?}, mediaType: {media_type:?}, extensions: {extensions:?}, isGraph: {is_graph} }},\n")
    });
    format!("export const FORMATS = [\n{}] as const;\n", String::from_iter(entries))
}

#[test]
fn the_generated_declarations_are_current() {
    let declarations = declarations![
        QueryForm,
        ServiceInfo,
        ParsedQuery,
        Algebra,
        Severity,
        DiagnosticCode,
        Related,
        Edit,
        Evidence,
        Fix,
        Diagnostic,
        Analysis,
        Diagnosis,
        Strategy,
        PlanNode,
        Rewrite,
        PatternSources,
        Plan,
        RequestPurpose,
        RequestOutcome,
        RequestRecord,
        Span,
        Warning,
        CacheUse,
        Report,
        EntryKind,
        CacheEntry,
        RunEvent,
        ErrorCode,
        Credentials,
        Method,
        SourceType,
        EndpointOptions,
        Limits,
        Verify,
        Options,
    ];
    let names: Vec<_> = OutputFormat::ALL.iter().map(|format| format!("{:?}", format.name())).collect();
    let text = format!("{}\nexport type ResultFormat = {};\n", declarations.join("\n"), names.join(" | "));
    // ts-rs marks the values of a map as optional, which would let `undefined` in.
    check("core.ts", &text.replace("[key in string]?:", "[key in string]:"));
}

#[test]
fn the_generated_formats_are_current() {
    check("formats.ts", &formats());
}

#[test]
fn the_generated_option_names_are_current() {
    check(
        "options.ts",
        &format!("export const OPTION_NAMES = {:?} as const;", serde_introspect::<Options>()),
    );
}

#[test]
fn the_generated_flags_are_current() {
    let parts = [
        flags("OPTION_FLAGS", serde_introspect::<Options>(), Options::flags()),
        flags("ENDPOINT_FLAGS", serde_introspect::<EndpointOptions>(), EndpointOptions::flags()),
        format!("export const LIMIT_NAMES = {:?};", serde_introspect::<Limits>()),
    ];
    check("flags.ts", &parts.join("\n"));
}

/// In the shape that Node's `parseArgs` takes, with what it takes to read and explain each.
fn flags(constant: &str, keys: &[&str], fields: Vec<(String, &[&str])>) -> String {
    let entries = keys.iter().zip(fields).filter_map(|(key, (typescript, flag))| {
        let [usage, help] = flag else { return None };
        let (name, argument) = usage.split_once(' ').unwrap_or((usage, ""));
        let takes = match typescript.as_str() {
            "boolean" | "number" | "string" => format!("{typescript:?}"),
            choices if choices.starts_with('"') => format!("[{}]", choices.replace(" |", ",")),
            _ => panic!("{name} cannot give a {typescript}"),
        };
        let (name, kind) = (&name["--".len()..], if typescript == "boolean" { "boolean" } else { "string" });
        let details = format!("key: {key:?}, takes: {takes}, argument: {argument:?}, help: {help:?}");
        Some(format!("  {name:?}: {{ type: {kind:?}, {details} }},\n"))
    });
    format!("export const {constant} = {{\n{}}} as const;\n", String::from_iter(entries))
}

fn check(name: &str, text: &str) {
    let text =
        format!("// Generated from the Rust types by web/tests/declarations.rs; do not edit.\n\n{text}");
    let text: String = text.lines().map(|line| format!("{}\n", line.trim_end())).collect();
    let path = format!("{}/src/generated/{name}", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("UPDATE").is_some() {
        std::fs::write(&path, &text).expect("the folder is writable");
    }
    let current = std::fs::read_to_string(path).unwrap_or_default();
    assert_eq!(current, text, "run `UPDATE=1 cargo test --test declarations`");
}
