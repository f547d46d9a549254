//! `Readout`: reads a meter's registers, or takes its next push, into the station's rows.
//!
//! It is one command of the client. If the meter is silent or the check does not hold, the try fails
//! and the rows are emptied again.

use iec870_5::wire::DateTime;

use super::step::{Answer, Next, require_sound_readout};
use crate::client::Event;
use crate::decoder::{Data, DataSet};
use crate::gateway::event::Error;
use crate::gateway::table::reading::Reading;
use crate::gateway::table::tables::Rows;
use crate::value::Obis;

/// Group C of the codes of an M-Bus device behind the meter.
const SUBMETER: u8 = 24;
/// Group D of the code of a maximum.
const MAXIMUM: u8 = 6;

#[derive(Debug, Clone, Copy)]
pub(in crate::gateway) struct Readout {
    /// The time tag of its values: when the meter named itself, or else when it was called.
    pub(in crate::gateway) read_at: DateTime,
}

impl Readout {
    /// Puts a value into the rows that name it. It is provisional until the answer is whole.
    pub(super) fn take(event: &Event<'_>, rows: &mut Rows<'_>) {
        let Event::Data(Data::Set(set @ DataSet { index: 0 | 1, .. })) = event else { return };
        let decoded = set.obis().ok();
        if !is_main_value(set, decoded) {
            return;
        }
        for row in rows.counters().filter(|row| row.code.matches(set.code, decoded)) {
            row.reading.add(Reading::of(&set.value, row.scale.default_multiplier(), row.scale));
        }
        for row in rows.measurands().filter(|row| row.code.matches(set.code, decoded)) {
            row.take(&set.value);
        }
    }

    pub(super) fn on_answer(answer: Answer, rows: &Rows<'_>) -> Result<Next, Error> {
        require_sound_readout(answer, rows.station).map(|()| Next::Done)
    }

    pub(super) fn forget_try(rows: &mut Rows<'_>) {
        rows.counters().for_each(|row| row.reading = Reading::Missing);
        rows.measurands().for_each(|row| row.forget_try());
    }
}

/// A register's value is its first, unless P1 puts a time before it. That is so for a submeter's
/// reading, `24.2.1(time)(value)`, and for the month's peak, `1.6.0(time)(value)`.
fn is_main_value(set: &DataSet<'_>, code: Option<Obis>) -> bool {
    let may_start_with_time = code.is_some_and(|code| {
        matches!((code.quantity, code.processing), (SUBMETER, 2) | (1 | 2, MAXIMUM))
    });
    if !may_start_with_time {
        return set.index == 0;
    }
    let is_time =
        matches!(set.value.text().as_bytes().split_at_checked(12), Some((_, b"S" | b"W")));
    !is_time && (set.index == 0 || set.value.unit().is_some())
}
