//! Clause numbers are those of the SAT DSFGS1 firmware manual, revision 01.

mod support;

mod answering;
mod archives;
mod asking;
mod class_b;
mod damage;
mod decoder;
mod elements;
mod faulty_bus;
mod link;
mod master;
mod serde;
mod supervision;
mod telegrams;
mod tracing;
mod writes;
