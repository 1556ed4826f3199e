//! Reads one name or sentence for whether it says that an operation reads or acts.

use super::verbs::{
    ACTS, ANEW, CONJUNCTIONS, DERIVED, ISSUED, MAY_ACT, MAY_READ, OBJECTS, PREAMBLES, PRODUCES,
    QUESTIONS, READS, VAGUE,
};
use crate::infer::words;
use crate::model::spelling;

/// What a phrase says. It only *may* say so if its verb could be a noun.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sense {
    Reads,
    MayRead,
    Silent,
    MayAct,
    Acts,
}

impl Sense {
    pub fn leans_to_read(self) -> bool {
        matches!(self, Self::Reads | Self::MayRead)
    }

    pub fn leans_to_act(self) -> bool {
        matches!(self, Self::Acts | Self::MayAct)
    }
}

/// The words of a name or a sentence, from its verb on.
#[derive(Debug, Default)]
pub(super) struct Phrase {
    pub words: Vec<String>,
    /// In a sentence, a verb may end in `s`. In a name, such a word is a plural.
    is_sentence: bool,
}

impl Phrase {
    pub fn name(text: &str) -> Self {
        Self::new(text, false)
    }

    /// The first sentence of `text`.
    pub fn sentence(text: &str) -> Self {
        const LONGEST: usize = 300;
        let text = text.trim_start().trim_start_matches("<p>");
        let first = text.split("\n\n").next().unwrap_or(text);
        let first = first.split(". ").next().unwrap_or(first).chars();
        Self::new(&String::from_iter(first.take(LONGEST)), true)
    }

    fn new(text: &str, is_sentence: bool) -> Self {
        let mut words: Vec<String> = Vec::new();
        for word in spelling::words(text) {
            // "Signs the user out" and "look up" have one verb each.
            let joined = match (&words[..], word.as_str()) {
                ([], word) if PREAMBLES.contains(&word) => continue,
                ([verb, ..], "out" | "off") | ([verb], "in" | "up") => {
                    Some(words::singular(verb) + &word).filter(|it| is_verb(it))
                }
                _ => None,
            };
            match joined {
                Some(verb) => words[0] = verb,
                None => words.push(word),
            }
        }
        Self { words, is_sentence }
    }

    /// The word at this position, as a verb is listed.
    pub fn verb(&self, at: usize) -> String {
        match self.words.get(at) {
            Some(word) if self.is_sentence => words::singular(word),
            word => word.cloned().unwrap_or_default(),
        }
    }

    pub fn starts_with(&self, verbs: &[&str]) -> bool {
        verbs.contains(&self.verb(0).as_str())
    }

    pub fn ends_with(&self, known: &[&str]) -> bool {
        (self.words.last()).is_some_and(|word| known.contains(&word.as_str()))
    }

    /// Whether it has one of these nouns, in the singular or the plural.
    pub fn mentions(&self, nouns: &[&str]) -> bool {
        self.words.iter().any(|word| is_noun(word, nouns))
    }

    /// Whether its verb applies to one of these nouns: `token`, not `id`, in "get a token by id".
    pub fn is_about(&self, nouns: &[&str]) -> bool {
        let ends = |word: &&String| matches!(word.as_str(), "by" | "for" | "from" | "with");
        let mut object = self.words.iter().take_while(|word| !ends(word));
        object.any(|word| is_noun(word, nouns))
    }

    /// Whether it takes something from a queue.
    pub fn dequeues(&self) -> bool {
        let mut source = self.words.iter().skip_while(|word| *word != "from");
        source.any(|word| word == "queue")
    }

    /// What its verb says.
    pub fn sense(&self) -> Sense {
        let first = self.sense_at(0);
        let is_vague = self.is_sentence
            && self.starts_with(VAGUE)
            && !(self.starts_with(&["generate"]) && self.is_about(ISSUED));
        match first {
            _ if self.issues() => Sense::Acts,
            Sense::Acts if is_vague => Sense::MayAct,
            Sense::Acts => first,
            Sense::Silent if !self.starts_with(&["return"]) => first,
            _ => self.second_act().unwrap_or(first),
        }
    }

    /// As [`sense`](Self::sense), for a name that may start with its subject: `petDelete`.
    pub fn sense_anywhere(&self) -> Sense {
        let statement = self
            .words
            .iter()
            .take_while(|it| !QUESTIONS.contains(&&***it));
        let mut senses = (0..statement.count()).map(|at| self.sense_at(at));
        let plain = senses.find(|sense| matches!(sense, Sense::Reads | Sense::Acts));
        match self.sense() {
            first @ (Sense::Silent | Sense::MayAct) => plain.unwrap_or(first),
            first => first,
        }
    }

    /// What a later verb says, as in "gets and locks a task".
    fn second_act(&self) -> Option<Sense> {
        (2..self.words.len()).find_map(|at| {
            let sense = self.sense_at(at);
            let is_joined = CONJUNCTIONS.contains(&self.words[at - 1].as_str());
            let is_on_answer = matches!(self.verb(at + 1).as_str(), "it" | "them");
            match sense {
                _ if !is_joined || !sense.leans_to_act() => None,
                _ if at == 2 || is_on_answer => Some(Sense::Acts),
                // It may be about something else: "the users who can edit or delete a page".
                Sense::Acts => Some(Sense::MayAct),
                _ => None,
            }
        })
    }

    /// Whether it asks for something like "the next ticket".
    fn issues(&self) -> bool {
        let is_issue = |pair: &[String]| {
            ANEW.contains(&pair[0].as_str()) && ISSUED.contains(&pair[1].as_str())
        };
        self.words.windows(2).any(is_issue)
            || (self.starts_with(&["draw", "issue", "refresh"]) && self.ends_with_issued())
            || (self.mentions(&["next"]) && self.dequeues())
    }

    fn ends_with_issued(&self) -> bool {
        matches!(&self.words[..], [_, noun] if is_noun(noun, ISSUED))
    }

    fn sense_at(&self, at: usize) -> Sense {
        let (verb, next) = (self.verb(at), self.words.get(at + 1).map_or("", |it| it));
        let is = |known: &[&str]| known.contains(&verb.as_str());
        let has_object = self.is_sentence && OBJECTS.contains(&next);
        match () {
            () if verb == "get" && next == "started" => Sense::Silent,
            () if is(READS) || (is(MAY_READ) && has_object) => Sense::Reads,
            () if is(MAY_READ) => Sense::MayRead,
            () if is(PRODUCES) && self.mentions(DERIVED) => Sense::Silent,
            () if is(ACTS) || (is(MAY_ACT) && has_object) => Sense::Acts,
            () if is(MAY_ACT) => Sense::MayAct,
            () => Sense::Silent,
        }
    }
}

fn is_verb(word: &str) -> bool {
    [READS, ACTS, MAY_ACT].iter().any(|it| it.contains(&word))
}

fn is_noun(word: &str, nouns: &[&str]) -> bool {
    nouns.contains(&words::singular(word).as_str())
}
