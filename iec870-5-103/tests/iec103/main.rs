//! The standard's clauses, as far as the vendors' manuals and other implementations show them.

mod support;

mod asdus;
mod elements;
mod faulty_lines;
mod frames;
mod generic_data;
mod generic_services;
mod link;
mod master;
mod record;
mod slave;
mod tracing;
mod upload;
