//! A normalized store and client for REST APIs: one copy of each record.
