//! Runs the search, a header and a data field side by side, and decides which frame to follow.
//!
//! ```text
//!  search ── a preamble ──► header ── coherent ──► data field ── complete or faded ──► event
//! ```
//!
//! The search never stops. A new header cuts off the data field under way only if that one is
//! probably lost already.
//!
//! Nothing here is generic, so it is compiled once, with this crate's optimisation level.

use super::data_field::DataField;
use super::event::{Cause, Event, Frame, Loss, Measurements};
use super::history::{History, MAX_AHEAD};
use super::reception::{Coherence, Reception};
use super::search::{Preamble, Search, TICK};
use crate::LinkLayer;
use crate::dsp::{Folded, RATIO_ONE};
use crate::line::internal::trace;

/// The least coherence of a header. Noise gives about 0.03, and a header in mode 0 at an Eb/N0
/// of 8 dB gives 0.44.
const MIN_HEADER_COHERENCE: Coherence = RATIO_ONE * 16 / 100;
/// The silence that `finish` adds: enough for a last pulse that was cut short.
const FLUSH_TICKS: usize = 6;

/// An [`Event`] without the data that it borrows.
#[derive(Debug, Clone, Copy)]
pub(super) enum Outcome {
    Received,
    Lost(Loss),
}

#[derive(Debug, Clone)]
pub(super) struct Receiver {
    history: History,
    folded: Folded,
    /// The samples since the search last ran, which it does once a tick.
    since_tick: usize,
    search: Search,
    header: Reception,
    /// The preamble whose header is being read, if one is.
    preamble: Option<Preamble>,
    data_field: DataField,
    in_data_field: bool,
    measured: Measurements,
}

impl Receiver {
    /// All zeros, so that it is made in place and a `static` of it takes no flash.
    pub(super) const EMPTY: Self = Self {
        history: History::EMPTY,
        folded: Folded::EMPTY,
        since_tick: 0,
        search: Search::EMPTY,
        header: Reception::EMPTY,
        preamble: None,
        data_field: DataField::EMPTY,
        in_data_field: false,
        measured: Measurements::EMPTY,
    };

    pub(super) fn position(&self) -> u64 {
        self.history.end() as u64
    }

    pub(super) fn is_receiving(&self) -> bool {
        self.in_data_field
    }

    /// Forgets all that was heard, and goes on `samples` later.
    pub(super) fn skip(&mut self, samples: u32) {
        if self.in_data_field {
            trace!("demodulator: dropped a frame, since samples were skipped");
        }
        self.restart_at(self.history.end() + i64::from(samples));
    }

    fn restart_at(&mut self, position: i64) {
        self.history.restart_at(position);
        self.search = Search::EMPTY;
        self.since_tick = 0;
        self.preamble = None;
        self.in_data_field = false;
    }

    pub(super) fn feed(&mut self, samples: &mut &[i16], link: &dyn LinkLayer) -> Option<Outcome> {
        while !samples.is_empty() {
            let piece = samples.get(..MAX_AHEAD).unwrap_or(samples);
            self.history.store_ahead(piece);
            let (mut left, mut outcome) = (piece.len(), None);
            while left > 0 && outcome.is_none() {
                let step = left.min(TICK - self.since_tick);
                self.history.advance(step);
                left -= step;
                self.since_tick += step;
                if self.since_tick == TICK {
                    self.since_tick = 0;
                    outcome = self.tick(link);
                }
            }
            *samples = samples.get(piece.len() - left..).unwrap_or_default();
            if outcome.is_some() {
                return outcome;
            }
        }
        None
    }

    pub(super) fn finish(&mut self, link: &dyn LinkLayer) -> Option<Outcome> {
        let position = self.history.end();
        self.preamble = None;
        let outcome = self.in_data_field.then(|| {
            let flushed = self.feed(&mut [0; FLUSH_TICKS * TICK].as_slice(), link);
            flushed.unwrap_or_else(|| self.lose_frame(Cause::Cut))
        });
        self.restart_at(position);
        outcome
    }

    pub(super) fn event(&self, outcome: Outcome) -> Event<'_> {
        match outcome {
            Outcome::Received => {
                Event::Frame(Frame { field: self.data_field.field(), measured: &self.measured })
            }
            Outcome::Lost(loss) => Event::Lost(loss),
        }
    }

    #[inline]
    fn tick(&mut self, link: &dyn LinkLayer) -> Option<Outcome> {
        if let Some(preamble) = self.search.step(&self.history, &mut self.folded)
            && self.preamble.is_none_or(|earlier| preamble.replaces(&earlier))
        {
            self.header.begin_header(preamble.start);
            self.preamble = Some(preamble);
        }
        // After an outcome the header waits a tick, so that no tick has two outcomes.
        if self.in_data_field
            && let Some(verdict) = self.data_field.advance(&self.history, &mut self.folded, link)
        {
            return Some(self.end_data_field(verdict));
        }
        if self.preamble.is_some() && self.header.collect(&self.history, &mut self.folded) {
            return self.end_header();
        }
        None
    }

    fn end_data_field(&mut self, verdict: Result<(), Cause>) -> Outcome {
        self.in_data_field = false;
        match verdict {
            Ok(()) => {
                self.measured = self.data_field.measurements();
                trace!("demodulator: received a field of {} bytes", self.data_field.field().len());
                Outcome::Received
            }
            Err(cause) => self.lose_frame(cause),
        }
    }

    fn lose_frame(&self, cause: Cause) -> Outcome {
        trace!("demodulator: lost the frame: {}", cause);
        Outcome::Lost(self.data_field.loss(cause))
    }

    fn end_header(&mut self) -> Option<Outcome> {
        self.preamble = None;
        if self.in_data_field && !self.data_field.is_doubtful() {
            trace!("demodulator: ignored a preamble during a good frame");
            return None;
        }
        let (mode, coherence) = self.header.decide_header();
        if coherence < MIN_HEADER_COHERENCE {
            trace!("demodulator: ignored a preamble with no header after it");
            return None;
        }
        let displaced = self.in_data_field.then(|| self.lose_frame(Cause::Cut));
        trace!("demodulator: a frame in mode {} begins", mode);
        self.data_field.begin(mode, self.header.clock, coherence);
        self.in_data_field = true;
        displaced
    }
}
