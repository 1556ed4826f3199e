//! Reacts to the focus and connectivity that the executor reports.

use futures_util::StreamExt;

use super::Client;
use crate::executor::Signal;

impl Client {
    pub(super) fn follow_signals(&self) {
        let Some(mut signals) = self.sender().executor().signals() else {
            return;
        };
        let weak = self.downgrade();
        self.spawn(async move {
            while let Some(signal) = signals.next().await
                && let Some(client) = weak.upgrade()
            {
                match signal {
                    Signal::Focus if client.is_online() => client.revalidate(),
                    Signal::Focus => {}
                    Signal::Online => client.set_online(true),
                    Signal::Offline => client.set_online(false),
                }
            }
        });
    }
}
