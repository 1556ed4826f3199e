//! Responses, and the one type that an operation's successes or failures decode as.

use openapiv3::ReferenceOr;

use super::Builder;
use super::media::{self, Framing, Kind, Offer};
use super::node::Placement;
use crate::document::Route;
use crate::model::{
    Content, Definition, Model, Namespace, Outcome, Response, Section, Shape, StatusVariant, Type,
};

/// A response whose media type is chosen, and whose schema is still to be read.
struct PendingResponse<'d> {
    response: Response,
    offers: Vec<Offer<'d>>,
}

impl<'d> PendingResponse<'d> {
    fn chosen(&self) -> Option<&Offer<'d>> {
        self.offers.first()
    }
}

impl<'d> Builder<'d> {
    /// The responses, and the `Accept` header that asks for them.
    pub(super) fn responses(&mut self, route: Route<'d>) -> (Vec<Response>, Option<String>) {
        let listed = &route.operation.responses;
        let coded = listed
            .responses
            .iter()
            .map(|(status, response)| (status.to_string(), response));
        let all: Vec<_> = coded
            .chain(listed.default.iter().map(|r| ("default".to_owned(), r)))
            .collect();
        // Without a 2xx, whatever else is not a plain failure must be the success.
        let classes = ["2", "default", "3", "1"];
        let success = classes
            .into_iter()
            .find(|class| all.iter().any(|(status, _)| status.starts_with(class)));
        let mut pending = Vec::new();
        for (status, response) in all {
            let is_success = success.is_some_and(|class| status.starts_with(class));
            pending.push(self.pending_response(route, status, is_success, response));
        }
        let mut responses = Vec::new();
        for this in &pending {
            let content = self.content(this, &pending);
            responses.push(Response {
                content,
                ..this.response.clone()
            });
        }
        (responses, accept(&pending))
    }

    fn pending_response(
        &self,
        route: Route<'d>,
        status: String,
        is_success: bool,
        response: &'d ReferenceOr<openapiv3::Response>,
    ) -> PendingResponse<'d> {
        let (response, pointer) = self
            .document
            .resolve(response, &format!("{}/responses/{status}", route.pointer));
        let placement = self.placement(
            Section::Responses,
            &pointer,
            &format!("{} body", variant_name(&status)),
        );
        let mut offers = media::offers(self.document, &response.content, &pointer, &placement);
        for item in offers.iter_mut().filter_map(|offer| offer.item.as_mut()) {
            if let Namespace::Operation(_) = *placement.namespace {
                item.placement.name = "Item".to_owned();
            }
        }
        // HTTP delivers no body with these, whatever the document says.
        if route.method == "HEAD"
            || matches!(status.as_str(), "204" | "205" | "304")
            || status.starts_with('1')
        {
            offers.clear();
        }
        offers.sort_by_key(Offer::rank);
        let response = Response {
            status,
            is_success,
            content: Content::Empty,
            headers: response.headers.keys().cloned().collect(),
        };
        PendingResponse { response, offers }
    }

    fn content(&mut self, this: &PendingResponse<'d>, all: &[PendingResponse<'d>]) -> Content {
        let Some(offer) = this.chosen() else {
            return Content::Empty;
        };
        match (
            media::framing(offer.name).filter(|_| this.response.is_success),
            &offer.item,
        ) {
            (Some(_), Some(item)) => {
                return Content::Events(Some(
                    self.type_of(std::slice::from_ref(item), &item.placement),
                ));
            }
            (Some(Framing::Lines), None) => return Content::Events(Some(Type::Any)),
            (Some(Framing::Events), None) => return Content::Events(None),
            (None, _) => {}
        }
        if offer.kind != Kind::Json {
            self.note_untyped_body(offer);
        }
        match offer.kind {
            // Frameworks describe a download of raw bytes in this way.
            Kind::Json if offer.stack.format() == Some("byte") => Content::Binary,
            Kind::Json => Content::Json(self.json(offer, this.response.is_success, all)),
            Kind::Text | Kind::Form => Content::Text,
            Kind::Stream if this.response.is_success => Content::Stream,
            Kind::Stream | Kind::Binary | Kind::Multipart => Content::Binary,
        }
    }

    /// Statuses that repeat a schema share its type, and a lone type is named for them all.
    fn json(&mut self, offer: &Offer<'d>, is_success: bool, all: &[PendingResponse<'d>]) -> Type {
        let Some(own) = &offer.node else {
            return Type::Any;
        };
        let peers = || {
            all.iter()
                .filter(|other| other.response.is_success == is_success)
                .map(PendingResponse::chosen)
        };
        let is_same = |other: &&Offer<'d>| {
            other.kind == Kind::Json && other.media.schema == offer.media.schema
        };
        let first = peers()
            .flatten()
            .find(is_same)
            .and_then(|first| first.node.as_ref());
        let mut node = first.unwrap_or(own).clone();
        let is_alone = peers().all(|other| other.as_ref().map_or(!is_success, is_same));
        if is_alone && let Namespace::Operation(_) = *node.placement.namespace {
            node.placement = Placement {
                name: outcome_name(is_success).to_owned(),
                ..node.placement
            };
        }
        let placement = node.placement.clone();
        self.type_of(&[node], &placement)
    }
}

