//! What a device keeps over a power cut (3.4.6).

use super::broadcasts::{Broadcasts, Recent};
use super::event::{Event, Loss};
use super::link::{FormerAddress, Link};
use super::machine::Device;
use super::reply::LastCall;
use super::survey::Survey;
use crate::clock::{ADDRESS_TIMEOUT, BROADCAST_SPAN, samples, seconds};
use crate::line::Duration;
use crate::record::{self, ENVELOPE_LEN, Kind, Reader};
use crate::wire::{Buffer, BufferSet, ChannelId, LinkAddress, Timestamp};
use crate::{RestoreError, SampleTime, Tag};

/// The length of a device's record, in bytes.
pub const RECORD_LEN: usize = ENVELOPE_LEN + 81;

/// After a longer power cut, the device is locked.
const LONG_CUT: Duration = Duration::from_secs(2 * 3600);

const HAS_REQUEST: u8 = 1;
const FRAME_COUNT: u8 = 2;
const HAS_IN_FLIGHT: u8 = 4;
const NO_BUFFER: u8 = 0xFF;

impl<const N: usize> Device<N> {
    /// What to store when the power fails. `time` is the calendar clock's at `now`.
    ///
    /// Handle the pending events first, and drive the device no further. The record is good for one
    /// [`restore`](Self::restore): erase it then, so that a crash cannot bring back an old frame
    /// count. A device that starts without a record simply enrols again.
    pub fn record(&self, now: SampleTime, time: Timestamp) -> [u8; RECORD_LEN] {
        let left = self.link.expiry().map_or(0, |expiry| (expiry - now).as_secs());
        let request = self.last_call;
        let [recent, ..] = self.broadcasts.recent;
        let recent = recent.filter(|recent| recent.until > now);
        let flags = request
            .map_or(0, |last| HAS_REQUEST | (FRAME_COUNT * u8::from(last.frame_count)))
            | self.outbox.in_flight.map_or(0, |_| HAS_IN_FLIGHT);

        let mut record = [0; RECORD_LEN];
        record::write(Kind::Device, &mut record, |writer| {
            writer.bytes(&self.config.serial.to_le_bytes());
            writer.bytes(&self.config.network.get().to_le_bytes());
            writer.bytes(&self.channel().unwrap_or(ChannelId::ALL).get().to_le_bytes());
            writer.bytes(&self.address().get().to_le_bytes());
            writer.bytes(&time.as_secs().to_le_bytes());
            writer.bytes(&u16::try_from(left).unwrap_or(u16::MAX).to_le_bytes());
            writer.bytes(&[flags, recent.map_or(NO_BUFFER, |recent| recent.buffer.get())]);
            writer.bytes(&request.map_or(0, |last| last.fingerprint).to_le_bytes());
            writer.bytes(&self.outbox.in_flight.unwrap_or_default().get().to_le_bytes());
            writer.bytes(&recent.map_or(0, |recent| recent.fingerprint).to_le_bytes());
            writer.bytes(self.broadcasts.unreported.as_array());
            writer.bytes(self.broadcasts.reported.as_array());
        });
        record
    }

    /// Goes on from a [`record`](Self::record) after power-up. `time` is the calendar clock's at
    /// `now`; if the clock did not run during the cut, pass `Timestamp::default()`.
    ///
    /// The queue is not in the record. [`send`](Self::send) each unfinished message again, in the
    /// same order and under the same [`Tag`], before passing on the first frame.
    ///
    /// # Errors
    ///
    /// If the record is damaged, of a later version or another station's. Nothing has changed then.
    pub fn restore(
        &mut self,
        record: &[u8],
        now: SampleTime,
        time: Timestamp,
    ) -> Result<(), RestoreError> {
        let mut reader = Reader::open(Kind::Device, record)?;
        reader.expect_owner(self.config.serial.to_le_bytes())?;
        reader.expect_owner(self.config.network.get().to_le_bytes())?;
        let channel = ChannelId::new(u16::from_le_bytes(reader.take()?));
        let address = LinkAddress::new(u16::from_le_bytes(reader.take()?));
        let power_down = Timestamp::from_secs(u32::from_le_bytes(reader.take()?));
        let left = seconds(u16::from_le_bytes(reader.take()?).into()).min(ADDRESS_TIMEOUT);
        let [flags, recent_buffer] = reader.take()?;
        let fingerprint = u32::from_le_bytes(reader.take()?);
        let in_flight = Tag::new(u32::from_le_bytes(reader.take()?));
        let recent_fingerprint = u32::from_le_bytes(reader.take()?);
        let (unreported, reported) = (reader.take()?, reader.take()?);

        // A clock that ran backwards cannot tell how long the cut was.
        let cut = if time < power_down { LONG_CUT * 2 } else { time - power_down };
        let has_address = address.is_assignable();
        self.notices.clear();
        self.to_forward = None;
        self.pending_reply = None;
        self.repeats_end = now;
        self.enrolment.reset();
        self.survey = Survey::default();
        self.broadcasts = Broadcasts::default();
        if channel == ChannelId::ALL {
            self.set_link(Link::Unenrolled);
        } else if has_address && cut <= LONG_CUT {
            // The cut counts as silence, as it does for the concentrator.
            let expiry = now.after(left.saturating_sub(samples(cut)));
            self.set_link(Link::Enrolled { channel, address, expiry });
            self.survey.start(now, channel);
        } else {
            let former = has_address.then_some(FormerAddress { address, power_down });
            self.set_link(Link::Locked { channel, former, expiry: now.after(ADDRESS_TIMEOUT) });
            if has_address {
                self.report(Event::AddressLost(Loss::PowerDown));
            }
        }

        let frame_count = flags & FRAME_COUNT != 0;
        self.last_call =
            (flags & HAS_REQUEST != 0).then_some(LastCall { frame_count, fingerprint });
        self.outbox.in_flight = (flags & HAS_IN_FLIGHT != 0).then_some(in_flight);
        self.broadcasts.unreported = BufferSet::from_array(unreported);
        self.broadcasts.reported = BufferSet::from_array(reported);
        let until = now.after(BROADCAST_SPAN.saturating_sub(samples(cut)));
        let [recent, ..] = &mut self.broadcasts.recent;
        *recent = Buffer::new(recent_buffer).map(|buffer| Recent {
            buffer,
            fingerprint: recent_fingerprint,
            until,
        });
        Ok(())
    }
}
