//! A page like one of GitHub's: wide records, with one author repeated in all of them.

use normkit::{Collection, Entity, Ref};
use normkit_bench::Random;
use serde::{Deserialize, Serialize};

use crate::race::Race;

#[derive(Serialize, Deserialize, Entity)]
struct User {
    login: String,
    id: u64,
    node_id: String,
    avatar_url: String,
    url: String,
    html_url: String,
    followers_url: String,
    following_url: String,
    gists_url: String,
    starred_url: String,
    subscriptions_url: String,
    organizations_url: String,
    repos_url: String,
    events_url: String,
    received_events_url: String,
    r#type: String,
    site_admin: bool,
}

#[derive(Serialize, Deserialize, Entity)]
struct Label {
    id: u64,
    url: String,
    name: String,
    color: String,
    default: bool,
    description: Option<String>,
}

/// Declares an issue, given how it holds its user and its labels.
macro_rules! issue {
    ($(#[$attribute:meta])* $name:ident, $user:ty, $label:ty) => {
        #[derive(Serialize, Deserialize)]
        $(#[$attribute])*
        struct $name {
            url: String,
            repository_url: String,
            labels_url: String,
            comments_url: String,
            events_url: String,
            html_url: String,
            id: u64,
            node_id: String,
            number: u64,
            title: String,
            user: $user,
            labels: Vec<$label>,
            state: String,
            locked: bool,
            assignee: Option<$user>,
            comments: u32,
            created_at: String,
            updated_at: String,
            closed_at: Option<String>,
            author_association: String,
            body: Option<String>,
            timeline_url: String,
        }
    };
}

issue!(
    #[derive(Entity)]
    Issue,
    Ref<User>,
    Ref<Label>
);
issue!(PlainIssue, User, Label);

const API: &str = "https://api.example.com";

fn author() -> User {
    let link = |name: &str| format!("{API}/users/author/{name}");
    User {
        login: "author".to_owned(),
        id: 583_231,
        node_id: "MDQ6VXNlcjU4MzIzMQ==".to_owned(),
        avatar_url: link("avatar"),
        url: link(""),
        html_url: link("profile"),
        followers_url: link("followers"),
        following_url: link("following{/other_user}"),
        gists_url: link("gists{/gist_id}"),
        starred_url: link("starred{/owner}{/repo}"),
        subscriptions_url: link("subscriptions"),
        organizations_url: link("orgs"),
        repos_url: link("repos"),
        events_url: link("events{/privacy}"),
        received_events_url: link("received_events"),
        r#type: "User".to_owned(),
        site_admin: false,
    }
}

fn label(id: usize) -> Label {
    let mut random = Random::new(id as u64);
    let name = random.word();
    Label {
        id: id as u64,
        url: format!("{API}/repos/author/tool/labels/{name}"),
        name,
        color: format!("{:06x}", random.below(1 << 24)),
        default: id < 3,
        description: Some(random.words(5, " ")),
    }
}

fn issue(random: &mut Random, number: u64) -> PlainIssue {
    let link = |name: &str| format!("{API}/repos/author/tool/issues/{number}/{name}");
    let paragraphs: Vec<_> = (0..=random.below(6))
        .map(|_| random.words(25, " "))
        .collect();
    PlainIssue {
        url: link(""),
        repository_url: format!("{API}/repos/author/tool"),
        labels_url: link("labels{/name}"),
        comments_url: link("comments"),
        events_url: link("events"),
        html_url: link("page"),
        id: 2_000_000_000 + number,
        node_id: random.words(3, ""),
        number,
        title: random.words(7, " "),
        user: author(),
        labels: (random.below(10)..)
            .take(random.below(4))
            .map(label)
            .collect(),
        state: "open".to_owned(),
        locked: false,
        assignee: (random.below(3) == 0).then(author),
        comments: random.below(40) as u32,
        created_at: "2026-03-01T12:00:00Z".to_owned(),
        updated_at: "2026-03-02T12:00:00Z".to_owned(),
        closed_at: None,
        author_association: "OWNER".to_owned(),
        body: Some(paragraphs.join("\r\n\r\n")),
        timeline_url: link("timeline"),
    }
}

pub fn wide_page(race: &mut Race) {
    let random = &mut Random::new(4);
    let page: Vec<_> = (1..=100).map(|number| issue(random, number)).collect();
    race.cold_against_serde::<Collection<Issue>, _>("wide_page_vs_serde", &page);
}
