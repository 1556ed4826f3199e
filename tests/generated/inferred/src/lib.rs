//! The clients that the tests run.

normkit::include_api!(pub mod forge = "forge");
normkit::include_api!(pub mod nested = "nested");
normkit::include_api!(pub mod pages = "pages");
normkit::include_api!(pub mod records = "records");
normkit::include_api!(pub mod todos = "todos");
normkit::include_api!(pub mod tuned = "tuned");

/// Written by hand, and used by `tuned` in the place of its schema `Owner`.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize, normkit::Entity)]
pub struct Person {
    pub id: u64,
    pub name: String,
}
