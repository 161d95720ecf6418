//! Helps to write a query: completion, hover and what an endpoint holds.
