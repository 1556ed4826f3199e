//! Which credentials a request gets.

use crate::http::{Credential, Options, Request, Scheme};

pub(super) fn select(request: &Request, options: &Options) -> Vec<(Scheme, Credential)> {
    let find = |scheme: &Scheme| {
        let mut given = options.credentials.iter();
        let (_, credential) = given.rfind(|(name, _)| name == scheme.name())?;
        Some((*scheme, credential.clone()))
    };
    // The first alternative that has all its credentials, or else the first with most.
    let mut best = Vec::new();
    for schemes in request.parts().security {
        let found: Vec<_> = schemes.iter().filter_map(find).collect();
        let is_complete = !found.is_empty() && found.len() == schemes.len();
        if is_complete || found.len() > best.len() {
            best = found;
        }
        if is_complete {
            break;
        }
    }

    // Where several go to one place the last wins: the client's, the operation's, the call's.
    let call_options = request.parts().options.as_deref();
    let call_start = options.always.len() - call_options.map_or(0, |call| call.always.len());
    let (of_client, of_call) = options.always.split_at(call_start);
    let mut chosen: Vec<(Scheme, Credential)> = Vec::new();
    for (scheme, credential) in [of_client, &best, of_call].concat() {
        chosen.retain(|(earlier, _)| !earlier.shares_place_with(&scheme));
        chosen.push((scheme, credential));
    }
    chosen
}

/// A scheme that the operation asks for, unless `sent` satisfies one of its alternatives.
pub(super) fn missing(request: &Request, sent: &[(Scheme, Credential)]) -> Option<&'static str> {
    let is_missing = |scheme: &&Scheme| !sent.iter().any(|(it, _)| it.shares_place_with(scheme));
    let alternatives = request.parts().security.iter();
    let each: Option<Vec<_>> = alternatives.map(|it| it.iter().find(is_missing)).collect();
    each?.first().map(|scheme| scheme.name())
}
