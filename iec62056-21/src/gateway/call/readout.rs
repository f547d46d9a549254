//! `Readout`: reads a meter's registers into the station's rows.
//!
//! It is one command of the client. If the meter is silent or the check does not hold, the try fails
//! and the rows are emptied again.

use iec870_5::wire::DateTime;

use super::step::{Answer, Next, require_checked_data};
use crate::client::Event;
use crate::decoder::{Data, DataSet};
use crate::gateway::event::Error;
use crate::gateway::table::reading::Reading;
use crate::gateway::table::tables::Rows;

#[derive(Debug, Clone, Copy)]
pub(in crate::gateway) struct Readout {
    /// The time tag of its values: when the meter named itself, or else when it was called.
    pub(in crate::gateway) read_at: DateTime,
}

impl Readout {
    /// Puts a value into the rows that name it. It is provisional until the answer is whole.
    pub(super) fn take(event: &Event<'_>, rows: &mut Rows<'_>) {
        let Event::Data(Data::Set(set @ DataSet { index: 0, .. })) = event else { return };
        let decoded = set.obis().ok();
        for row in rows.counters().filter(|row| row.code.matches(set.code, decoded)) {
            row.reading.add(Reading::of(
                &set.value,
                row.default_multiplier.as_multiplier(),
                row.factor,
            ));
        }
    }

    pub(super) fn on_answer(answer: Answer) -> Result<Next, Error> {
        require_checked_data(answer).map(|()| Next::Done)
    }

    pub(super) fn forget_try(rows: &mut Rows<'_>) {
        rows.counters().for_each(|row| row.reading = Reading::Missing);
    }
}
