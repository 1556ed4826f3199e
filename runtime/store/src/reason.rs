use std::fmt;

use serde::Serialize;

/// Why a value is stale, or why it was fetched again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StaleReason {
    /// Its lifetime has ended.
    Expired,
    /// The program expired or invalidated it.
    Requested,
    /// It was stale when the store was saved.
    Restored,
    /// A mutation names it among the reads that it affects.
    Affected,
    /// It follows a type of record, and a mutation edited such a record.
    Followed,
    /// A mutation changed it in a way that the response does not show.
    Touched,
    /// It is a list, and whether a changed record belongs in it is not known.
    Membership,
    /// It is a list, and a changed record's position in it is not known.
    Position,
    /// It is a list whose count or page boundaries may have shifted.
    Shifted,
    /// It is a list of a changed record's type, and nothing says what its arguments mean.
    Undescribed,
    /// It had failed, and a mutation may have created what was missing.
    MayExist,
    /// Its read overlapped a mutation, so either answer may be the older.
    Race,
    /// A mutation got no clear answer, and may have been applied.
    UnknownOutcome,
    /// A stream of pushed changes may have missed some.
    MissedChanges,
    /// It was asked for before a mutation, and has not been checked since.
    Behind,
    /// It is fetched in the background after a mutation, although no change is predicted.
    Check,
    /// Its record came in another response, which may have given only a part of it.
    Incomplete,
    /// The server answered a call about one of its records with 404, 409, 410 or 412.
    Refused,
    /// Its last request failed.
    Failed,
}

impl fmt::Display for StaleReason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}
