//! Any settings give a client or an error that says where, never a panic.

use std::fs;

use super::{Config, Options};
use crate::fixture::{random, rounds};
use crate::{Error, Generator, Output};

const SPEC: &str = "{openapi: 3.1.0, info: {title: T},
  paths: {
    /pets: {
      get: {operationId: listPets, responses: {200: {$ref: '#/components/responses/Page'}},
        parameters: [{name: kind, in: query, schema: {type: string}}, {name: page, in: query, schema: {type: integer}}, {name: name, in: header}]},
      post: {operationId: addPet, requestBody: {$ref: '#/components/requestBodies/Pet'}, responses: {201: {$ref: '#/components/responses/Pet'}}}},
    '/pets/{id}': {parameters: [{name: id, in: path, schema: {type: integer}}],
      get: {operationId: getPet, responses: {200: {$ref: '#/components/responses/Pet'}}},
      patch: {operationId: editPet, requestBody: {$ref: '#/components/requestBodies/Pet'}, responses: {200: {$ref: '#/components/responses/Pet'}}},
      delete: {operationId: dropPet, responses: {204: {}}}},
    '/pets/{id}/toys': {parameters: [{name: id, in: path, schema: {type: integer}}],
      get: {operationId: listToys, responses: {200: {content: {application/json: {schema: {type: array, items: {$ref: '#/components/schemas/Toy'}}}}}}}},
    /photo: {put: {operationId: putPhoto, requestBody: {content: {image/png: {}}}, responses: {200: {content: {image/png: {}}}}}}},
  components: {
    requestBodies: {Pet: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Pet'}}}}},
    responses: {
      Pet: {content: {application/json: {schema: {$ref: '#/components/schemas/Pet'}}}},
      Page: {content: {application/json: {schema: {$ref: '#/components/schemas/Page'}}}}},
    schemas: {
      Page: {required: [items], properties: {items: {type: array, items: {$ref: '#/components/schemas/Pet'}}, total: {type: integer}, next: {type: [string, 'null']}}},
      Pet: {required: [id, name], properties: {id: {type: integer, readOnly: true}, name: {type: string}, kind: {$ref: '#/components/schemas/Kind'},
        owner: {$ref: '#/components/schemas/Owner'}, items: {type: array, items: {$ref: '#/components/schemas/Any'}}}},
      Owner: {required: [id], properties: {id: {type: string}, name: {type: string}, items: {type: array, items: {$ref: '#/components/schemas/Pet'}}}},
      Toy: {required: [name], properties: {name: {type: string}, total: {type: number}, owner: {$ref: '#/components/schemas/Owner'}}},
      Kind: {enum: [cat, dog]},
      Any: {oneOf: [{$ref: '#/components/schemas/Toy'}, {$ref: '#/components/schemas/Owner'}]}}}}";

const SCHEMAS: &str = "Pet Pet Owner Toy Page Kind Any";
const OPERATIONS: &str = "listPets listPets addPet getPet editPet dropPet listToys putPhoto";
/// `$x` stands for one of the words that [`words_for`] gives.
const SCHEMA_SETTINGS: &str = "entity=$b pk=$f pk=[$f,$f] pk=[] scope=$p scope=[] index=$f table=$n viewpoint=$p \
    lifetime=$t rename=$n derives=$r type=$r fields.$f.rename=$n fields.$f.lazy=$b fields.$f.inline=$b";
const OPERATION_SETTINGS: &str = "role=$o resource=$n rename=$n lifetime=$t poll=$t expires=$e order=$f normalize=$b \
    replace=$b verify=$b max_pages=$c paging=false paging={page=$p,total=$f} paging={offset=$p,items=$f,first=7} paging={cursor=$p,next=$f} \
    paging={cursor=$p,last=$f} paging={next_url=$f} paging={link_header=$b,size=$p} parameters.$p.role=$q \
    parameters.$p.field=$f parameters.$p.rename=$n parameters.$p.path=$b";

fn words_for(mark: char) -> &'static str {
    match mark {
        'b' => "true false",
        'c' => "0 1 3",
        'e' => "'listPets' 'getPet' 'addPet' 'listToys'",
        'f' => {
            "'id' 'id' 'name' 'name' 'kind' 'owner' 'owner.id' 'items' 'total' 'next' '-id' '.' ''"
        }
        'n' => {
            "'Pet' 'Owner' 'Pets' 'Thing' 'thing' 'name' 'new' 'type' 'self' 'Self' 'types' 'Option' '_' '1' 'é' 'a;b' ''"
        }
        'o' => "'list' 'get' 'create' 'update' 'partial_update' 'delete' 'action' 'read' 'none'",
        'p' => "'id' 'kind' 'page' 'name' ''",
        'q' => "'filter' 'search' 'sort' 'page' 'varies' 'ignore'",
        'r' => "'normkit::Json' 'Debug' 'Vec<u8>' '::' 'a;b' ''",
        _ => "'0s' '30s' '18446744073709551615ms' '18446744073709551615d'",
    }
}

