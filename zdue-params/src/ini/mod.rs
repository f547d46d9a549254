//! The file `para.ini`, read and written without a heap.
//!
//! ```
//! use zdue_params::ini;
//! use zdue_params::params::{Access, Model, Parameters};
//!
//! let factory = Parameters::factory(Model::Gsm);
//! let text = b"[ls]\r\ntransfer_to = 45 ; seconds\r\n";
//! let parameters = ini::read(&factory, text, |finding| eprintln!("{finding}"))?;
//! assert_eq!(parameters.get::<Access>().unwrap().transfer_timeout().unwrap().as_secs(), 45);
//! assert!(ini::Ini::new(&parameters).to_string().contains("TRANSFER_TO=45\r\n"));
//! # Ok::<(), ini::Finding<'static>>(())
//! ```
//!
//! The text may be ASCII, UTF-8 with or without a byte-order mark, or Windows-1252, with any line
//! ends. Sections, keys and choices may be in any letter case. A line that starts with `;` or `#`
//! is a comment, and either may follow a value. A text that could be mistaken for one with a
//! comment, starts with `"`, or starts or ends with a space goes in double quotes, in which `""` is
//! one `"`.

mod finding;
mod format;
mod read;
mod syntax;
mod write;

pub use finding::{Finding, Problem};
pub use read::read;
pub use write::Ini;
