//! `Standby`: listens while another gateway works the line.
//!
//! It goes by identifications, since what follows them may come at another rate. If none comes within
//! the standby timeout, the line is reported as failed.

use meterwire_line::{Duration, Instant};

use super::table::station::{Station, StationNumber};
use crate::decoder::{self, Decoder};
use crate::{Address, ParityMode};

#[derive(Debug)]
pub(super) struct Standby<const N: usize> {
    /// As large as the client's, so that they share their code.
    decoder: Decoder<N>,
    parity: ParityMode,
    request: Request,
    timeout: Option<Duration>,
    /// When the line counts as failed.
    pub(super) deadline: Option<Instant>,
}

/// The request that came just before an identification.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Request {
    NotHeard,
    ForStationAt(usize),
    ForUnknownMeter,
}

/// A meter has named itself.
#[derive(Debug)]
pub(super) struct Heard {
    /// Its station, if that had failed.
    pub(super) returned: Option<StationNumber>,
}

impl<const N: usize> Standby<N> {
    pub(super) fn new(now: Instant, parity: ParityMode, timeout: Option<Duration>) -> Self {
        let deadline = timeout.map(|timeout| now + timeout);
        Self { decoder: decoder(parity), parity, request: Request::NotHeard, timeout, deadline }
    }

    /// Forgets what it has heard of the present exchange.
    pub(super) fn restart(&mut self) {
        self.decoder = decoder(self.parity);
        self.request = Request::NotHeard;
    }

    /// Takes bytes up to the next identification.
    pub(super) fn listen(
        &mut self,
        now: Instant,
        bytes: &mut &[u8],
        stations: &mut [Station],
    ) -> Option<Heard> {
        loop {
            match self.decoder.decode(bytes)? {
                decoder::Event::Request(text) => {
                    let address = Address::new(text.as_bytes()).ok();
                    let index =
                        stations.iter().position(|it| Some(&it.address) == address.as_ref());
                    self.request = index.map_or(Request::ForUnknownMeter, Request::ForStationAt);
                }
                decoder::Event::Identification(identification) => {
                    let request = self.request;
                    let mut candidates =
                        stations.iter_mut().enumerate().filter(|(index, station)| {
                            [Request::NotHeard, Request::ForStationAt(*index)].contains(&request)
                                && station.may_be(&identification)
                        });
                    let returned = match (candidates.next(), candidates.next()) {
                        (Some((_, only)), None) => only.note_return().then_some(only.number),
                        _ => None,
                    };
                    self.restart();
                    self.deadline = self.timeout.map(|timeout| now + timeout);
                    return Some(Heard { returned });
                }
                _ => self.request = Request::NotHeard,
            }
        }
    }
}

fn decoder<const N: usize>(parity: ParityMode) -> Decoder<N> {
    Decoder::with_capacity(decoder::Config::new().with_parity(parity).with_start_required(true))
}
