//! The main input: stored, fetched again, read again and edited.

use std::collections::BTreeMap;

use normkit::http::Response;
use normkit::{Client, Query, Ref};
use normkit_bench::projects::{self, BuildType, USUAL_COUNT, plain};
use normkit_bench::{client, name_lengths};

use crate::race::{Race, Side, json, response, seconds, seconds_each};

struct Input {
    response: Response,
    name_lengths: usize,
}

impl Input {
    fn new(records: &plain::Projects) -> Self {
        let response = response(records);
        let stored = projects::store_and_read(&client(), &response);
        assert!(json(&stored) == json(records), "the store changed the data");
        Self {
            response,
            name_lengths: name_lengths!(records),
        }
    }

    fn store_in(&self, client: &Client) -> f64 {
        seconds(|| {
            let value = projects::store_and_read(client, &self.response);
            assert_eq!(name_lengths!(value), self.name_lengths);
            value
        })
    }

    fn parse(&self) -> f64 {
        seconds(|| {
            let value: plain::Projects =
                serde_json::from_slice(self.response.body()).expect("the response decodes");
            assert_eq!(name_lengths!(value), self.name_lengths);
            value
        })
    }
}

pub fn cold(race: &mut Race) {
    let input = Input::new(&projects::generate(USUAL_COUNT));
    race.run(
        &mut || input.store_in(&client()),
        &mut [
            ("cold_vs_serde", Side::Here(&mut || input.parse())),
            ("cold_vs_data_client", Side::Peer("cold")),
            ("cold_vs_normalizr", Side::Peer("normalizr")),
        ],
    );
}

pub fn cold_10x(race: &mut Race) {
    let [usual, large] = [1, 10].map(|times| Input::new(&projects::generate(USUAL_COUNT * times)));
    let scale = large.response.body().len() as f64 / usual.response.body().len() as f64;
    race.run(
        &mut || large.store_in(&client()) / scale,
        &mut [(
            "cold_10x_per_byte",
            Side::Here(&mut || usual.store_in(&client())),
        )],
    );
}

pub fn refetch(race: &mut Race) {
    let records = projects::generate(USUAL_COUNT);
    let inputs = [records.clone(), projects::with_changes(records)].map(|it| Input::new(&it));
    assert_ne!(inputs[0].name_lengths, inputs[1].name_lengths);
    let client = client();
    projects::store_and_read(&client, &inputs[1].response);
    // Each response differs from the one before it.
    let mut turns = inputs.iter().cycle();
    race.run(
        &mut || turns.next().expect("it never ends").store_in(&client),
        &mut [("refetch_vs_serde", Side::Here(&mut || inputs[0].parse()))],
    );
}

pub fn warm_read(race: &mut Race) {
    let client = client();
    let first = projects::store_and_read(&client, &response(&projects::generate(USUAL_COUNT)));
    race.run(
        &mut || {
            seconds_each(200, || {
                assert!(Ref::ptr_eq(&projects::read(&client), &first))
            })
        },
        &mut [("warm_read_vs_data_client", Side::Peer("warm_read"))],
    );
}

pub fn edit(race: &mut Race) {
    let (client, records) = (client(), projects::generate(USUAL_COUNT));
    projects::store_and_read(&client, &response(&records));
    let targets = (records.project.iter().enumerate())
        .filter_map(|(owner, project)| Some((owner, &project.build_types.build_type.first()?.id)));
    let mut edits = targets.cycle().enumerate();
    let mut edit = || {
        let (count, (owner, id)) = edits.next().expect("it never ends");
        let name = format!("Edit {count}");
        let fields = BTreeMap::from([("name", &name)]);
        seconds(|| {
            let written = client.patch(Query::<BuildType>::by_key(id), &fields);
            written.expect("the patch is stored");
            let list = projects::read(&client);
            assert_eq!(list.project[owner].build_types.build_type[0].name, name);
        })
    };
    race.run(
        &mut edit,
        &mut [("edit_vs_data_client", Side::Peer("edit"))],
    );
}
