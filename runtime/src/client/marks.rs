//! The methods that mark reads as out of date.

use super::Client;
use super::lock::ClientState;
use super::middleware::{Action, ActionKind};
use crate::endpoint::{Endpoint, Prepared, ReadOnly};
use crate::store::{Node, Rows, Severity, Stamp, Target};
use crate::{Model, StaleReason};

impl Client {
    /// Hides a read's value and error until it is fetched again. Its records stay, and its watchers
    /// refetch.
    pub fn invalidate<E: Endpoint<Output: Model, Effect: ReadOnly>>(&self, endpoint: E) {
        self.mark_read(
            &self.prepare(endpoint.into_call().config, Node::of::<E::Output>()),
            Severity::Invalid,
        );
    }

    /// Marks a read as stale. Its value is still shown, and its watchers refetch.
    pub fn expire<E: Endpoint<Output: Model, Effect: ReadOnly>>(&self, endpoint: E) {
        self.mark_read(
            &self.prepare(endpoint.into_call().config, Node::of::<E::Output>()),
            Severity::Stale,
        );
    }

    /// [Invalidates](Self::invalidate) every read with this one's method and path pattern, whatever
    /// its arguments.
    pub fn invalidate_all<E: Endpoint<Effect: ReadOnly>>(&self, endpoint: E) {
        self.mark_route(
            &endpoint.into_call().request().route(),
            Severity::Invalid,
            StaleReason::Requested,
        );
    }

    /// [Expires](Self::expire) every read with this one's method and path pattern, whatever its
    /// arguments.
    pub fn expire_all<E: Endpoint<Effect: ReadOnly>>(&self, endpoint: E) {
        self.mark_route(
            &endpoint.into_call().request().route(),
            Severity::Stale,
            StaleReason::Requested,
        );
    }

    fn mark_read(&self, call: &Prepared, severity: Severity) {
        let action = Action::about(ActionKind::Expire, call);
        self.mark(
            action,
            Target::Result(&call.key),
            severity,
            StaleReason::Requested,
        );
    }

    pub(crate) fn mark_route(&self, route: &str, severity: Severity, reason: StaleReason) {
        let mut action = Action::new(ActionKind::Expire);
        action.route = Some(route);
        self.mark(action, Target::Group(route), severity, reason);
    }

    /// `action` names what is marked.
    pub(super) fn mark(
        &self,
        mut action: Action<'_>,
        target: Target<'_>,
        severity: Severity,
        reason: StaleReason,
    ) {
        action.reason = Some(reason);
        if severity == Severity::Invalid {
            action.kind = ActionKind::Invalidate;
        }
        self.dispatch(action, || {
            self.locked(|state| state.with_rows(|rows| rows.mark(target, severity, reason)));
        });
    }
}

impl ClientState {
    /// Runs a transaction that stores no data of its own.
    pub(super) fn with_rows(&mut self, work: impl FnOnce(&mut Rows<'_>)) {
        let stamp = Stamp {
            started: self.now,
            ..Stamp::default()
        };
        let _ = self.store.transact(stamp, |transaction| {
            work(transaction.rows());
            Ok(())
        });
    }
}
