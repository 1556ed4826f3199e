use super::api::resources::{Backlog, Events, Labels, Projects, TaskComments, Tasks};
use super::api::stats;
use super::api::types::{Naming, NewTask, Selection, TaskPatch};
use crate::api::{Change, Mutation, Read, Record, Table};
use crate::front::stored::{AnyRead, AnyWrite, Endpoints};

pub struct Generated;

impl Endpoints for Generated {
    fn read(read: Read) -> AnyRead {
        match read {
            Read::Item(Record { table, id }) => match table {
                Table::Projects => Projects::get(id).into(),
                Table::Labels => Labels::get(id).into(),
                Table::Tasks => Tasks::get(id).into(),
                Table::Comments { task } => TaskComments::get(task, id).into(),
            },
            Read::Projects => Projects::list().into(),
            Read::Tasks { project, done } => {
                let list = project
                    .into_iter()
                    .fold(Tasks::list(), |list, id| list.project_id(id));
                done.into_iter()
                    .fold(list, |list, done| list.done(done))
                    .into()
            }
            Read::Backlog => Backlog::list().done(false).into(),
            Read::Labels => Labels::list().sort("name").into(),
            Read::Comments { task } => TaskComments::list(task).into(),
            Read::Events => Events::list().into(),
            Read::Stats => stats::get_stats().into(),
        }
    }

    fn write(mutation: &Mutation) -> AnyWrite {
        match mutation.clone() {
            Mutation::CreateProject { name } => Projects::create(&Naming::new(name)).into(),
            Mutation::CreateLabel { name } => Labels::create(&Naming::new(name)).into(),
            Mutation::CreateComment { task, name } => {
                TaskComments::create(task, &Naming::new(name)).into()
            }
            Mutation::CreateTask { project, name } => {
                Tasks::create(&NewTask::new(name, project, false)).into()
            }
            Mutation::Rename(Record { table, id }, name) => match table {
                Table::Projects => Projects::partial_update(id, &Naming::new(name)).into(),
                Table::Labels => Labels::partial_update(id, &Naming::new(name)).into(),
                Table::Tasks => Tasks::partial_update(id, &TaskPatch::new().name(name)).into(),
                Table::Comments { task } => {
                    TaskComments::partial_update(task, id, &Naming::new(name)).into()
                }
            },
            Mutation::UpdateTask(id, change) => {
                let patch = match change {
                    Change::Done(done) => TaskPatch::new().done(done),
                    Change::ProjectId(project) => TaskPatch::new().project_id(project),
                    Change::Notes(notes) => TaskPatch::new().notes(notes),
                };
                Tasks::partial_update(id, &patch).into()
            }
            Mutation::Delete(Record { table, id }) => match table {
                Table::Projects => Projects::delete(id).into(),
                Table::Labels => Labels::delete(id).into(),
                Table::Tasks => Tasks::delete(id).into(),
                Table::Comments { task } => TaskComments::delete(task, id).into(),
            },
            Mutation::Repeat(id) => Tasks::repeat(id).into(),
            Mutation::Finish(ids) => Tasks::bulk(&Selection::new(ids)).into(),
        }
    }
}
