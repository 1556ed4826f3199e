//! Operations whose type is not what they do, since the first edition goes by the method.
//!
//! Their types are released and must stay, so only their settings are corrected.

use super::classify::Classified;
use super::{intent, routes};
use crate::config::Role;
use crate::model::{Intent, Model};
use crate::overrides::Overrides;

pub(super) fn correct(model: &mut Model, classified: &Classified, overrides: &Overrides) {
    let verifies = model.options.verify == Some(true);
    for index in 0..model.operations.len() {
        let settings = overrides.operation(index);
        let twin = intent::twin(model, classified, index);
        let twin = twin.map(|get| routes::name(&model.operations[get]));
        let operation = &mut model.operations[index];
        let is_post_beside_get = operation.method == "POST" && twin.is_some();
        let facts = &mut operation.facts;
        // Whoever set how often it is asked for has said that it reads.
        let is_timed = settings.poll.is_some() || settings.lifetime.is_some();
        match (facts.intent, operation.is_read) {
            (Some(Intent::Reads(_)), false) => {
                facts.verify = settings.verify.or(Some(false));
                if verifies {
                    facts.edits.clear();
                    facts.affects.clear();
                }
            }
            (Some(Intent::Acts(_)), true) if is_timed => facts.intent = None,
            (Some(Intent::Acts(_)), true) if verifies || is_post_beside_get => {
                facts.role = Some(Role::Action);
                facts.is_sent_as_mutation = true;
                facts.is_served_from_store = false;
                facts.lifetime = None;
                facts.follows.clear();
                facts.expires.extend(twin);
            }
            (Some(Intent::Acts(_)), true) => facts.verify = settings.verify.or(Some(false)),
            _ => {}
        }
    }
}
