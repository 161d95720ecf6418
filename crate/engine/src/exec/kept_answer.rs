//! Keeps the whole answer of a query, beside the patterns that it was made from.
//!
//! Which rows a LIMIT or a SAMPLE picks, and which keys a join sends, depend on when replies come. So only the answer
//! itself can give the same rows again under any timing.

use super::scope::Scope;
use crate::endpoint::{Replay, Session, identity_of, shown};
use crate::solutions::{Batches, generate};
use crate::source::RunInputs;
use futures::TryStreamExt;
use futures::future::{join_all, poll_fn};
use std::rc::Rc;
use std::task::Poll;
use tributary_base::credentials::has_password;
use tributary_base::{EndpointOptions, Error, ErrorCode, Warning};
use tributary_plan::analysis::is_repeatable;
use tributary_plan::planner::{Op, Program};
use tributary_store::{Cache, Entry, EntryKind, Header, Recorder, RunCache, Segment, Writer};
use tributary_syntax::{AUTO_LANGUAGE, Query};

/// A query that sends each row's values looks into a great many entries.
const MOST_PARTS: usize = 256;
/// A larger answer that is also far larger than its patterns is joined again sooner than it is read.
const SMALL_ANSWER_BYTES: u64 = 8 << 20;
/// These are about one run, and not about its answer.
const PASSING_WARNINGS: [&str; 4] = ["cache-failed", "cache-damaged", "waiting", "password-exposed"];

/// The entry for this very query, options and data. `None` if its answer may differ from one run to the next.
pub async fn entry(
    query: &Query,
    given: &RunInputs,
    session: &Session,
    cache: &RunCache,
) -> Option<Rc<Entry>> {
    let (options, source, whole) = (&session.options, &query.source, query.whole());
    let is_own = |name: &str| options.functions.iter().any(|own| own == name);
    let calls_own = whole.extension_calls().iter().any(|(name, _)| is_own(name.as_str()));
    if whole.is_volatile() || calls_own || (options.sources.is_empty() && !whole.has_service()) {
        return None;
    }
    let mut parts = vec![
        format!("answer {} {:?}", options.union_default_graph, given.fingerprints(session)?),
        source.text.clone(),
        source.base.as_ref().map(ToString::to_string).unwrap_or_default(),
        source.tokens.iter().filter_map(|token| source.iri(token)).collect::<Vec<_>>().join(" "),
        source
            .extensions
            .language
            .clone()
            .filter(|_| source.text.contains(AUTO_LANGUAGE))
            .unwrap_or_default(),
        options.sources.join(" "),
    ];
    parts.extend(options.initial_bindings.iter().map(|(name, term)| format!("{name}={term}")));
    // Data can name any endpoint, and a document any page or context.
    for (iri, settings) in &options.endpoints {
        let written = |settings: &EndpointOptions| {
            let EndpointOptions { source_type, lenient, delimiter, skip_rows, .. } = settings;
            let reading = (source_type.map(|it| it as u8), lenient, delimiter, skip_rows);
            Some(format!("{} {reading:?}", identity_of(iri, settings, &cache.cache)?))
        };
        let own = written(settings)?;
        parts.extend((Some(&own) != written(&EndpointOptions::default()).as_ref()).then_some(own));
    }
    let parts: Vec<&str> = parts.iter().map(String::as_str).collect();
    Some(cache.entry(cache.cache.digest(&parts, parts.iter().any(|part| has_password(part)))).await)
}

/// The kept answer, if it is whole and nothing newer is known.
pub async fn usable(
    entry: &Entry,
    query: &Query,
    session: &Session,
    cache: &RunCache,
) -> Option<Rc<Segment>> {
    let kept = entry.whole(&[])?;
    let [ended_at, parts, ..] = &kept.header.notes[..] else { return None };
    if !session.options.offline() {
        let (ended_at, parts) = (ended_at.parse::<f64>().ok()?, parts.split_whitespace());
        let is_current =
            join_all(parts.map(|part| cache.written_at(part))).await.iter().all(|at| *at <= ended_at);
        // Each address that data names has to be allowed again.
        (is_current && !query.whole().has_service_variable()).then_some(())?;
    }
    // Once it has given a row, there is no other way to the rest.
    for number in 0..kept.pieces() {
        kept.piece(number, cache).await?;
    }
    Some(Rc::clone(kept))
}

