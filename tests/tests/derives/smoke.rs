use normkit::*;
use serde::{Deserialize, Serialize};
#[derive(Debug, Clone, Serialize, Deserialize, Entity)]
#[entity(patch)]
#[serde(rename_all = "camelCase")]
pub struct Todo {
    id: u64,
    #[entity(index)]
    user_name: String,
    note: Option<String>,
    kind: Kind,
    a: Option<Vec<std::net::SocketAddrV4>>,
    #[entity(version)]
    v: u32,
    next: Option<Link<Self>>,
}
#[derive(Debug, Clone, PartialEq, Choice)]
pub enum Kind {
    #[choice("a")]
    A,
    #[choice(-1, 0.5)]
    B,
    #[choice(other)]
    Other(Json),
}
#[derive(Debug, Clone, Union)]
#[union(tag = "t")]
pub enum U {
    #[union(value = 1)]
    T(Ref<Todo>),
    P(P<u8>),
    #[union(other)]
    O(Json),
}
#[derive(Debug, Clone, Serialize, Deserialize, Schema)]
pub struct P<T> {
    x: Vec<T>,
    #[serde(flatten)]
    m: std::collections::BTreeMap<String, Json>,
}
#[test]
fn smoke() {
    let _ = (Todo::by_id(5), Todo::by_user_name("x"), Todo::all());
    assert_eq!(
        serde_json::to_string(&TodoPatch::new().note(None).user_name("a").kind(Kind::B)).unwrap(),
        r#"{"note":null,"userName":"a","kind":-1}"#
    );
    let u: U = serde_json::from_str(r#"{"t":1,"id":1,"userName":"a","kind":0.5,"v":1}"#).unwrap();
    assert!(
        serde_json::to_string(&u)
            .unwrap()
            .starts_with(r#"{"t":1,"id":1"#)
    );
}
#[derive(Resource)]
#[resource(path = "/todos/:id", entity = Todo, optimistic, rename_all = "camelCase", delete_many = "ids", configure(get = |c| c.invalid_if_stale()))]
struct Todos { user_id: Option<u64>, #[resource(page)] cursor: Option<String> }
#[derive(Endpoint)]
#[endpoint(get = "/t/:id", output = Todo, error = Json)]
struct G<'a> { id: u64, #[endpoint(header)] x_y: &'a str }
#[derive(Endpoint)]
#[endpoint(get = "/t", output = Download)]
struct D;
#[test]
fn res() {
    assert_eq!(Todos::list().user_id(1).cursor("a").into_call().request().key(), "GET /todos?cursor=a&userId=1");
    let _ = (Todos::get(5), Todos::partial_update(5, TodoPatch::new()), Todos::delete_many([1, 2]), G { id: 1, x_y: "" }.into_call(), D.into_call());
}
