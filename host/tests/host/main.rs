//! The tests of `meterwire-host`, as one binary.

mod capture;
mod files;
mod gateway;
mod port;
