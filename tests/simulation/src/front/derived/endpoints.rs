use super::api::{
    Backlog, CommentPatch, Comments, Events, Finish, GetStats, LabelPatch, Labels, Naming, NewTask,
    ProjectPatch, Projects, Repeat, Selection, TaskPatch, Tasks,
};
use crate::api::{Change, Mutation, Read, Record, Table};
use crate::front::stored::{AnyRead, AnyWrite, Endpoints};

pub struct Derived;

impl Endpoints for Derived {
    fn read(read: Read) -> AnyRead {
        match read {
            Read::Item(Record { table, id }) => match table {
                Table::Projects => Projects::get(id).into(),
                Table::Labels => Labels::get(id).into(),
                Table::Tasks => Tasks::get(id).into(),
                Table::Comments { task } => Comments::get(task, id).into(),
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
            Read::Backlog => Backlog { done: false }.into(),
            Read::Labels => Labels::list().sort("name").into(),
            Read::Comments { task } => Comments::list(task).into(),
            Read::Events => Events.into(),
            Read::Stats => GetStats.into(),
        }
    }

    fn write(mutation: &Mutation) -> AnyWrite {
        match mutation.clone() {
            Mutation::CreateProject { name } => Projects::create(Naming { name }).into(),
            Mutation::CreateLabel { name } => Labels::create(Naming { name }).into(),
            Mutation::CreateComment { task, name } => {
                Comments::create(task, Naming { name }).into()
            }
            Mutation::CreateTask { project, name } => Tasks::create(NewTask {
                name,
                project_id: project,
                done: false,
            })
            .into(),
            Mutation::Rename(Record { table, id }, name) => match table {
                Table::Projects => {
                    Projects::partial_update(id, ProjectPatch::new().name(name)).into()
                }
                Table::Labels => Labels::partial_update(id, LabelPatch::new().name(name)).into(),
                Table::Tasks => Tasks::partial_update(id, TaskPatch::new().name(name)).into(),
                Table::Comments { task } => {
                    Comments::partial_update(task, id, CommentPatch::new().name(name)).into()
                }
            },
            Mutation::UpdateTask(id, change) => {
                let patch = match change {
                    Change::Done(done) => TaskPatch::new().done(done),
                    Change::ProjectId(project) => TaskPatch::new().project_id(project),
                    Change::Notes(notes) => TaskPatch::new().notes(notes),
                };
                Tasks::partial_update(id, patch).into()
            }
            Mutation::Delete(Record { table, id }) => match table {
                Table::Projects => Projects::delete(id).into(),
                Table::Labels => Labels::delete(id).into(),
                Table::Tasks => Tasks::delete(id).into(),
                Table::Comments { task } => Comments::delete(task, id).into(),
            },
            Mutation::Repeat(id) => Repeat { id }.into(),
            Mutation::Finish(ids) => Finish {
                selection: Selection { ids },
            }
            .into(),
        }
    }
}
