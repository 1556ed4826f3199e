//! The main input: projects that hold build types, in the shape of Data Client's own benchmark.
#![allow(missing_docs, reason = "the fields are the input's")]

use normkit::http::Response;
use normkit::{Call, Client, Entity, Method, Ref, Request, Schema};
use serde::{Deserialize, Serialize};

use crate::Random;

/// The usual number of projects, which makes about 500 kB.
pub const USUAL_COUNT: usize = 700;

/// The same records as owned structs that know nothing of a store.
pub mod plain {
    use serde::{Deserialize, Serialize};

    #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
    pub struct Projects {
        pub project: Vec<Project>,
    }

    #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
    #[serde(rename_all = "camelCase")]
    pub struct Project {
        pub id: String,
        pub internal_id: String,
        pub name: String,
        pub parent_project_id: String,
        pub archived: bool,
        pub read_only: bool,
        pub build_types: BuildTypes,
    }

    #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
    #[serde(rename_all = "camelCase")]
    pub struct BuildTypes {
        pub build_type: Vec<BuildType>,
    }

    #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
    #[serde(rename_all = "camelCase")]
    pub struct BuildType {
        pub id: String,
        pub internal_id: String,
        pub name: String,
        pub r#type: String,
        pub paused: bool,
        pub project_id: String,
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, Schema)]
pub struct Projects {
    pub project: Vec<Ref<Project>>,
}

#[derive(Debug, Clone, Serialize, Deserialize, Entity)]
#[serde(rename_all = "camelCase")]
pub struct Project {
    pub id: String,
    pub internal_id: String,
    pub name: String,
    pub parent_project_id: String,
    pub archived: bool,
    pub read_only: bool,
    pub build_types: BuildTypes,
}

#[derive(Debug, Clone, Serialize, Deserialize, Schema)]
#[serde(rename_all = "camelCase")]
pub struct BuildTypes {
    pub build_type: Vec<Ref<BuildType>>,
}

#[derive(Debug, Clone, Serialize, Deserialize, Entity)]
#[serde(rename_all = "camelCase")]
pub struct BuildType {
    pub id: String,
    pub internal_id: String,
    pub name: String,
    pub r#type: String,
    pub paused: bool,
    pub project_id: String,
}

/// The endpoint, built anew for each use as an app's is.
pub fn list() -> Call<Projects> {
    Call::new(Request::pattern(Method::GET, "/projects"))
}

/// Stores a response to [`list`], and reads it back.
pub fn store_and_read(client: &Client, response: &Response) -> Ref<Projects> {
    client
        .set_http_response(list(), response.clone())
        .expect("the response decodes");
    read(client)
}

/// What the store has for [`list`].
pub fn read(client: &Client) -> Ref<Projects> {
    let state = client.peek(list()).into_result();
    state.expect("it is stored").expect("it decodes")
}

/// `count` projects, with three build types each on average.
pub fn generate(count: usize) -> plain::Projects {
    let random = &mut Random::new(1);
    let mut project: Vec<_> = (0..count).map(|number| project(random, number)).collect();
    for number in 0..count * 3 {
        let owner = &mut project[random.below(count)];
        let name = random.words(2, " ");
        owner.build_types.build_type.push(plain::BuildType {
            id: format!("{}_{}{number}", owner.id, random.word()),
            internal_id: format!("bt{}", 10_000 + number),
            name,
            r#type: ["regular", "composite", "deployment"][random.below(3)].to_owned(),
            paused: random.below(10) == 0,
            project_id: owner.id.clone(),
        });
    }
    plain::Projects { project }
}

fn project(random: &mut Random, number: usize) -> plain::Project {
    let (parent, name) = (random.words(2, "_"), random.words(2, ""));
    plain::Project {
        id: format!("{parent}_{name}{number}"),
        internal_id: format!("project{}", 1_000 + number),
        name,
        parent_project_id: parent,
        archived: random.below(10) == 0,
        read_only: random.below(2) == 0,
        build_types: plain::BuildTypes {
            build_type: Vec::new(),
        },
    }
}

/// The same records, with one in a hundred renamed.
pub fn with_changes(mut projects: plain::Projects) -> plain::Projects {
    let (mut random, mut count) = (Random::new(2), 0);
    let mut visit = |name: &mut String| {
        count += 1;
        if count % 100 == 0 {
            *name = random.words(2, " ");
        }
    };
    for project in &mut projects.project {
        visit(&mut project.name);
        let build_types = project.build_types.build_type.iter_mut();
        build_types.for_each(|build_type| visit(&mut build_type.name));
    }
    projects
}

/// Visits every record of `Projects`, plain or not, and sums the lengths of their names.
#[macro_export]
macro_rules! name_lengths {
    ($projects:expr) => {{
        let mut sum = 0;
        for project in &$projects.project {
            sum += project.name.len();
            for build_type in &project.build_types.build_type {
                sum += build_type.name.len();
            }
        }
        sum
    }};
}
