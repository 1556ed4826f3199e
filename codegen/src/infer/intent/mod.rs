//! Tells reads from acts where the method misleads: a `POST` that only reads, a `GET` that acts.
//!
//! A read is cached, retried and repeated by checks, so an act that is taken for one does harm,
//! while a read that is taken for an act only costs requests. In doubt, a `POST` is a mutation.

mod phrase;
mod signs;
#[rustfmt::skip]
mod verbs;

use phrase::{Phrase, Sense};
use signs::Signs;
use verbs::{COMMANDS, ISSUED, MAY_USE_UP, NOT_ONLY_READ, READS, USES_UP};

use super::classify::Classified;
use crate::config::Role;
use crate::model::{Content, Intent, Model};

/// What the operation does, if that is not what its apparent `role` says.
pub(super) fn contrary_to(
    role: Role,
    model: &Model,
    classified: &Classified,
    index: usize,
) -> Option<Intent> {
    let signs = || Signs::of(model, classified, index);
    match (model.operations[index].method.as_str(), role) {
        ("GET", _) => why_get_acts(&signs()).map(Intent::Acts),
        ("POST", Role::List) => why_post_may_act(&signs()).map(Intent::Acts),
        ("POST", _) => why_post_reads(&signs(), role).map(Intent::Reads),
        _ => None,
    }
}

/// The `GET` at a `POST`'s path, if it gives the same answer.
pub(super) fn twin(model: &Model, classified: &Classified, index: usize) -> Option<usize> {
    Signs::of(model, classified, index).twin()
}

fn why_get_acts(signs: &Signs<'_>) -> Option<&'static str> {
    let (path, id, prose) = (signs.path.sense(), signs.id_sense(), signs.prose_sense());
    let is_headlined = signs.sense_of(&signs.headline) == Sense::Acts && !id.leans_to_read();
    let is_command = signs.route.tail().is_some()
        && signs.path.starts_with(COMMANDS)
        && (signs.path.words.len() == 1 || signs.id.starts_with(COMMANDS))
        && !signs.gives_list();
    Some(match () {
        // One "subscribes to" or "receives" a stream, which is never stored or repeated anyway.
        () if matches!(signs.operation.output.content, Content::Events(_)) => return None,
        () if prose == Sense::Acts && path.leans_to_act() => "its path and description name an act",
        () if signs.is_resource() => return None,
        () if is_headlined => "its description says that it acts",
        () if signs.says(USES_UP) => "its description says that it uses something up",
        // Beside a `POST` that acts, a `GET` gives its form or its state.
        () if prose.leans_to_read() || id.leans_to_read() || signs.has_other_post() => {
            return None;
        }
        () if path == Sense::Acts || is_command => "its path names an act",
        () if id == Sense::Acts
            && !path.leans_to_read()
            && !signs.headline.starts_with(&["check", "return"]) =>
        {
            "its id names an act"
        }
        () => return None,
    })
}

fn why_post_reads(signs: &Signs<'_>, role: Role) -> Option<&'static str> {
    let answers = !matches!(
        signs.operation.output.content,
        Content::Empty | Content::Stream | Content::Events(_)
    );
    let creates = signs.has_only_status("201") && !signs.gives_list();
    if !answers || creates || why_post_may_act(signs).is_some() || may_hand_out(signs) {
        return None;
    }
    let (path, is_described) = (&signs.path, is_described_as_read(signs));
    let is_named = match path.sense() {
        Sense::Reads => true,
        Sense::MayRead if is_described => true,
        _ if path.starts_with(&["filter", "list", "page", "paged", "paginated", "query"]) => {
            signs.gives_list()
        }
        _ if path.starts_with(&["aggregate", "count", "search"]) => !signs.gives_record(),
        _ => signs.route.tail().is_some() && path.ends_with(READS),
    };
    if is_named {
        return Some("its path names a read");
    }
    // "Get a booking" at `/bookings` makes one.
    let may_create = role != Role::Action && signs.gives_record();
    (is_described && !may_create && !signs.is_resource() && !signs.has_both_methods())
        .then_some("its description says that it reads")
}

/// Why a `POST` that looks like a read may change something.
fn why_post_may_act(signs: &Signs<'_>) -> Option<&'static str> {
    let acts = |phrase: &Phrase| signs.sense_of(phrase).leans_to_act();
    let path = signs.in_context(&signs.path, signs.path.sense_anywhere());
    let has_language = |phrase: &Phrase| phrase.mentions(&["sql", "graphql", "mutation"]);
    Some(match () {
        () if signs.twin().is_some() => "a `GET` at its path gives the same answer",
        () if acts(&signs.headline) || acts(&signs.detail) => "its description says that it acts",
        () if signs.says(USES_UP) => "its description says that it uses something up",
        () if signs.id_sense().leans_to_act() => "its id names an act",
        () if path.leans_to_act() => "its path names an act",
        () if signs.has_only_status("202") => "it starts work that goes on",
        () if signs.path.starts_with(&["query"])
            && signs.phrases().into_iter().any(has_language) =>
        {
            "it runs statements, which may write"
        }
        () if is_described_as_read(signs) => return None,
        () if signs.sends_its_record() => "its body is a record",
        () if signs.is_resource() || signs.has_both_methods() => "its path is a resource's",
        () => return None,
    })
}

fn is_described_as_read(signs: &Signs<'_>) -> bool {
    let is_silent = signs.headline.words.is_empty() || signs.headline.starts_with(&["return"]);
    signs.prose_sense().leans_to_read() || (is_silent && signs.id_sense().leans_to_read())
}

/// Whether what a `POST` "gets" is something like a token, or work from a queue.
fn may_hand_out(signs: &Signs<'_>) -> bool {
    if (signs.path).starts_with(&["count", "filter", "list", "paginate", "search"]) {
        return false;
    }
    let is_issued = |phrase: &Phrase| match signs.gives_many() {
        true => phrase.is_about(&["quote", "token", "url"]),
        false => phrase.is_about(ISSUED) || phrase.is_about(NOT_ONLY_READ),
    };
    let mut phrases = signs.phrases().into_iter();
    phrases.any(|phrase| is_issued(phrase) || phrase.dequeues()) || signs.says(MAY_USE_UP)
}
