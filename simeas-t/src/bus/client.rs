//! The control station's side of the bus. `session.rs` has its states.

use iec870_5_103::link::{Peer, Primary};
use iec870_5_103::wire::PrimaryFunction;
use meterwire_line::{Busy, Instant, LineError, Machine, Output};

use super::job::Job;
use super::session::{Request, Session};
use super::{Config, Event, FileReader, request};

/// Reads one transducer on the bus, one job at a time.
///
/// It starts the link before the first job, and again if the transducer falls silent. To share a
/// line among several, give each its own client and run one at a time.
#[derive(Debug, Clone)]
pub struct Client {
    link: Primary,
    peer: Peer,
    session: Session,
}

impl Client {
    /// An idle client.
    pub fn new(config: Config) -> Self {
        Self {
            link: Primary::new(config.link),
            peer: Peer::new(config.address.into()),
            session: Session::new(),
        }
    }

    /// Polls until the transducer's refusals are over.
    /// Ends in [`Outcome::Measurands`](super::Outcome::Measurands).
    ///
    /// # Errors
    ///
    /// [`Busy`] until the last job has finished.
    pub fn read_measurands(&mut self) -> Result<(), Busy> {
        self.start(Job::Measurands)
    }

    /// Fetches all 43 results as a file (5.5).
    /// Ends in [`Outcome::Results`](super::Outcome::Results).
    ///
    /// # Errors
    ///
    /// [`Busy`] until the last job has finished.
    pub fn read_file(&mut self) -> Result<(), Busy> {
        self.start(Job::File(FileReader::new()))
    }

    /// Runs a general interrogation (5.3.2.4).
    /// Ends in [`Outcome::Interrogated`](super::Outcome::Interrogated).
    ///
    /// # Errors
    ///
    /// [`Busy`] until the last job has finished.
    pub fn interrogate(&mut self) -> Result<(), Busy> {
        self.start(Job::Interrogation { fault: None })
    }

    fn start(&mut self, job: Job) -> Result<(), Busy> {
        self.session.start(job)?;
        self.send_next_request();
        Ok(())
    }

    fn send_next_request(&mut self) {
        let Some(next) = self.session.next_request() else { return };
        let address = self.peer.address();
        let (function, asdu): (_, &[u8]) = match next {
            Request::Reset => (PrimaryFunction::RESET_UNIT, &[]),
            Request::Class1 => (PrimaryFunction::REQUEST_CLASS_1, &[]),
            Request::Class2 => (PrimaryFunction::REQUEST_CLASS_2, &[]),
            Request::File => (PrimaryFunction::SEND_CONFIRM, &request::file(address)),
            Request::Interrogation(scan) => {
                (PrimaryFunction::SEND_CONFIRM, &request::interrogation(address, scan))
            }
        };
        // The link is idle and every ASDU here is short, so no request can fail.
        let _ = self.link.request_bytes(&mut self.peer, function, asdu);
    }
}

impl Machine for Client {
    type Event<'a> = Event;

    fn handle_input(&mut self, now: Instant, bytes: &[u8]) -> usize {
        self.link.handle_input(now, bytes)
    }

    fn handle_line_error(&mut self, now: Instant, error: LineError) {
        self.link.handle_line_error(now, error);
    }

    fn handle_tx_done(&mut self, now: Instant) {
        self.link.handle_tx_done(now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.link.handle_timeout(now);
    }

    fn poll(&mut self, now: Instant, tx: &mut [u8]) -> Output<Event> {
        loop {
            let event = match self.link.poll(now, tx) {
                Output::Event(event) => self.session.on_link_event(event),
                Output::Transmit { len, last } => return Output::Transmit { len, last },
                Output::SetLine(line) => return Output::SetLine(line),
                Output::Wait(deadline) => return Output::Wait(deadline),
            };
            self.send_next_request();
            if let Some(event) = event {
                return Output::Event(event);
            }
        }
    }
}
