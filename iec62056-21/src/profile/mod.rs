//! Load profiles and logbooks: the query for them, and their data as typed rows.

mod dated_brackets;
mod dated_line;
mod error;
mod query;
mod reader;
mod row;
mod status;
mod texts;
mod vdew;

pub use error::ProfileError;
pub use query::Query;
pub use reader::ProfileReader;
pub use row::{Channel, Row};
pub use status::Status;
