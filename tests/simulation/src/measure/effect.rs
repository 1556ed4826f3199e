//! Whether a screen shows one mutation, whatever else is on it.

use crate::api::{Change, Mutation, Read, Row, Screen};

/// Gives none where the screen cannot tell, as when it does not hold the record.
pub fn shows(read: Read, screen: &Screen, mutation: &Mutation) -> Option<bool> {
    if let Some((table, name)) = mutation.creation() {
        let is_there = screen.rows().iter().any(|row| row.name == name);
        let is_list = read.table() == Some(table) && matches!(screen, Screen::List(_));
        return (is_list && admits_new(read, mutation)).then_some(is_there);
    }
    let record = mutation
        .target()
        .filter(|record| read.table() == Some(record.table))?;
    let row = screen.rows().iter().find(|row| row.id == record.id);
    match (mutation, row) {
        (Mutation::Delete(_), _) => Some(row.is_none()),
        (Mutation::Rename(_, name), Some(row)) => Some(row.name == *name),
        (Mutation::UpdateTask(_, change), Some(row)) => match change {
            Change::Done(done) => Some(row.done == Some(*done)),
            Change::ProjectId(project) => Some(row.project_id == Some(*project)),
            Change::Notes(notes) => row.notes.as_ref().map(|shown| shown == notes),
        },
        (Mutation::UpdateTask(_, change), None) => is_ruled_out(read, change).then_some(true),
        _ => None,
    }
}

fn admits_new(read: Read, mutation: &Mutation) -> bool {
    let Mutation::CreateTask { project, .. } = mutation else {
        return true;
    };
    read.admits(&Row {
        project_id: Some(*project),
        done: Some(false),
        ..Row::default()
    })
}

/// Whether the change takes a task out of this list, so that its absence shows the change.
fn is_ruled_out(read: Read, change: &Change) -> bool {
    match (read, change) {
        (
            Read::Tasks {
                done: Some(wanted), ..
            },
            Change::Done(done),
        ) => wanted != *done,
        (
            Read::Tasks {
                project: Some(wanted),
                ..
            },
            Change::ProjectId(project),
        ) => wanted != *project,
        (Read::Backlog, Change::Done(done)) => *done,
        _ => false,
    }
}
