//! One station, with the test as all the others.

use std::fmt::Debug;

use cx1_mac::line::Duration;
use cx1_mac::phy::Mode;
use cx1_mac::wire::*;
use cx1_mac::{Burst, Output, SampleTime, Station};

pub(crate) const NETWORK: NetworkId = NetworkId::new(0x4207);
pub(crate) const CHANNEL: ChannelId = ChannelId::new(0x1234);
pub(crate) const NEIGHBOUR: ChannelId = ChannelId::new(0x1235);
pub(crate) const NOON: Timestamp = Timestamp::from_secs(700_000_000);
/// From the end of the last repeat to the reply: the pause and 1 ms.
pub(crate) const GAP: u64 = 1368 + 347;

pub(crate) fn serial(number: u64) -> SerialNumber {
    SerialNumber::new(0x51_0000_0000 + number).unwrap()
}

pub(crate) fn secs(seconds: u64) -> Duration {
    Duration::from_secs(seconds)
}

pub(crate) fn hours(hours: u64) -> Duration {
    secs(hours * 3600)
}

/// A frame on the line that owns its data.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Sent {
    pub(crate) start: SampleTime,
    pub(crate) header: Header,
    pub(crate) data: Vec<u8>,
}

impl Sent {
    fn new(
        control: Control,
        address: LinkAddress,
        encode: impl Fn(&mut [u8]) -> Result<usize, EncodeError>,
    ) -> Self {
        let mut data = vec![0; 127];
        let len = encode(&mut data).unwrap();
        data.truncate(len);
        Self {
            start: SampleTime::ZERO,
            header: Header::new(Mode::BASE, control, NETWORK, CHANNEL, address),
            data,
        }
    }

    pub(crate) fn request_to(
        address: LinkAddress,
        frame_count: bool,
        request: Request<'_>,
    ) -> Self {
        Self::new(request.control(frame_count), address, |data| request.encode(data))
    }

    pub(crate) fn to_all(request: Request<'_>) -> Self {
        Self::request_to(LinkAddress::BROADCAST, false, request)
    }

    /// The original of `reply`, as it follows this request.
    pub(crate) fn answered(&self, reply: Reply<'_>, is_full: bool) -> Self {
        let mut sent =
            Self::new(reply.control(is_full), self.header.address, |data| reply.encode(data));
        sent.header.mode = self.header.mode;
        sent.header.repeats = self.header.repeats;
        Self { start: self.end().after(GAP), ..sent }
    }

    pub(crate) fn via(mut self, channel: ChannelId) -> Self {
        self.header.channel = channel;
        self
    }

    pub(crate) fn repeated(mut self, total: u8) -> Self {
        self.header.repeats = Repeats::new(total).unwrap();
        self
    }

    /// The copy at hop `level`.
    pub(crate) fn copy(&self, level: u8) -> Option<Self> {
        self.burst().copies().nth(level.into()).map(Self::from)
    }

    pub(crate) fn burst(&self) -> Burst<'_> {
        Burst::new(self.start, Frame::new(self.header, &self.data))
    }

    pub(crate) fn end(&self) -> SampleTime {
        self.burst().end()
    }

    pub(crate) fn request(&self) -> Request<'_> {
        assert!(self.header.control.is_request());
        Request::parse(self.header.control, &self.data).unwrap()
    }

    pub(crate) fn reply(&self) -> Reply<'_> {
        assert!(!self.header.control.is_request());
        Reply::parse(self.header.control, &self.data).unwrap()
    }

    pub(crate) fn function(&self) -> u8 {
        self.header.control.function().get()
    }
}

impl From<Burst<'_>> for Sent {
    fn from(burst: Burst<'_>) -> Self {
        Self {
            start: burst.start(),
            header: burst.frame().header,
            data: burst.frame().data.to_vec(),
        }
    }
}

pub(crate) struct Bench<S> {
    pub(crate) station: S,
    pub(crate) now: SampleTime,
    pub(crate) sent: Vec<Sent>,
    /// Events borrow the station, so they are kept as their `Debug` text.
    events: Vec<String>,
}

impl<S: Station + 'static> Bench<S>
where
    for<'a> S::Event<'a>: Debug,
{
    pub(crate) fn new(station: S) -> Self {
        Self { station, now: SampleTime::ZERO, sent: Vec::new(), events: Vec::new() }
    }

    /// Polls until the station waits, and returns its deadline.
    pub(crate) fn drain(&mut self) -> Option<SampleTime> {
        loop {
            match self.station.poll(self.now) {
                Output::Transmit(burst) => self.sent.push(burst.into()),
                Output::Event(event) => self.events.push(format!("{event:?}")),
                Output::Wait(deadline) => return deadline,
            }
        }
    }

    pub(crate) fn run_until(&mut self, end: SampleTime) {
        while let Some(deadline) = self.drain().filter(|&deadline| deadline <= end) {
            self.now = self.now.max(deadline);
            self.station.handle_timeout(self.now);
        }
        self.now = self.now.max(end);
    }

    pub(crate) fn wait(&mut self, span: Duration) {
        self.run_until(self.now + span);
    }

    /// Passes on one copy at its end.
    pub(crate) fn hear(&mut self, copy: &Sent) {
        let burst = copy.burst();
        self.run_until(burst.copies().nth(1).map_or(burst.end(), |next| next.start().before(1368)));
        assert!(self.station.handle_frame(copy.start, &burst.frame()));
    }

    pub(crate) fn take_events(&mut self) -> Vec<String> {
        std::mem::take(&mut self.events)
    }

    /// These are all the events since the last look.
    #[track_caller]
    pub(crate) fn expect(&mut self, events: &[S::Event<'_>]) {
        let expected: Vec<_> = events.iter().map(|event| format!("{event:?}")).collect();
        assert_eq!(self.take_events(), expected);
    }
}
