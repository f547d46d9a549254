//! What a caller can ask of a master.

use iec870_5::clock::Clock;
use meterwire_line::Instant;

use super::Master;
use super::event::{Error, Procedure};
use super::job::Job;
use super::read::{Read, Reading};
use super::station::{OpenWrite, Station};
use super::task::{Slot, Task};
use super::upload::Upload;
use crate::CommandError;
use crate::wire::generic::{Item, Items, Sequence, WriteStep};
use crate::wire::{
    Address, Asdu, Body, Cause, Command, DateTime, FaultNumber, FunctionType, Header, Point,
    ReturnId,
};

impl<const N: usize> Master<N> {
    /// Adds a station, which is reset in its turn.
    ///
    /// # Errors
    ///
    /// [`CommandError::AddressInUse`], or [`CommandError::Full`] with `N` stations.
    pub fn add_station(&mut self, address: Address) -> Result<(), CommandError> {
        if address == Address::BROADCAST || self.station(address).is_ok() {
            return Err(CommandError::AddressInUse);
        }
        self.stations
            .push(Station::new(address, self.config.first_reset))
            .map_err(|_| CommandError::Full)
    }

    /// Whether the station has acknowledged its reset, and answered ever since.
    pub fn is_online(&self, address: Address) -> bool {
        self.stations.iter().any(|station| station.address() == address && station.is_online())
    }

    /// Sets the time that the master gives its stations, in the zone that they are to show. It runs on
    /// the caller's monotonic clock, so set it again to correct drift and when summer time changes.
    ///
    /// # Errors
    ///
    /// [`CommandError::NoTime`] if `time` is not in the calendar.
    pub fn set_clock(&mut self, now: Instant, time: DateTime) -> Result<(), CommandError> {
        self.clock = Some(Clock::new(now, time).ok_or(CommandError::NoTime)?);
        Ok(())
    }

    /// Sets the clock of one station, or of all at [`Address::BROADCAST`].
    ///
    /// # Errors
    ///
    /// Those of [`interrogate`](Self::interrogate), and [`CommandError::NoTime`] before
    /// [`set_clock`](Self::set_clock).
    pub fn synchronize(&mut self, address: Address) -> Result<(), CommandError> {
        self.clock.ok_or(CommandError::NoTime)?;
        if address == Address::BROADCAST {
            return self.begin_broadcast(Procedure::TimeSync);
        }
        self.station(address)?.begin(Job::TimeSync)
    }

    /// Asks for the states of all signals.
    ///
    /// # Errors
    ///
    /// [`CommandError::UnknownStation`], [`CommandError::Offline`], or [`CommandError::Busy`] while
    /// one of its kind is running.
    pub fn interrogate(&mut self, address: Address) -> Result<(), CommandError> {
        self.station(address)?.interrogate()
    }

    /// Sends a general command. It reaches the station at most once.
    ///
    /// # Errors
    ///
    /// Those of [`interrogate`](Self::interrogate).
    pub fn command(
        &mut self,
        address: Address,
        point: Point,
        on: bool,
    ) -> Result<(), CommandError> {
        let station = self.station(address)?;
        let return_id = ReturnId::new(station.next_number());
        station.begin(Job::Command(point, Command::new(on.into(), return_id)))
    }

    /// Reads generic data. It comes as [`Event::Data`](super::Event::Data), in one ASDU or several.
    ///
    /// # Errors
    ///
    /// Those of [`interrogate`](Self::interrogate).
    pub fn read(&mut self, address: Address, read: Read) -> Result<(), CommandError> {
        let station = self.station(address)?;
        let return_id = ReturnId::new(station.next_number());
        station.begin(Job::Read(Reading::new(read, return_id)))
    }

