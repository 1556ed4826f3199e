//! The clients that the tests run.

normkit::include_api!(pub mod forge = "forge");
normkit::include_api!(pub mod nested = "nested");
normkit::include_api!(pub mod pages = "pages");
normkit::include_api!(pub mod records = "records");
normkit::include_api!(pub mod todos = "todos");
normkit::include_api!(pub mod tuned = "tuned");

/// With no edition.
pub mod first {
    normkit::include_api!(pub mod acts = "first-acts");
    normkit::include_api!(pub mod boats = "first-boats");
    normkit::include_api!(pub mod mail = "first-mail");
    normkit::include_api!(pub mod owls = "first-owls");
    normkit::include_api!(pub mod shopping = "first-shopping");
}

/// With no edition, and `verify = true`.
pub mod verified {
    normkit::include_api!(pub mod acts = "verified-acts");
    normkit::include_api!(pub mod owls = "verified-owls");
}

/// Under edition 2.
pub mod second {
    normkit::include_api!(pub mod acts = "second-acts");
    normkit::include_api!(pub mod boats = "second-boats");
    normkit::include_api!(pub mod mail = "second-mail");
    normkit::include_api!(pub mod moths = "second-moths");
    normkit::include_api!(pub mod owls = "second-owls");
    normkit::include_api!(pub mod shopping = "second-shopping");
    normkit::include_api!(pub mod owls_exempt = "exempt-owls");
    normkit::include_api!(pub mod owls_off = "off-owls");
    normkit::include_api!(pub mod owls_opted_in = "opted-in-owls");
}

/// Specs whose keys repeat or change. They are under edition 2, unless their names say otherwise.
pub mod identity {
    normkit::include_api!(pub mod articles = "identity-articles");
    normkit::include_api!(pub mod boards = "identity-boards");
    normkit::include_api!(pub mod kites = "identity-kites");
    normkit::include_api!(pub mod ports = "identity-ports");
    normkit::include_api!(pub mod queues = "identity-queues");
    normkit::include_api!(pub mod quilts = "identity-quilts");
    normkit::include_api!(pub mod sheds = "identity-sheds");
    normkit::include_api!(pub mod first_articles = "identity-first-articles");
    normkit::include_api!(pub mod first_ports = "identity-first-ports");
    normkit::include_api!(pub mod first_queues = "identity-first-queues");
}

/// Written by hand, and used by `tuned` in the place of its schema `Owner`.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize, normkit::Entity)]
pub struct Person {
    pub id: u64,
    pub name: String,
}
