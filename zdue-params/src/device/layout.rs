//! Where each part is in the storage: first the parameters, then the logbook, and then the load
//! profile, which takes the rest.

use super::{logbook, recorder, store};
use crate::params::{Model, Period};

/// The bytes of [`Storage`](super::Storage) that `model` needs for its parameters, its logbook, and
/// `days` of load profile at `period`. A sixteenth is added for the entries of power cuts and clock
/// changes.
///
/// ```
/// use zdue_params::device::storage_len;
/// use zdue_params::params::{Model, Period};
///
/// assert!(storage_len(Model::Gsm, 40, Period::Minutes15) < 160 * 1024);
/// ```
pub const fn storage_len(model: Model, days: u16, period: Period) -> usize {
    let entries = days as usize * (24 * 60 / period as usize);
    profile_start(model) + (entries + entries / 16 + 2) * recorder::SLOT_LEN
}

pub(super) const fn logbook_start(model: Model) -> usize {
    store::len(model)
}

pub(super) const fn profile_start(model: Model) -> usize {
    logbook_start(model) + logbook::ENTRIES as usize * logbook::SLOT_LEN
}
