//! `Listening`: the client sends nothing, and takes one push (mode D, DSMR P1).
//!
//! If none starts within the push timeout, or one breaks off for longer than the gap timeout, the
//! exchange fails. The line keeps its settings either way.

use super::closing::{After, Closing};
use super::reading_out::take_readout;
use crate::client::link::Link;
use crate::client::receiver::{Heard, Report};

pub(in crate::client) fn on_heard<const N: usize>(
    heard: Heard,
    link: &mut Link<N>,
) -> Option<Closing> {
    if heard == Heard::Identification {
        link.report(Report::Identification);
    }
    let result = take_readout(heard, link)?;
    Some(Closing::new(result, After::BetweenPushes, link))
}
