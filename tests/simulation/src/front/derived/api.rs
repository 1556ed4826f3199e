//! What a user would write after reading `openapi.yaml`. Paging is its only setting.

use normkit::{Collection, Endpoint, Entity, Paging, Resource, Schema};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Entity)]
#[entity(patch)]
pub struct Project {
    pub id: i64,
    pub name: String,
    pub open_tasks: Option<i64>,
}

#[derive(Serialize, Deserialize, Entity)]
#[entity(patch)]
pub struct Task {
    pub id: i64,
    pub name: String,
    pub project_id: i64,
    pub done: bool,
    pub notes: Option<String>,
}

#[derive(Serialize, Deserialize, Entity)]
#[entity(patch)]
pub struct Comment {
    pub id: i64,
    pub name: String,
}

#[derive(Serialize, Deserialize, Entity)]
#[entity(patch)]
pub struct Label {
    pub id: i64,
    pub name: String,
}

#[derive(Serialize, Deserialize, Entity)]
pub struct Event {
    pub id: i64,
    pub name: String,
}

#[derive(Serialize, Deserialize, Schema)]
pub struct Stats {
    pub open: i64,
    pub done: i64,
    pub comments: i64,
}

#[derive(Serialize, Deserialize, Schema)]
#[serde(bound(deserialize = "T: normkit::Model"))]
pub struct Page<T> {
    pub results: Collection<T>,
    pub total: i64,
    pub has_more: bool,
}

#[derive(Serialize)]
pub struct Naming {
    pub name: String,
}

#[derive(Serialize)]
pub struct NewTask {
    pub name: String,
    pub project_id: i64,
    pub done: bool,
}

#[derive(Serialize)]
pub struct Selection {
    pub ids: Vec<i64>,
}

#[derive(Resource)]
#[resource(path = "/projects/:id", entity = Project, new = Naming)]
pub struct Projects;

#[derive(Resource)]
#[resource(path = "/tasks/:id", entity = Task, new = NewTask)]
pub struct Tasks {
    project_id: Option<i64>,
    done: Option<bool>,
}

#[derive(Resource)]
#[resource(path = "/tasks/:task_id/comments/:id", entity = Comment, new = Naming)]
pub struct Comments {
    task_id: i64,
}

#[derive(Resource)]
#[resource(path = "/labels/:id", entity = Label, new = Naming, list = Page<Label>)]
#[resource(configure(list = |call| call.paging(paging())))]
pub struct Labels {
    sort: Option<String>,
}

#[derive(Endpoint)]
#[endpoint(get = "/backlog", output = Page<Task>, configure = |call| call.paging(paging()))]
pub struct Backlog {
    pub done: bool,
}

#[derive(Endpoint)]
#[endpoint(get = "/events", output = Collection<Event>)]
pub struct Events;

#[derive(Endpoint)]
#[endpoint(get = "/stats", output = Stats)]
pub struct GetStats;

#[derive(Endpoint)]
#[endpoint(post = "/tasks/:id/repeat", output = Task)]
pub struct Repeat {
    pub id: i64,
}

#[derive(Endpoint)]
#[endpoint(post = "/tasks/bulk")]
pub struct Finish {
    #[endpoint(body)]
    pub selection: Selection,
}

fn paging() -> Paging {
    Paging::page("page")
        .items("results")
        .total("total")
        .has_more("has_more")
}
