//! A client for each of the specs beside this crate.
//!
//! They are compiled here on edition 2024, and the one that is full of keywords also on 2021:
//!
//! ```edition2021
//! normkit::include_api!(mod yard = "keyword_names");
//!
//! fn main() {
//!     let wagon = yard::mod_::r#move("w1").r#type("flat");
//!     let call = normkit::Endpoint::into_call(wagon);
//!     assert_eq!(call.request().url().unwrap(), "/wagons/w1?type=flat");
//! }
//! ```

include!(concat!(env!("OUT_DIR"), "/index.rs"));
