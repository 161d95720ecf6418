//! Reads a document with the JSON-LD contexts that it names: the reader says which it lacks, they are got, and it
//! starts again.

use crate::endpoint::{MAX_CONTEXT_BYTES, Session, fetch_context, keep_contexts};
use std::cell::RefCell;
use std::collections::BTreeMap;
use tributary_base::{ErrorCode, Result};
use tributary_documents::{Contents, Context, Contexts, Data, MissingContext, Outcome, ReadOptions};
use tributary_rows::Dictionary;

/// For one document.
const MAX_CONTEXTS: usize = 32;

/// Whose text names a context. That decides where the context may lie.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Author {
    /// May name only public addresses, unless `allow` says otherwise.
    PublicServer,
    PrivateServer,
    /// May also name what `read_context` gives, such as files.
    Caller,
}

impl Author {
    pub fn server(is_private: bool) -> Self {
        if is_private { Self::PrivateServer } else { Self::PublicServer }
    }
}

/// `terms` is not borrowed while a context is awaited.
pub async fn read_document(
    data: &Data<'_>,
    options: &ReadOptions<'_>,
    document_author: Author,
    session: &Session,
    terms: &RefCell<Dictionary>,
) -> Result<Contents> {
    // The most trusted author among the contexts that name each URL.
    let mut authors: BTreeMap<String, Author> = BTreeMap::new();
    let mut contexts = Contexts::default();
    loop {
        let outcome = tributary_documents::read_with(
            data,
            options,
            &contexts,
            &mut terms.borrow_mut(),
            &session.budget.share(),
        );
        let missing = match outcome? {
            Outcome::Read(contents) => {
                session.in_cache(|_| keep_contexts(session)).await;
                return Ok(contents);
            }
            Outcome::NeedsContexts(missing) => missing,
        };
        if contexts.count() + missing.len() > MAX_CONTEXTS {
            let error = data.invalid(format!("it needs more than {MAX_CONTEXTS} JSON-LD contexts"));
            return Err(error.with_code(ErrorCode::LimitExceeded));
        }
        for MissingContext { url, is_named_by_document } in missing {
            let named_by = authors.get(&url).copied().max(is_named_by_document.then_some(document_author));
            let named_by = named_by.unwrap_or(Author::PublicServer);
            let (context, author) = get_context(&url, named_by, data, options, session).await?;
            for named in context.named_contexts() {
                let known = authors.entry(named.to_owned()).or_insert(author);
                *known = author.max(*known);
            }
            contexts.insert(url, context);
        }
    }
}

async fn get_context(
    url: &str,
    named_by: Author,
    data: &Data<'_>,
    options: &ReadOptions<'_>,
    session: &Session,
) -> Result<(Context, Author)> {
    let unreadable = |why: &str| data.invalid(format!("its JSON-LD context {url} cannot be read: {why}"));
    if let Some(read) = options.read_context.filter(|_| named_by == Author::Caller)
        && let Some(bytes) = read(url).await.map_err(|why| unreadable(&why))?
    {
        if bytes.len() > MAX_CONTEXT_BYTES {
            let error =
                unreadable(&format!("it is over {} MiB, the limit for a context", MAX_CONTEXT_BYTES >> 20));
            return Err(error.with_code(ErrorCode::LimitExceeded));
        }
        return Ok((Context::new(url, &bytes, data)?, Author::Caller));
    }
    match url.split_once(':').map(|(scheme, _)| scheme.to_ascii_lowercase()).as_deref() {
        Some("http" | "https") => {}
        Some(_) => {
            return Err(unreadable("only http and https are fetched; write the context into the document"));
        }
        None => return Err(unreadable("its URL is relative, and there is no baseIRI")),
    }
    let fetched = fetch_context(session, url, named_by > Author::PublicServer).await.map_err(|error| {
        let message = format!("{}: its JSON-LD context could not be fetched: {}", data.name, error.message);
        error.with_message(message)
    })?;
    Ok((Context::new(&fetched.url, &fetched.bytes, data)?, named_by.min(Author::server(fetched.is_private))))
}
