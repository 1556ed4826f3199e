//! The examples in the README and the manual, as doctests. A new page goes into `pages.rs`.

pub mod guide;
mod pages;