pub fn replay(kept: Rc<Segment>, width: usize, session: &Rc<Session>, cache: &Rc<RunCache>) -> Batches {
    for warning in kept.header.notes[2..].chunks_exact(3) {
        let endpoint = Some(warning[2].clone()).filter(|endpoint| !endpoint.is_empty());
        session.warn(Warning { endpoint, ..Warning::new(&warning[0], &warning[1]) });
    }
    let (session, cache) = (Rc::clone(session), Rc::clone(cache));
    generate(async move |out| {
        let mut replay = Replay::new(&kept, None, (0..width).collect(), &session, &cache);
        while let Some(rows) = replay.next(true).await {
            out.emit(rows).await;
        }
        let message =
            "the kept answer was removed from the cache while it was being read; run the query again";
        if replay.is_whole { Ok(()) } else { Err(Error::new(ErrorCode::CacheFailed, message)) }
    })
}

/// Whether nothing has gone wrong, forgiven or not.
pub fn is_faultless(session: &Session) -> bool {
    let is_fault = |warning: &Warning| {
        warning.incomplete || ["silent-failure", "bad-encoding"].contains(&&*warning.code)
    };
    !session.warnings.borrow().iter().any(is_fault)
}

fn reads_one_pattern(program: &Program) -> bool {
    let mut leaves = 0;
    program.root.each(&mut |node| {
        leaves += usize::from(!matches!(node.op, Op::Select(_) | Op::Sequence(_)));
    });
    // What a source holds may not be known for sure, and is then not kept.
    (leaves, program.placed.len()) == (1, 0) && program.description.is_none()
}

/// Passes the rows on, and at their end keeps them.
pub fn recorded(
    mut batches: Batches,
    columns: Vec<usize>,
    entry: &Rc<Entry>,
    scope: Scope,
    cache: &Rc<RunCache>,
) -> Batches {
    let is_settled = is_repeatable(&scope.context.program.query.whole());
    // That pattern is as good as the answer, which would only take as much room again.
    if cache.is_read_only() || (is_settled && reads_one_pattern(&scope.context.program)) {
        return batches;
    }
    let header = Header {
        kind: EntryKind::Answer,
        text: shown(&without_prologue(&scope.context.program.query)),
        ..Header::default()
    };
    let (mut writer, cache) = (Writer::new(cache, entry, header, columns), Rc::clone(cache));
    generate(async move |out| {
        let session = scope.session();
        while let Some(rows) = batches.try_next().await? {
            writer.push(&rows, &session.terms.borrow());
            out.emit(rows).await;
            let read = session.client.meter().needed_bytes() as u64 + cache.usage.get().bytes;
            if is_settled && writer.bytes() > SMALL_ANSWER_BYTES + 2 * read {
                drop(writer);
                return out.forward(batches).await;
            }
            poll_fn(|context| if cache.has_room(context) { Poll::Ready(()) } else { Poll::Pending }).await;
        }
        let type_errors = scope.type_errors.take_warnings(&scope.context.program.query.source.text);
        type_errors.for_each(|warning| session.warn(warning));
        let parts = cache.entries().into_iter().filter(|it| it.holds_data.get()).map(|it| it.folder.clone());
        writer.header.notes =
            vec![cache.now().to_string(), parts.take(MOST_PARTS).collect::<Vec<_>>().join(" ")];
        for Warning { code, message, endpoint, .. } in session.warnings.borrow().clone() {
            let label = endpoint.as_deref().map(Cache::label).unwrap_or_default();
            let message = endpoint.map_or(message.clone(), |iri| message.replace(&iri, &label));
            if !PASSING_WARNINGS.contains(&&*code) {
                writer.header.notes.extend([code, message, label]);
            }
        }
        writer.header.endpoints =
            session.known_endpoints().iter().map(|endpoint| Cache::label(&endpoint.iri)).collect();
        writer.backdate(cache.began_at - cache.usage.get().age_seconds.unwrap_or(0.0) * 1000.0);
        if is_faultless(session) {
            writer.finish();
        }
        Ok(())
    })
}

/// Without its comments too, in which people leave keys.
fn without_prologue(Query { source, .. }: &Query) -> String {
    let tokens = (0..source.tokens.len())
        .skip_while(|at| !source.is(*at, &["SELECT", "ASK", "CONSTRUCT", "DESCRIBE"]));
    tokens.map(|at| source.text_at(at)).collect::<Vec<_>>().join(" ")
}
