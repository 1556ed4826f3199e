//! What an operation's path, id, description and answer each say about it.

use super::phrase::{Phrase, Sense};
use super::verbs::VAGUE;
use crate::infer::classify::Classified;
use crate::infer::routes::Route;
use crate::infer::shapes::{self, Class};
use crate::infer::words;
use crate::model::{Model, Operation, Type};

pub(super) struct Signs<'a> {
    model: &'a Model,
    classified: &'a Classified,
    index: usize,
    pub operation: &'a Operation,
    pub route: &'a Route,
    /// The last name in the path: `list` in `/users.list`.
    pub path: Phrase,
    /// The names before it.
    subjects: Phrase,
    /// Empty if it only repeats the method and the path.
    pub id: Phrase,
    /// The summary, or else the description's first sentence.
    pub headline: Phrase,
    /// The description's first sentence, if there is a summary too.
    pub detail: Phrase,
}

impl<'a> Signs<'a> {
    pub fn of(model: &'a Model, classified: &'a Classified, index: usize) -> Self {
        let (operation, route) = (&model.operations[index], classified.route(index));
        let names = Vec::from_iter(route.literals()).join("/");
        let (subjects, last) = names.rsplit_once(['/', '.', '=']).unwrap_or(("", &names));
        let texts = [&operation.docs.summary, &operation.docs.description];
        let mut prose = texts.into_iter().flatten().map(|it| Phrase::sentence(it));
        Self {
            model,
            classified,
            index,
            operation,
            route,
            path: Phrase::name(last),
            subjects: Phrase::name(subjects),
            id: own_id(operation),
            headline: prose.next().unwrap_or_default(),
            // "Accepts a query" and "receives a filter" are about the input.
            detail: (prose.next())
                .filter(|it| !it.starts_with(VAGUE) && !it.starts_with(&["receive"]))
                .unwrap_or_default(),
        }
    }

    pub fn phrases(&self) -> [&Phrase; 4] {
        [&self.path, &self.id, &self.headline, &self.detail]
    }

    pub fn id_sense(&self) -> Sense {
        self.in_context(&self.id, self.id.sense_anywhere())
    }

    /// What the headline says, or else the detail.
    pub fn prose_sense(&self) -> Sense {
        match self.sense_of(&self.headline) {
            Sense::Silent => self.sense_of(&self.detail),
            sense => sense,
        }
    }

    pub fn sense_of(&self, phrase: &Phrase) -> Sense {
        self.in_context(phrase, phrase.sense())
    }

    /// Settles by the path whether a word is a noun, as `issue` is under `/issues`, or a verb, as
    /// in "lock user" at `/users/{id}/lock`.
    pub fn in_context(&self, phrase: &Phrase, sense: Sense) -> Sense {
        let is_subject = |at| {
            self.subjects
                .mentions(&[&words::singular(&phrase.verb(at))])
        };
        match sense {
            Sense::MayAct | Sense::MayRead if is_subject(0) => Sense::Silent,
            Sense::MayAct if self.path.words == [phrase.verb(0)] && is_subject(1) => Sense::Acts,
            sense => sense,
        }
    }

    /// Whether the summary or the description has one of these passages.
    pub fn says(&self, passages: &[&str]) -> bool {
        let docs = &self.operation.docs;
        let mut texts = docs.summary.iter().chain(&docs.description);
        texts.any(|text| {
            let text = Vec::from_iter(text.split_whitespace())
                .join(" ")
                .to_lowercase();
            let is_word_end = |rest: &str| !rest.starts_with(char::is_alphanumeric);
            let has = |passage: &&str| text.split(passage).skip(1).any(is_word_end);
            passages.iter().any(has)
        })
    }

    /// Whether other operations change what is at the path, or have its items, so that it is a noun.
    pub fn is_resource(&self) -> bool {
        let (routes, pattern) = (&self.classified.routes, &self.route.pattern);
        let has = |method: &&str| routes.find(method, pattern).is_some();
        ["PUT", "PATCH", "DELETE"].iter().any(has) || !routes.items_of(pattern).is_empty()
    }

