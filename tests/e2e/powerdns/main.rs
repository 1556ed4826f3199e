//! PowerDNS, whose lists hold stubs, and whose keys and metadata change the zone above them.

normkit_e2e::include_client!();

use api::auth::Credentials;
use api::autoprimary::{create_autoprimary, delete_autoprimary, get_autoprimaries};
use api::search::search_data;
use api::servers_api::cache_flush_by_name;
use api::tsigkey::{create_tsig_key, delete_tsig_key, get_tsig_key, list_tsig_keys, put_tsig_key};
use api::zonecryptokey::{
    create_cryptokey, delete_cryptokey, get_cryptokey, list_cryptokeys, modify_cryptokey,
};
use api::zonemetadata::{
    create_metadata, delete_metadata, get_metadata, list_metadata, modify_metadata,
};
use api::zones::{
    PatchZone, PutZone, axfr_export_zone, create_zone, delete_zone, list_zone, list_zones,
    patch_zone, put_zone, rectify_zone,
};
use normkit_e2e::Result;
use normkit_e2e::screen::{Screen, body};
use serde_json::{Value, json};

const SERVER: &str = "localhost";
const SHOP: &str = "shop.test.";
const BLOG: &str = "blog.test.";
const CATALOG: &str = "catalog.test.";

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result {
    let credentials = Credentials::new().api_key_header("k");
    let mut screen = Screen::new(api::servers::PRIMARY, credentials.into())?;
    open_views(&mut screen);
    let script = async {
        zones(&mut screen).await?;
        records(&mut screen).await?;
        metadata(&mut screen).await?;
        signing(&mut screen).await?;
        transfers(&mut screen).await?;
        cascades(&mut screen).await
    }
    .await;
    screen.finish(script).await;
    Ok(())
}

fn id(row: &Value) -> String {
    row["id"].as_str().map_or(row["id"].to_string(), Into::into)
}

/// Most of these are opened before what they show exists.
fn open_views(screen: &mut Screen) {
    let (zones, zone) = (list_zones(SERVER), |row: &Value| list_zone(SERVER, id(row)));
    screen.watch_stubs("zones", zones.clone(), zone);
    screen.watch_stubs("zones, by name", zones.clone().zone(BLOG), zone);
    screen.watch_stubs("zones, without DNSSEC fields", zones.dnssec(false), zone);
    for name in [SHOP, BLOG] {
        screen.watch(name, list_zone(SERVER, name));
        screen.watch(&format!("{name} metadata"), list_metadata(SERVER, name));
        let key = move |row: &Value| get_cryptokey(SERVER, name, id(row));
        screen.watch_stubs(&format!("{name} keys"), list_cryptokeys(SERVER, name), key);
        let owner = get_metadata(SERVER, name, "X-OWNER");
        screen.watch(&format!("{name} owner"), owner);
    }
    let shop = || list_zone(SERVER, SHOP);
    screen.watch("a zone without records", shop().rrsets(false));
    screen.watch("one name's records", shop().rrset_name("www.shop.test."));
    screen.watch("a zone file", axfr_export_zone(SERVER, SHOP));
    screen.watch("a signing key", get_cryptokey(SERVER, SHOP, "1"));
    let search = |pattern| search_data(SERVER, pattern, 100);
    screen.watch("a search", search("*shop*"));
    screen.watch("a search of records", search("www*").object_type("record"));
    screen.watch("a search of comments", search("*").object_type("comment"));
    let key = |row: &Value| get_tsig_key(SERVER, id(row));
    screen.watch_stubs("TSIG keys", list_tsig_keys(SERVER), key);
    screen.watch("a TSIG key", get_tsig_key(SERVER, "transfer."));
    screen.watch("a TSIG key's next name", get_tsig_key(SERVER, "renamed."));
    screen.watch("autoprimaries", get_autoprimaries(SERVER));
}

fn set(zone: &str, fields: Value) -> PutZone {
    put_zone(SERVER, zone, &body(fields))
}

fn patch(zone: &str, rrsets: &[Value]) -> PatchZone {
    patch_zone(SERVER, zone, &body(json!({"rrsets": rrsets})))
}

fn replace(name: &str, kind: &str, contents: &[&str]) -> Value {
    let records = Value::from_iter(contents.iter().map(|it| json!({"content": it})));
    json!({"name": name, "type": kind, "ttl": 300, "changetype": "REPLACE", "records": records})
}

fn remove(name: &str, kind: &str) -> Value {
    json!({"name": name, "type": kind, "changetype": "DELETE"})
}

async fn zones(screen: &mut Screen) -> Result {
    let create = |zone| create_zone(SERVER, &body(zone));
    let shop = json!({"name": SHOP, "kind": "Native", "nameservers": ["ns.shop.test."]});
    screen.mutate("create a zone", create(shop)).await?;
    let file = "blog.test. 300 IN SOA ns.shop.test. admin.blog.test. 1 300 300 300 300\n\
                www.blog.test. 300 IN A 192.0.2.9\n";
    let blog = create(json!({"name": BLOG, "kind": "Native", "zone": file}));
    screen.mutate("import a zone", blog.rrsets(false)).await?;
    let catalog = create(json!({"name": CATALOG, "kind": "Producer"}));
    screen.mutate("create a catalog", catalog).await?;

    for (name, zone, fields) in [
        ("set a zone's account", SHOP, json!({"account": "sales"})),
        ("change a zone's kind", BLOG, json!({"kind": "Master"})),
        ("add a zone to a catalog", BLOG, json!({"catalog": CATALOG})),
        (
            "set how serials grow",
            SHOP,
            json!({"soa_edit_api": "INCREASE"}),
        ),
    ] {
        screen.mutate(name, set(zone, fields)).await?;
    }
    Ok(())
}

