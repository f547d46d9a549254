//! The control centre's requests, and their answers.

pub(super) mod requests;
