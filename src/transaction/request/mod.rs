//! Requests: the JSON that a person or a back end writes.
//!
//! Each type is defined once, as a [`RequestType`]. The schema, the template, the check for
//! unknown and missing fields, and the reading of spreadsheet cells all come from it.

mod context;
mod definition;
mod fields;
mod key_choice;
mod matching;
mod preview;
mod schema;

pub use self::context::BuildContext;
pub(crate) use self::definition::{Field, Kind, Presence, RequestType, Role};
pub use self::key_choice::KeyChoice;
pub(crate) use self::preview::preview;
pub(crate) use self::schema::{Filling, drop_placeholders, schema, template};

/// The `amount` of a row that is to take all that its sender has. Only a node can put a figure on it.
pub(crate) const ALL: &str = "all";
