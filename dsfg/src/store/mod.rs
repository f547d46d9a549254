//! The application's data, from which queries are answered.

mod interface;
mod protection;
mod responder;
mod type_plate;

pub use interface::Store;
pub(crate) use protection::is_same_secret;
pub use protection::{Access, Credentials, Protection};
pub(crate) use responder::{Response, refuse, respond};
pub use type_plate::TypePlate;