    /// Takes a step of a generic write, with as many items as fit one ASDU. The steps after a
    /// [`WriteStep::Part`] belong to the same write.
    ///
    /// All stations share one buffer for this and [`send`](Self::send), so it is busy until the
    /// station's link has taken the ASDU.
    ///
    /// # Errors
    ///
    /// Those of [`interrogate`](Self::interrogate), and [`CommandError::Encode`] if the items do
    /// not fit.
    pub fn write(
        &mut self,
        address: Address,
        step: WriteStep,
        items: &[Item<'_>],
    ) -> Result<(), CommandError> {
        let station = self.station(address)?;
        let OpenWrite { return_id, toggle } = station.open_write.unwrap_or_else(|| OpenWrite {
            return_id: ReturnId::new(station.next_number()),
            toggle: false,
        });
        let is_part = step == WriteStep::Part;
        let header = Header::new(
            Cause::WRITE,
            station.identity.common_address,
            Point::new(FunctionType::GENERIC, step.information()),
        );
        let items = Items::new(return_id, Sequence::new(toggle, is_part), items.into());
        self.fill_outbox(&Asdu::new(header, Body::GenericData(items)))?;
        let station = self.station(address)?;
        station.begin(Job::Write(step, return_id))?;
        station.open_write = is_part.then_some(OpenWrite { return_id, toggle: !toggle });
        Ok(())
    }

    /// Sends any ASDU, such as a private one: by send/confirm to a station, or by send/no reply to
    /// [`Address::BROADCAST`]. It finishes when the link has delivered it. Answers come as data.
    ///
    /// # Errors
    ///
    /// Those of [`write`](Self::write).
    pub fn send(&mut self, address: Address, asdu: &Asdu<'_>) -> Result<(), CommandError> {
        self.fill_outbox(asdu)?;
        if address == Address::BROADCAST {
            return self.begin_broadcast(Procedure::Send);
        }
        self.station(address)?.begin(Job::Send)
    }

    /// Asks for the list of disturbance records. It comes as data.
    ///
    /// # Errors
    ///
    /// Those of [`interrogate`](Self::interrogate).
    pub fn list_records(&mut self, address: Address) -> Result<(), CommandError> {
        self.station(address)?.begin(Job::List)
    }

    /// Uploads a disturbance record, as a stream of [`Part`](super::Part)s.
    ///
    /// # Errors
    ///
    /// Those of [`interrogate`](Self::interrogate).
    pub fn upload(&mut self, address: Address, fault: FaultNumber) -> Result<(), CommandError> {
        self.station(address)?.begin(Job::Upload(Upload::new(fault)))
    }

    /// Aborts the tags or the channel under way. The upload goes on with the next channel.
    ///
    /// # Errors
    ///
    /// [`CommandError::UnknownStation`] or [`CommandError::NothingToAbort`].
    pub fn skip_part(&mut self, address: Address) -> Result<(), CommandError> {
        self.running_upload(address)?.skip().then_some(()).ok_or(CommandError::NothingToAbort)
    }

    /// Aborts the upload. It finishes once the station has confirmed that.
    ///
    /// # Errors
    ///
    /// [`CommandError::UnknownStation`] or [`CommandError::NothingToAbort`].
    pub fn abort_upload(&mut self, address: Address) -> Result<(), CommandError> {
        self.running_upload(address)?.abort(Error::Aborted);
        Ok(())
    }

    fn station(&mut self, address: Address) -> Result<&mut Station, CommandError> {
        self.stations
            .iter_mut()
            .find(|station| station.address() == address)
            .ok_or(CommandError::UnknownStation)
    }

    fn running_upload(&mut self, address: Address) -> Result<&mut Upload, CommandError> {
        match self.station(address)?.task(Slot::Upload).filter(|task| task.result().is_none()) {
            Some(Task { job: Job::Upload(upload), .. }) => Ok(upload),
            _ => Err(CommandError::NothingToAbort),
        }
    }

    fn begin_broadcast(&mut self, procedure: Procedure) -> Result<(), CommandError> {
        if self.broadcast.is_some() {
            return Err(CommandError::Busy);
        }
        self.broadcast = Some(procedure);
        Ok(())
    }

    fn fill_outbox(&mut self, asdu: &Asdu<'_>) -> Result<(), CommandError> {
        let is_held = self.stations.iter().flat_map(Station::tasks).any(Task::needs_outbox);
        if is_held || self.broadcast == Some(Procedure::Send) {
            return Err(CommandError::Busy);
        }
        self.outbox_len = asdu.encode(&mut self.outbox)?;
        Ok(())
    }
}