fn one_of(words: &'static str, below: &mut impl FnMut(usize) -> usize) -> &'static str {
    let words: Vec<_> = words.split_whitespace().collect();
    words[below(words.len())]
}

/// One line of TOML, which is well formed and may make no sense.
fn setting(below: &mut impl FnMut(usize) -> usize) -> String {
    let (table, names, settings) = [
        ("schemas", SCHEMAS, SCHEMA_SETTINGS),
        ("operations", OPERATIONS, OPERATION_SETTINGS),
    ][below(2)];
    let mut parts = one_of(settings, below).split('$');
    let mut line = format!("{table}.{}.{}", one_of(names, below), parts.next().unwrap());
    for part in parts {
        line += one_of(words_for(part.chars().next().unwrap()), below);
        line += &part[1..];
    }
    line + "\n"
}

/// Keeps each random setting that is accepted, so that later ones meet the earlier ones.
#[test]
fn fuzz_settings_that_make_no_sense() {
    const LINES: usize = 12;
    let mut below = random();
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("normkit.toml");
    let mut accepted = 0;
    for _ in 0..rounds(10) {
        let mut kept = String::new();
        for _ in 0..LINES {
            let settings = kept.clone() + &setting(&mut below);
            fs::write(&file, &settings).unwrap();
            let generate = || {
                let api = Generator::from_text("spec", SPEC)
                    .config_file(&file)
                    .analyze();
                api.and_then(|api| api.check(&Output::module(folder.path().join("out"))))
                    .map_err(|error| error.to_string())
            };
            match std::panic::catch_unwind(generate).unwrap_or_else(|_| panic!("{settings}")) {
                Ok(_) => (kept, accepted) = (settings, accepted + 1),
                Err(message) => assert!(message.contains("normkit.toml:"), "{settings}{message}"),
            }
        }
    }
    assert!(
        accepted > rounds(10) * LINES / 5,
        "only {accepted} were accepted"
    );
}

#[test]
fn fuzz_settings_with_changed_characters() {
    let insertions: Vec<_> = "\"'\\{}[]=.,#-+_u09e \t\r\n\0é\u{feff}".chars().collect();
    let mut below = random();
    let mut refused = 0;
    for _ in 0..rounds(2000) {
        let mut text: Vec<_> = (setting(&mut below) + &setting(&mut below))
            .chars()
            .collect();
        for _ in 0..=below(3) {
            let start = below(text.len());
            let end = text.len().min(start + below(3));
            text.splice(start..end, [insertions[below(insertions.len())]]);
        }
        let text = String::from_iter(text);
        let parse = || Config::parse("normkit.toml", &text).map_err(|error| error.to_string());
        if let Err(message) = std::panic::catch_unwind(parse).unwrap_or_else(|_| panic!("{text:?}"))
        {
            assert!(message.contains("normkit.toml:"), "{text:?}\n{message}");
            refused += 1;
        }
    }
    assert!((1..rounds(2000)).contains(&refused));
}

fn options_of(file: &str, builder: impl Fn(Generator) -> Generator) -> Result<Options, Error> {
    let top = builder(Generator::from_text("spec", SPEC)).config;
    Config::parse("normkit.toml", file)?
        .overlaid(&top)
        .options()
}

#[test]
fn an_edition_gives_defaults_that_settings_outrank() {
    let switches = |file, builder: fn(Generator) -> Generator| {
        let options = options_of(file, builder).unwrap();
        (options.verify, options.strict_keys)
    };
    assert_eq!(switches("", |g| g), (None, false));
    assert_eq!(switches("edition = 1", |g| g), (None, false));
    assert_eq!(switches("verify = true", |g| g), (Some(true), false));
    assert_eq!(switches("edition = 2", |g| g), (Some(true), true));
    assert_eq!(
        switches("verify = false", |g| g.edition(2)),
        (Some(false), true)
    );
    assert_eq!(
        switches("edition = 2\nverify = false", |g| g.edition(1).verify(true)),
        (Some(true), false)
    );
}

#[test]
fn an_unknown_edition_is_an_error_that_says_where_and_what_to_write() {
    for number in ["0", "3", "2021", "-1", "2.5", "'2'"] {
        let file = format!("verify = true\nedition = {number}");
        let message = options_of(&file, |g| g).unwrap_err().to_string();
        assert!(message.contains("normkit.toml:2:11"), "{message}");
        assert!(message.contains("`edition = 2`"), "{message}");
    }
    let generator = Generator::from_text("spec", SPEC).edition(3);
    let error = generator.analyze().unwrap_err();
    assert_eq!(error.message(), "unknown edition `3`");
}
