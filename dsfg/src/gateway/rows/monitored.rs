//! How the gateway treats the four kinds of row that are read from the bus.

use iec870_5::telecontrol::{Quality, RowFault, Value};
use iec870_5::wire::DateTime;

use super::source::{Source, Update};
use crate::gateway::batch::Answer;
use crate::{Address, AttentionKind};

/// A row that is read from the bus.
pub(in crate::gateway) trait Monitored {
    fn source(&mut self) -> &mut Source;

    /// Checks the settings, and forgets what an earlier gateway has left.
    fn prepare(&mut self) -> Result<(), RowFault>;

    /// Takes its value, or gives `None` if the answer has none that it can read.
    fn read(&mut self, answer: &Answer<'_>) -> Option<Update>;

    /// Marks its value as out of date, and says whether that has to be reported.
    fn mark_not_topical(&mut self) -> bool;

    fn value(&self) -> Value;

    /// An element that it needs besides that of its source.
    fn companion(&self) -> Option<Address> {
        None
    }

    /// Whether an attention telegram of this kind means that its value may have changed.
    fn is_triggered_by(&self, kind: AttentionKind) -> bool {
        matches!(kind, AttentionKind::BusAlarm | AttentionKind::Alarm | AttentionKind::Warning)
    }
}

/// Sets NT, and says whether that is a change.
pub(super) fn flag_not_topical(quality: &mut Quality) -> bool {
    let was_topical = !quality.contains(Quality::NOT_TOPICAL);
    quality.insert(Quality::NOT_TOPICAL);
    was_topical
}

impl dyn Monitored + '_ {
    /// Takes its value from the answer. `false` if that has none for it.
    pub(in crate::gateway) fn take(&mut self, answer: &Answer<'_>) -> bool {
        self.read(answer).map(|update| self.source().note_update(update)).is_some()
    }

    pub(in crate::gateway) fn fail(&mut self, tag: DateTime) {
        self.source().is_asked = false;
        if self.source().takes_readings() {
            let must_report = self.mark_not_topical();
            self.source().note_update(Update { must_report, tag });
        }
    }
}
