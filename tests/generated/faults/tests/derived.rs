//! A read that is computed from records, and holds none of them.

use serde_json::{Value, json};

use crate::support::{Test, body, column, fresh, ok, status};

#[test]
fn derived_view() {
    use normkit_faults::derived_view::{favourites, hives, overview};

    #[derive(Default)]
    struct Apiary {
        frames: Vec<u64>,
        favourites: Vec<String>,
    }
    let test = Test::new(Apiary::default(), |apiary, request| {
        let hive = request.argument::<String>("hive");
        match request.route() {
            "GET /overview" => {
                let frames: u64 = apiary.frames.iter().sum();
                ok(json!({"hives": apiary.frames.len(), "frames": frames}))
            }
            "POST /hives" => {
                apiary.frames.extend(request.body["frames"].as_u64());
                ok(json!({"id": "h", "frames": request.body["frames"]}))
            }
            "GET /favourites/has" => ok(apiary.favourites.contains(&hive.unwrap())),
            "PUT /favourites" => {
                apiary.favourites.extend(hive);
                status(204)
            }
            _ => request.unexpected(),
        }
    });
    let totals = test.watch(overview::get_overview());
    let is_favourite = test.watch(favourites::get_favourites_has().hive("h"));
    assert_eq!(fresh(&totals), json!({"hives": 0, "frames": 0}));

    test.mutate(hives::post_hives(&body(json!({"frames": 10}))));
    assert_eq!(fresh(&totals), json!({"hives": 1, "frames": 10}));
    assert_eq!(fresh(&is_favourite), false);
    test.mutate(favourites::put_favourites().hive("h"));
    assert_eq!(fresh(&is_favourite), true);
}

#[test]
fn read_beneath_item() {
    use normkit_faults::read_beneath_item::ops::{edit_kite, get_label};

    let test = Test::new("red".to_owned(), |name, request| match request.route() {
        "GET /kites/1/label" => ok(json!({"text": format!("The {name} kite")})),
        "PATCH /kites/1" => {
            *name = body(request.body["name"].clone());
            ok(json!({"id": 1, "name": name}))
        }
        _ => request.unexpected(),
    });
    let label = test.watch(get_label(1));
    assert_eq!(fresh(&label)["text"], "The red kite");

    test.mutate(edit_kite(1, &body(json!({"name": "blue"}))));
    assert_eq!(fresh(&label)["text"], "The blue kite");
}

#[test]
fn read_beside_list() {
    use normkit_faults::read_beside_list::ops::{add_gust, gusts_by_hill, list_gusts};

    let gusts = vec![json!({"hill": "tor", "knots": 12})];
    let test = Test::new(gusts, |gusts: &mut Vec<Value>, request| {
        match request.route() {
            "GET /gusts" => ok(gusts),
            "GET /gusts/by-hill" => {
                let hills = gusts.chunk_by(|one, next| one["hill"] == next["hill"]);
                let hills = hills.map(|gusts| json!({"hill": gusts[0]["hill"], "gusts": gusts}));
                ok(hills.collect::<Value>())
            }
            "POST /gusts" => {
                gusts.push(request.body.clone());
                status(204)
            }
            _ => request.unexpected(),
        }
    });
    let (all, by_hill) = (test.watch(list_gusts()), test.watch(gusts_by_hill()));
    assert_eq!(column(&fresh(&by_hill), "hill"), json!(["tor"]));

    let gust = json!({"hill": "down", "knots": 20});
    test.mutate(add_gust(&body(gust.clone())));
    assert_eq!(column(&fresh(&all), "knots"), json!([12, 20]));
    assert_eq!(fresh(&by_hill)[1], json!({"hill": "down", "gusts": [gust]}));
}