/// Each change of records raises the zone's serial too.
async fn records(screen: &mut Screen) -> Result {
    let www = replace("www.shop.test.", "A", &["192.0.2.1"]);
    let several = vec![
        replace("www.shop.test.", "AAAA", &["2001:db8::1"]),
        replace("mail.shop.test.", "A", &["192.0.2.2", "192.0.2.3"]),
        replace(SHOP, "MX", &["10 mail.shop.test."]),
    ];
    let (mut disabled, mut commented) = (www.clone(), www.clone());
    disabled["records"][0]["disabled"] = true.into();
    commented["comments"] = json!([{"content": "the front door", "account": "sales"}]);
    let exchanged = vec![
        remove("mail.shop.test.", "A"),
        replace("mail.shop.test.", "CNAME", &["www.blog.test."]),
    ];
    for (name, rrsets) in [
        ("add a record", vec![www]),
        ("add records in bulk", several),
        ("disable a record", vec![disabled]),
        ("comment on a record", vec![commented]),
        ("delete and add records at once", exchanged),
        ("delete a record", vec![remove("www.shop.test.", "AAAA")]),
    ] {
        screen.mutate(name, patch(SHOP, &rrsets)).await?;
    }
    let alias = patch(
        BLOG,
        &[replace("buy.blog.test.", "CNAME", &["www.shop.test."])],
    );
    screen.mutate("point at another zone", alias).await?;
    let flush = cache_flush_by_name(SERVER, SHOP);
    screen.mutate_unseen("flush the cache", flush).await?;
    Ok(())
}

async fn metadata(screen: &mut Screen) -> Result {
    let entry = |kind, value| body(json!({"kind": kind, "metadata": [value]}));
    for (name, zone, owner) in [
        ("add metadata", SHOP, "sales"),
        ("add the same kind to another zone", BLOG, "press"),
        ("append to metadata", SHOP, "support"),
    ] {
        let create = create_metadata(SERVER, zone, &entry("X-OWNER", owner));
        screen.mutate(name, create).await?;
    }
    let modify = modify_metadata(SERVER, SHOP, "X-OWNER", &entry("X-OWNER", "board"));
    screen.mutate("replace metadata", modify).await?;
    let delete = delete_metadata(SERVER, SHOP, "X-OWNER");
    screen.mutate("delete metadata", delete).await?;
    Ok(())
}

/// A zone's `dnssec` and its keys change each other.
async fn signing(screen: &mut Screen) -> Result {
    let create = |key| create_cryptokey(SERVER, SHOP, &body(key));
    let modify = |key| modify_cryptokey(SERVER, SHOP, "1", &body(key));
    let first = create(json!({"keytype": "ksk", "active": true}));
    screen.mutate("sign a zone by adding a key", first).await?;
    let second = create(json!({"keytype": "zsk", "active": true, "algorithm": "ecdsa256"}));
    let second = screen.mutate("add a second key", second).await?;
    let nsec3 = set(SHOP, json!({"nsec3param": "1 0 0 -"}));
    screen.mutate("turn NSEC3 on", nsec3).await?;
    let rectify = rectify_zone(SERVER, SHOP);
    screen.mutate_unseen("rectify a zone", rectify).await?;
    let inactive = modify(json!({"active": false, "published": true}));
    screen.mutate("deactivate a key", inactive).await?;
    let hidden = modify(json!({"active": true, "published": false}));
    screen.mutate("unpublish a key", hidden).await?;
    let delete = delete_cryptokey(SERVER, SHOP, id(&second));
    screen.mutate("delete a key", delete).await?;
    let on = set(BLOG, json!({"dnssec": true}));
    screen.mutate("sign a zone, which makes a key", on).await?;
    let off = set(SHOP, json!({"dnssec": false}));
    screen
        .mutate("unsign a zone, which deletes keys", off)
        .await?;
    Ok(())
}

async fn transfers(screen: &mut Screen) -> Result {
    let key = json!({"name": "transfer", "algorithm": "hmac-sha256"});
    let create = create_tsig_key(SERVER, &body(key));
    screen.mutate("create a TSIG key", create).await?;
    let allow = set(BLOG, json!({"master_tsig_key_ids": ["transfer."]}));
    screen.mutate("give a zone a TSIG key", allow).await?;
    let update = |fields| put_tsig_key(SERVER, "transfer.", &body(fields));
    let secret = update(json!({"key": "c2VjcmV0"}));
    screen.mutate("change a TSIG key's secret", secret).await?;
    screen.expect_move("a TSIG key", get_tsig_key(SERVER, "renamed."));
    let rename = update(json!({"name": "renamed"}));
    screen
        .mutate("rename a TSIG key, and so its id", rename)
        .await?;
    let delete = delete_tsig_key(SERVER, "renamed.");
    screen.mutate("delete a TSIG key", delete).await?;

    let primary = json!({"ip": "127.0.0.1", "nameserver": "ns.shop.test."});
    let create = create_autoprimary(SERVER, &body(primary));
    screen.mutate("add an autoprimary", create).await?;
    let delete = delete_autoprimary(SERVER, "127.0.0.1", "ns.shop.test.");
    screen.mutate("delete an autoprimary", delete).await?;
    Ok(())
}

async fn cascades(screen: &mut Screen) -> Result {
    let delete = |zone| delete_zone(SERVER, zone);
    screen
        .mutate("delete a zone with keys and metadata", delete(BLOG))
        .await?;
    let again = create_zone(SERVER, &body(json!({"name": BLOG, "kind": "Native"})));
    screen.mutate("create a deleted zone again", again).await?;
    screen
        .mutate("delete a zone with records", delete(SHOP))
        .await?;
    Ok(())
}
