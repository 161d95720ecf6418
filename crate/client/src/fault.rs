//! The kinds of failure, by what can be done about them.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// No response at all.
    Network,
    /// With the wait that it asked for, in milliseconds.
    Throttled(Option<f64>),
    /// It may pass: a gateway's error, or a server error that says nothing more.
    Unavailable,
    /// The body stopped, or turned into something else.
    Broken,
    /// The server gave up.
    Timeout,
    /// We gave up.
    Silence,
    TooLarge,
    /// It will not sort this much.
    SortTooLarge,
    SortKeyTooLong,
    /// It will not run this query.
    Refused,
    /// It has refused every form of join keys.
    TakesNoKeys,
    /// It does not take queries in this way.
    WrongMethod,
    /// It sent RDF, so it may be a document.
    Document,
    /// It was speculative, and gave way to a needed request or grew too long.
    BrokenOff,
    /// Asking in another way would not help.
    Final,
}

/// Whether the same query might succeed if it were sent by another method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MethodDoubt {
    None,
    /// The query is as likely to be at fault.
    Possible,
    /// If not the method, it is the address or the credentials.
    Likely,
}

/// Whether a failure shows that the server is out of service for now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OutageSign {
    None,
    /// The request itself may be at fault.
    Possible,
    Certain,
    /// The request was not sent, since an outage is being waited for.
    Held,
}