fn accept(responses: &[PendingResponse<'_>]) -> Option<String> {
    let mut names: Vec<&str> = Vec::new();
    let (successes, failures): (Vec<_>, Vec<_>) = responses
        .iter()
        .partition(|pending| pending.response.is_success);
    for pending in successes {
        // Bytes can be of any listed type; a decoded body must be of the chosen one.
        let is_bytes = pending
            .chosen()
            .is_some_and(|offer| offer.kind > Kind::Text);
        let offers = pending
            .offers
            .iter()
            .take(if is_bytes { usize::MAX } else { 1 });
        for offer in offers.filter(|offer| offer.is_well_formed()) {
            let is_vague = offer.kind == Kind::Json && !media::is_json(&media::essence(offer.name));
            names.extend(is_vague.then_some("application/json"));
            names.push(offer.name);
        }
    }
    // Error types are added only if every success is JSON. Otherwise, accepting JSON could make the
    // server send the success as JSON too.
    if !names.is_empty()
        && names
            .iter()
            .all(|name| media::is_json(&media::essence(name)))
    {
        let offers = failures.into_iter().filter_map(PendingResponse::chosen);
        let offers = offers
            .filter(|offer| offer.is_concrete() && media::is_json(&media::essence(offer.name)));
        names.extend(offers.map(|offer| offer.name));
    }
    let unique: indexmap::IndexSet<&str> = names.into_iter().collect();
    (!unique.is_empty()).then(|| Vec::from_iter(unique).join(", "))
}

/// Gives each operation its output and its error, now that equal types are known to be equal.
pub(super) fn resolve_outcomes(model: &mut Model) {
    for index in 0..model.operations.len() {
        model.operations[index].output = outcome(model, index, true);
        model.operations[index].error = outcome(model, index, false);
    }
}

fn outcome(model: &mut Model, index: usize, is_success: bool) -> Outcome {
    let operation = &model.operations[index];
    let mut responses: Vec<_> = operation
        .responses
        .iter()
        .filter(|r| r.is_success == is_success)
        .collect();
    let mut bodies = responses
        .iter()
        .map(|r| &r.content)
        .filter(|content| **content != Content::Empty);
    let first = bodies.next().cloned().unwrap_or(Content::Empty);
    let has_one_body = bodies.all(|content| *content == first);
    // A failure without a body is told by its status alone, and needs no variant.
    if !is_success && has_one_body {
        responses.retain(|response| response.content == first);
    }
    let statuses = responses
        .iter()
        .map(|response| response.status.clone())
        .collect();
    if responses.iter().all(|response| response.content == first) {
        return Outcome {
            statuses,
            content: first,
        };
    }
    let variant = |response: &&Response| StatusVariant {
        status: response.status.clone(),
        name: variant_name(&response.status),
        content: match &response.content {
            Content::Stream | Content::Events(_) => Content::Binary,
            other => other.clone(),
        },
    };
    let shape = Shape::Statuses(responses.iter().map(variant).collect());
    let (name, pointer) = (
        outcome_name(is_success).to_owned(),
        format!("{}/responses", operation.pointer),
    );
    let id = model.add(Definition::new(
        name,
        Namespace::Operation(index),
        pointer,
        shape,
    ));
    Outcome {
        statuses,
        content: Content::Json(Type::named(id)),
    }
}

fn outcome_name(is_success: bool) -> &'static str {
    if is_success { "Output" } else { "Error" }
}

fn variant_name(status: &str) -> String {
    match status {
        "200" => "Ok",
        "201" => "Created",
        "202" => "Accepted",
        "203" => "NonAuthoritative",
        "204" => "NoContent",
        "205" => "ResetContent",
        "206" => "PartialContent",
        "207" => "MultiStatus",
        "301" => "MovedPermanently",
        "302" => "Found",
        "303" => "SeeOther",
        "304" => "NotModified",
        "307" => "TemporaryRedirect",
        "308" => "PermanentRedirect",
        "400" => "BadRequest",
        "401" => "Unauthorized",
        "402" => "PaymentRequired",
        "403" => "Forbidden",
        "404" => "NotFound",
        "405" => "MethodNotAllowed",
        "406" => "NotAcceptable",
        "408" => "RequestTimeout",
        "409" => "Conflict",
        "410" => "Gone",
        "412" => "PreconditionFailed",
        "413" => "ContentTooLarge",
        "415" => "UnsupportedMediaType",
        "422" => "UnprocessableContent",
        "423" => "Locked",
        "429" => "TooManyRequests",
        "500" => "InternalServerError",
        "501" => "NotImplemented",
        "502" => "BadGateway",
        "503" => "ServiceUnavailable",
        "504" => "GatewayTimeout",
        "2XX" => "Success",
        "3XX" => "Redirection",
        "4XX" => "ClientError",
        "5XX" => "ServerError",
        "default" => "Default",
        _ => return format!("Status{}", status.to_ascii_lowercase()),
    }
    .to_owned()
}