    /// Whether the path takes both `GET` and `POST`.
    pub fn has_both_methods(&self) -> bool {
        let (routes, pattern) = (&self.classified.routes, &self.route.pattern);
        ["GET", "POST"]
            .iter()
            .all(|it| routes.find(it, pattern).is_some())
    }

    /// The `GET` at a `POST`'s path, if it gives the same answer.
    pub fn twin(&self) -> Option<usize> {
        let get = self.classified.routes.find("GET", &self.route.pattern)?;
        (get != self.index && self.answers_as(get)).then_some(get)
    }

    /// Whether a `POST` at a `GET`'s path gives another answer, and so is another operation.
    pub fn has_other_post(&self) -> bool {
        let post = self.classified.routes.find("POST", &self.route.pattern);
        post.is_some_and(|post| !self.answers_as(post))
    }

    fn answers_as(&self, other: usize) -> bool {
        let both = [self.index, other];
        let [Some(own), Some(other)] = both.map(|at| self.classified.payloads[at].as_ref()) else {
            let [own, other] = both.map(|at| &self.model.operations[at].output.content);
            return own == other;
        };
        // A spec may write one schema out twice.
        let names = |ty: &Type| {
            let (_, shape) = self.model.as_struct(ty)?;
            Some(Vec::from_iter(shape.fields.iter().map(|it| &it.wire)))
        };
        let is_alike = own.item == other.item || names(&own.item) == names(&other.item);
        own.is_list == other.is_list && is_alike
    }

    pub fn has_only_status(&self, status: &str) -> bool {
        self.operation.output.statuses == [status]
    }

    pub fn gives_list(&self) -> bool {
        self.classified.gives_list(self.index)
    }

    /// Whether the answer is a list, or a map of objects.
    pub fn gives_many(&self) -> bool {
        let is_map = |ty: &Type| matches!(ty, Type::Map(value) if value.non_null().id().is_some());
        self.gives_list() || self.single_answer().is_some_and(is_map)
    }

    /// Whether the answer is an id, or one thing that has an id, which the call may have made.
    pub fn gives_record(&self) -> bool {
        let has_id = |id| shapes::own_id(self.model, id, &[self.route.noun()]).is_some();
        self.single_answer().is_some_and(|item| {
            shapes::class(self.model, item) == Some(Class::Text)
                || shapes::alternatives(self.model, item)
                    .into_iter()
                    .any(has_id)
        })
    }

    fn single_answer(&self) -> Option<&Type> {
        let payload = self.classified.payloads[self.index].as_ref();
        payload.filter(|it| !it.is_list).map(|it| &it.item)
    }

    /// Whether the body has the type of the records in the answer.
    pub fn sends_its_record(&self) -> bool {
        let body = self.operation.body.as_ref().and_then(|it| it.ty.as_ref());
        let sent = body.and_then(|ty| shapes::list_item(ty).unwrap_or(ty.non_null()).id());
        let payload = self.classified.payloads[self.index].as_ref();
        let given = payload.and_then(|payload| payload.item.id());
        sent.is_some_and(|sent| Some(self.model[sent].input_of.unwrap_or(sent)) == given)
    }
}

/// An operation's id, unless a framework made it from the method and the path.
fn own_id(operation: &Operation) -> Phrase {
    let Some(mut id) = operation.id.as_deref().map(Phrase::name) else {
        return Phrase::default();
    };
    let path = Phrase::name(&operation.path);
    let methods = match operation.method.as_str() {
        "GET" => ["get", "retrieve", "using"],
        _ => ["post", "create", "using"],
    };
    let is_method = |word: &String| methods.contains(&word.as_str());
    let is_made = |word: &String| is_method(word) || path.words.contains(word);
    // `createFilter` at `/filter` is somebody's choice, and `filter_create` is not.
    if !id.starts_with(&["create"])
        && id.words.iter().any(is_method)
        && id.words.iter().all(is_made)
    {
        return Phrase::default();
    }
    id.words.pop_if(|last| last == methods[0]);
    id
}
