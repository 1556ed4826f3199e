//! The functions that a resource has.

pub struct Member {
    pub name: &'static str,
    pub docs: &'static str,
    pub method: &'static str,
    /// Whether it goes to the list's path, rather than to a record's.
    pub is_on_list: bool,
    pub input: Input,
    pub output: Output,
    /// The constructor of its `Edit`. A read has none.
    pub edit: Option<&'static str>,
}

/// What a member takes after its parameters.
#[derive(Clone, Copy, PartialEq)]
pub enum Input {
    Nothing,
    New,
    Update,
    Patch,
    Record,
    Keys,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    Item,
    List,
    /// An item, or a map of them where the collection is a map.
    Edited,
    Nothing,
}

macro_rules! members {
    ($($name:ident: $method:ident $is_on_list:literal, $input:ident => $output:ident, $edit:expr, $docs:literal;)*) => {
        pub const MEMBERS: &[Member] = &[$(Member {
            name: stringify!($name),
            docs: $docs,
            method: stringify!($method),
            is_on_list: $is_on_list,
            input: Input::$input,
            output: Output::$output,
            edit: $edit,
        }),*];
    };
}

members! {
    get: GET false, Nothing => Item, None, "Reads one record.";
    list: GET true, Nothing => List, None, "Reads the list.";
    create: POST true, New => Edited, Some("push"), "Creates a record, at the end of each list that it matches.";
    unshift: POST true, New => Edited, Some("unshift"), "Creates a record, at the start of each list that it matches.";
    assign: POST true, New => Edited, Some("assign"), "Adds entries to each map that they match.";
    remove: PATCH true, Record => Edited, Some("remove"), "Takes records out of the matching lists, without deleting them.";
    update: PUT false, Update => Item, Some("update"), "Replaces a record, which moves to the lists that it then matches.";
    partial_update: PATCH false, Patch => Item, Some("partial_update"), "Changes some fields of a record, which moves to the lists that it then matches.";
    move_item: PATCH false, Patch => Item, Some("move_item"), "Like `partial_update`, but the record joins at the end of each list, whatever the server's order.";
    delete: DELETE false, Nothing => Nothing, Some("delete"), "Deletes a record, which leaves every list.";
    delete_many: DELETE true, Keys => Nothing, Some("delete_each"), "Deletes the records with these keys. With no keys, the call fails unsent.";
}
