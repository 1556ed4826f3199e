//! Lets open reads follow a record whose key has changed, by asking under its new key.

use std::sync::Arc;

use serde_json::value::RawValue;

use super::lock::ClientState;
use crate::StaleReason;
use crate::endpoint::{CallConfig, Prepared};
use crate::http::Request;
use crate::lists::{self, Rename, RequestPath};
use crate::store::{Answer, Rows, Search, Severity, Stamp, Target};

impl ClientState {
    /// `stamp` is that of the mutation's response, which has just been stored.
    pub(super) fn follow_rename(&mut self, mutation: &Prepared, rename: &Rename, stamp: Stamp) {
        let watched = self.watchers.all.values().filter_map(|it| it.source.call());
        let mut calls = Vec::from_iter(watched.chain(self.polls.values().map(|it| &it.call)));
        let api = self.verifier.name_of(&mutation.config);
        calls.retain(|call| self.verifier.name_of(&call.config) == api);
        let (now, path) = (self.now, RequestPath::of(&mutation.config.request));
        let redirected = self.store.transact(stamp, |transaction| {
            let rows = transaction.rows();
            let redirect = |old: &Arc<Prepared>| {
                let is_own = reads_record(rows, old, rename);
                let request = match is_own {
                    true => renamed(&old.config.request, rename, |name| parameter(old, name)),
                    false => renamed_beneath(old, (mutation, &path), rename),
                }?;
                let config = CallConfig {
                    request,
                    ..old.config.clone()
                };
                let new = Arc::new(Prepared::new(config, old.node));
                // What was shown stays. Only the record itself is known to be right under its new key.
                let stored = rows.view().result_info(&old.key);
                let has_failed = rows.view().result_info(&new.key).outcome.error.is_some();
                let text = stored.row.map(|row| row.text.to_string());
                // An earlier 404 of the new key would hide the record.
                if let Some(text) = text.or((is_own && has_failed).then(|| rename.record.marker()))
                {
                    rows.record(&new.key, Answer::Edited(text));
                    rows.record(&new.key, Answer::Success(stored.outcome.next_page, now));
                }
                let keys = [Some(&old.key), (!is_own || has_failed).then_some(&new.key)];
                for key in keys.into_iter().flatten() {
                    rows.mark(Target::Result(key), Severity::Stale, StaleReason::Affected);
                }
                Some((Arc::clone(old), new))
            };
            let redirected = Vec::from_iter(calls.into_iter().filter_map(redirect));
            if renamed_beneath(mutation, (mutation, &path), rename).is_some() {
                let route = format!("GET {}", mutation.config.request.template());
                lists::mark_affected(rows, &route, &path);
            }
            Ok(redirected)
        });
        for (old, new) in redirected.unwrap_or_default() {
            self.redirect_watchers(&old, &new);
            self.redirect_poll(&old, &new);
            self.drop_afterwards((old, new));
        }
    }
}

/// Whether the call reads the renamed record alone, by whatever route.
fn reads_record(rows: &mut Rows<'_>, call: &Prepared, rename: &Rename) -> bool {
    match rows.view().record_of(&call.as_read()) {
        Some(record) => [rename.record, rename.former].contains(&record.slot),
        None => {
            call.config.may_infer
                && rows.find(Search::Formerly(call.node, &call.arguments)) == [rename.record]
        }
    }
}

/// The request's own name for an argument that the store knows as `name`.
fn parameter<'a>(call: &Prepared, name: &'a str) -> Option<&'a str> {
    let renames = &call.config.renames;
    let renamed = renames.iter().find(|(_, to)| *to == name);
    let is_own = renames.iter().all(|(from, _)| *from != name);
    renamed.map(|(from, _)| *from).or(is_own.then_some(name))
}

/// The new request for a call at or beneath the path by which the mutation named the record.
fn renamed_beneath(
    call: &Prepared,
    (mutation, path): (&Prepared, &RequestPath),
    rename: &Rename,
) -> Option<Request> {
    let position = |name: &str| path.position_of(parameter(mutation, name)?);
    let end = rename.before.names().filter_map(position).max()?;
    let own = RequestPath::of(&call.config.request);
    let is_beneath = own.agrees_through(path, end);
    let parameter = |name: &str| own.parameter_at(position(name)?);
    is_beneath.then(|| renamed(&call.config.request, rename, parameter))?
}

/// The request with new values in the place of the old, if it has any of those.
fn renamed<'a>(
    request: &Request,
    rename: &'a Rename,
    parameter: impl Fn(&'a str) -> Option<&'a str>,
) -> Option<Request> {
    let change = |name| {
        let argument = request.argument(parameter(name)?)?;
        let new = RawValue::from_string(rename.after.json(name)?.to_owned()).ok()?;
        (*argument.text() == *rename.before.text(name)?).then_some((argument.name(), new))
    };
    let changes = rename.changed().filter_map(change);
    changes.fold(None, |changed, (name, new)| {
        Some(changed.unwrap_or_else(|| request.clone()).arg(name, &new))
    })
}
