//! Applies an edit to the lists whose keys its rules match.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::apply::{Mutation, Result, Updater};
use super::change::{ChangeKind, ListEffect, MemberEdit, Members, NO_FIELDS, RecordChange};
use super::decide::decide;
use super::path::{PathRelation, starts_with_template};
use super::rules::{is_filter, route_in};
use super::spec::ListSpec;
use super::{EditKind, EditSpec};
use crate::json;
use crate::schema::Fields;
use crate::store::{CollectionSearch, MemberList, RowEdit, Search, SlotId, WrittenItem};

impl Updater<'_, '_> {
    /// The lists whose keys may match `sources` or that hold the record, described by their keys.
    fn keyed_lists(
        &mut self,
        is_map: bool,
        sources: &[&Fields],
        holding: Option<SlotId>,
    ) -> Vec<(SlotId, ListSpec, PathRelation)> {
        let EditSpec { item, rules, .. } = self.edit;
        let must_agree = &|name: &str| rules.filter.is_none() && is_filter(rules, name);
        let search = CollectionSearch {
            item,
            is_map,
            rules,
            sources,
            must_agree,
            holding,
        };
        let slots = self.rows.find(Search::Indexed(&search));
        let key = |slot: &SlotId| self.rows.get(*slot).key.as_str();
        // An edit that names no list is likely meant for those in question, if they have one route.
        let routes: HashSet<_> = slots.iter().map(key).filter_map(route_in).collect();
        let has_one_route = rules.origin.is_none() && routes.len() == 1;
        let own_route = rules.origin.as_deref().or(self.mutation.route);
        let described = |slot: &SlotId| {
            let spec = ListSpec::of_key(key(slot), rules, item);
            let relation = match (own_route, route_in(key(slot)).filter(|_| !spec.is_shared)) {
                (_, None) => PathRelation::Same,
                (Some(own), Some(list)) if starts_with_template(own, &list) => PathRelation::Same,
                (None, _) if has_one_route => PathRelation::Same,
                _ if has_one_route => PathRelation::Likely,
                _ => PathRelation::Elsewhere,
            };
            (*slot, spec, relation)
        };
        slots.iter().map(described).collect()
    }

    fn fields_of(&self, row: Option<&str>) -> Fields {
        Fields::parse(&self.rows.with_keys(row.unwrap_or_default()))
    }

    pub(super) fn add_or_remove(&mut self, items: &[&WrittenItem], is_map: bool) -> Result {
        let Mutation {
            arguments, body, ..
        } = self.mutation;
        let own: Vec<_> = items
            .iter()
            .map(|it| self.fields_of(it.incoming.as_deref()))
            .collect();
        let sources = Vec::from_iter([arguments, body].into_iter().chain(&own));
        let texts: Vec<_> = sources.iter().map(|fields| fields.to_json()).collect();
        let kind = if self.edit.kind.adds() {
            ChangeKind::Created
        } else {
            ChangeKind::Removed
        };
        for (list, spec, relation) in self.keyed_lists(is_map, &sources, None) {
            // A shared list goes by the request alone, but in a batch each item stands for the body.
            let is_by_request = spec.is_shared && (items.len() == 1 || is_map);
            let count = if is_by_request { 2 } else { 3 };
            let effects = items.iter().zip(&texts[2..]).map(|(item, own)| {
                let change = RecordChange {
                    kind,
                    key: None,
                    before: None,
                    was_stored: false,
                    after: &[&*texts[0], &texts[1], own][..count],
                    requested: &NO_FIELDS,
                    relation,
                };
                (*item, decide(&spec, &change, &Members::unlisted(None)))
            });
            self.apply_to_keyed(list, effects.collect())?;
        }
        Ok(())
    }

    pub(super) fn move_item(&mut self, item: &WrittenItem) -> Result {
        let Mutation {
            arguments, body, ..
        } = self.mutation;
        let stored = arguments
            .clone()
            .overlaid(&self.fields_of(item.before.as_deref()));
        let asked = stored.clone().overlaid(body);
        let answered = asked
            .clone()
            .overlaid(&self.fields_of(item.incoming.as_deref()));
        let stored = item.before.is_some().then_some(stored);
        let before = stored.as_ref().map(Fields::to_json);
        for (is_map, new) in [(false, answered), (true, asked)] {
            let (sources, after) = (Vec::from_iter(stored.iter().chain([&new])), new.to_json());
            let holding = SlotId::in_marker(&item.text);
            for (list, spec, relation) in self.keyed_lists(is_map, &sources, holding) {
                let change = RecordChange {
                    kind: ChangeKind::Updated,
                    key: None,
                    before: before.as_deref(),
                    was_stored: before.is_some(),
                    after: &[&after],
                    requested: body,
                    relation,
                };
                let members = Members::unlisted(self.member_list(list).position(&item.text));
                self.apply_to_keyed(list, vec![(item, decide(&spec, &change, &members))])?;
            }
        }
        Ok(())
    }

    fn apply_to_keyed(
        &mut self,
        list: SlotId,
        mut effects: Vec<(&WrittenItem, ListEffect)>,
    ) -> Result {
        let stale = effects.iter().find_map(|(_, effect)| effect.stale);
        effects.retain(|(_, effect)| effect.edit.is_some());
        if self.edit.kind == EditKind::Unshift {
            effects.reverse();
        }
        if !effects.is_empty() {
            let mut members = self.member_list(list);
            for (WrittenItem { name, text, .. }, effect) in effects {
                match effect.edit {
                    Some(MemberEdit::Remove) => members.retain(|member| member != text),
                    _ if self.edit.kind == EditKind::Assign => members.assign(name, text),
                    _ if self.edit.join.is_some() && !members.is_map() => {
                        self.join_with_function(&mut members, text)?;
                    }
                    _ => self.add(&mut members, text),
                }
            }
            self.rows.edit(list, RowEdit::Members(members));
        }
        if let Some(reason) = stale {
            self.mark_stale(list, reason);
        }
        Ok(())
    }

    /// The user's function sees values, which are traced back to members by their addresses.
    fn join_with_function(&mut self, members: &mut MemberList, item: &str) -> Result {
        let (mut values, mut hidden, mut by_address) = (Vec::new(), Vec::new(), HashMap::default());
        for text in members.iter().filter(|text| *text != item).chain([item]) {
            match self
                .rows
                .read(self.edit.item, text, self.mutation.arguments)?
            {
                Some(value) => {
                    // The clone keeps the address from being reused.
                    by_address.insert(Arc::as_ptr(&value).addr(), (text, Arc::clone(&value)));
                    values.push(value);
                }
                None => hidden.push(text),
            }
        }
        if hidden.last() != Some(&item)
            && let Some((join, new)) = self.edit.join.as_ref().zip(values.pop())
        {
            join(&mut values, new);
        }
        let kept = values
            .iter()
            .filter_map(|it| by_address.remove(&Arc::as_ptr(it).addr()));
        *members = MemberList(json::array(kept.map(|(text, _)| text).chain(hidden)));
        Ok(())
    }
}
