//! Completion, hover and what an endpoint holds.
