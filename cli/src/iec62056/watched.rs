//! A client whose input is watched for another protocol.

use iec62056_21::client::Event;
use iec62056_21::foreign::{Detector, Format};
use iec62056_21::{Client, Data};
use meterwire_line::{Instant, LineError, Machine, Output};

pub(super) struct Watched<'c, const N: usize> {
    client: &'c mut Client<N>,
    detector: Detector,
    /// A data set with an OBIS code has come, so anything else was noise.
    has_heard_meter: bool,
}

impl<'c, const N: usize> Watched<'c, N> {
    pub(super) fn new(client: &'c mut Client<N>) -> Self {
        Self { client, detector: Detector::new(), has_heard_meter: false }
    }

    pub(super) fn foreign_format(&self) -> Option<Format> {
        self.detector.found().filter(|_| !self.has_heard_meter && !self.client.is_signed_on())
    }
}

impl<const N: usize> Machine for Watched<'_, N> {
    type Event<'a> = Event<'a>;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        let unknown = self.detector.found().is_none();
        let mut ahead = self.detector.clone();
        ahead.feed(bytes);
        // Noise does not look like these two, so there is no need to wait for the timeout. The client
        // does not get their bytes, in which it could find stray data.
        if unknown
            && !self.has_heard_meter
            && matches!(ahead.found(), Some(Format::EncryptedP1 | Format::Sml))
        {
            self.detector = ahead;
            self.client.abort();
            return bytes.len();
        }
        let taken = self.client.handle_input(now, bytes);
        self.detector.feed(&bytes[..taken]);
        taken
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        self.client.handle_line_error(now, error);
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.client.handle_tx_done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.client.handle_timeout(now);
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event<'_>> {
        let output = self.client.poll(now, tx);
        if let Output::Event(Event::Data(Data::Set(set))) = &output {
            self.has_heard_meter |= set.obis().is_ok();
        }
        output
    }
}
