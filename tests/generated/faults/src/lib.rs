//! The clients that the tests run: one for each file in `specs`.

normkit::include_api!(pub mod action_under_singleton = "action_under_singleton");
normkit::include_api!(pub mod bulk_spares_items = "bulk_spares_items");
normkit::include_api!(pub mod cascade = "cascade");
normkit::include_api!(pub mod child_changes_parent = "child_changes_parent");
normkit::include_api!(pub mod count_after_delete = "count_after_delete");
normkit::include_api!(pub mod deleted_comes_back = "deleted_comes_back");
normkit::include_api!(pub mod derived_view = "derived_view");
normkit::include_api!(pub mod documents = "documents");
normkit::include_api!(pub mod effect_on_other_route = "effect_on_other_route");
normkit::include_api!(pub mod filter_through_relation = "filter_through_relation");
normkit::include_api!(pub mod inverse_relation = "inverse_relation");
normkit::include_api!(pub mod keyless_singleton = "keyless_singleton");
normkit::include_api!(pub mod messages = "messages");
normkit::include_api!(pub mod other_end = "other_end");
normkit::include_api!(pub mod posts = "posts");
normkit::include_api!(pub mod read_beneath_item = "read_beneath_item");
normkit::include_api!(pub mod read_beside_list = "read_beside_list");
normkit::include_api!(pub mod rpc_route = "rpc_route");
normkit::include_api!(pub mod side_effect = "side_effect");
normkit::include_api!(pub mod soft_delete = "soft_delete");
normkit::include_api!(pub mod summary_answers_detail = "summary_answers_detail");
normkit::include_api!(pub mod tasks = "tasks");
normkit::include_api!(pub mod twin_record = "twin_record");
normkit::include_api!(pub mod undecodable_write = "undecodable_write");
normkit::include_api!(pub mod upsert_by_post = "upsert_by_post");
normkit::include_api!(pub mod wrong_stub_list = "wrong_stub_list");
