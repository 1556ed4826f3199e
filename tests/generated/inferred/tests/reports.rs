//! What `normkit inspect` says.

use normkit_codegen::Generator;

use crate::rules::analyze;

const SPEC: &str =
    "GET /pets [Pet]; GET /pets/{id} Pet; DELETE /pets/{id} Pet; GET /users/{id} User;
    Pet id:int owner:User tags:[Tag]; User id:int name; Tag id:int name";

#[test]
fn the_text_has_the_evidence_the_effects_and_the_near_misses() {
    let text = analyze(SPEC).to_text();
    for expected in [
        "  Pet, keyed by id\n    `{id}` of `GET /pets/{id}` is its `id`\n",
        "    delete: DELETE /pets/{id}\n        removes the `Pet` from every view\n",
        "  Tag: no route gives or lists it",
        "    schemas.Tag.pk = \"id\"\n",
    ] {
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn it_lists_what_nothing_is_predicted_about() {
    let api = analyze(
        "GET /pets [Pet]; GET /pets/{id} Pet; DELETE /pets/{id} Pet; GET /pets/{pet}/notes text;
        GET /pets/count int; GET /users/{id} User; GET /feed [Event]; POST /reindex text;
        Pet id:int name; User id:int name; Event text",
    );
    let report: serde_json::Value = serde_json::from_str(&api.to_json()).unwrap();
    let sorted = |kind: &str| {
        let routes = report["unpredicted"][kind].as_array().unwrap().iter();
        let mut routes: Vec<_> = routes.filter_map(|route| route.as_str()).collect();
        routes.sort_unstable();
        routes
    };
    assert_eq!(sorted("mutations"), ["POST /reindex"]);
    assert_eq!(sorted("reads"), ["GET /feed", "GET /users/{id}"]);
    let text = api.to_text();
    assert!(text.contains("each changes)\n  POST /reindex\n"), "{text}");
    assert!(
        text.contains("\n  GET /feed\n") && !text.contains("up to date"),
        "{text}"
    );

    let without_mutations = analyze("GET /feed [Event]; Event text").to_text();
    assert!(!without_mutations.contains("no mutation"));
}

#[test]
fn it_says_the_edition_and_whether_views_are_checked() {
    let spec = "{openapi: 3.1.0, paths: {/feed: {get: {}}, /reindex: {post: {}}}}";
    let unset = Generator::from_text("spec.yaml", spec);
    let second = unset.clone().edition(2);
    for (generator, edition, verify, headline, advice) in [
        (
            unset,
            1,
            false,
            "No edition is set",
            "stay fresh for their lifetime",
        ),
        (
            second.clone(),
            2,
            true,
            "Edition 2; `verify` is on",
            "only checks show",
        ),
        (
            second.verify(false),
            2,
            false,
            "Edition 2; `verify` is off",
            "stay fresh",
        ),
    ] {
        let api = generator.analyze().unwrap();
        let report: serde_json::Value = serde_json::from_str(&api.to_json()).unwrap();
        assert_eq!(report["edition"], edition);
        assert_eq!(report["verify"], verify);
        for text in [api.to_text(), api.to_html()] {
            for expected in [headline, advice, "GET /feed", "POST /reindex"] {
                assert!(text.contains(expected), "{expected}: {text}");
            }
        }
    }
}

#[test]
fn the_setting_of_each_near_miss_makes_it_an_entity() {
    let spec = r#"
openapi: 3.0.3
paths:
  /tags:
    get:
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: array, items: { properties: { name: { type: string } } } } } }
"#;
    let report = |generator: Generator| {
        serde_json::from_str::<serde_json::Value>(&generator.analyze().unwrap().to_json()).unwrap()
    };
    let before = report(Generator::from_text("spec.yaml", spec));
    let file = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("suggested.toml");
    std::fs::write(&file, before["near_misses"][0]["setting"].as_str().unwrap()).unwrap();
    let after = report(Generator::from_text("spec.yaml", spec).config_file(file));
    assert_eq!(
        (
            &after["entities"][0]["table"],
            &after["entities"][0]["pk"][0]
        ),
        (&"Tag".into(), &"name".into())
    );
}

#[test]
fn the_diagram_has_each_table_and_relation() {
    let expected = "flowchart LR\n    e0[\"Pet<br>keyed by id\"]\n    e1[\"User<br>keyed by id\"]\n    e0 -->|\"owner\"| e1\n";
    assert_eq!(analyze(SPEC).to_mermaid(), expected);
}

#[test]
fn a_specs_text_stays_text_in_every_report() {
    let api = analyze("GET /a/{id} A<script>\"\u{1b}; A<script>\"\u{1b} id:int name");
    assert!(api.to_text().contains("A<script>\"\u{fffd}, keyed by id"));
    assert!(api.to_mermaid().contains("A#60;script#62;#34;#27;"));
    let page = api.to_html();
    assert!(page.contains("A\\u003cscript>") && !page.contains("A<script>"));
    assert!(!page.contains("http:") && !page.contains("https:"));
}
