//! The device, its start, and its changes from one connection to the next.

use iec62056_21::{Timestamp, server};
use meterwire_line::Instant;
use meterwire_line::internal::trace;

use super::config::Config;
use super::connection::{Activity, Connection};
use super::event::{Event, HangUp, RestoreError};
use super::modem::Modem;
use super::online::Call;
use super::pending::PendingEvents;
use super::session::{CommandServer, server_config};
use super::storage::{Storage, StorageError};
use super::uplink::{LineFormat, Uplink};
use super::upload::Upload;
use crate::wire::Cause;

/// A ZDUE meter modem without its radio module: the AT commands, the network and the module's
/// daily reset are the caller's.
///
/// As a [`Machine`](meterwire_line::Machine) it has one line, to the control centre. That is the
/// data connection [during a call](Self::is_in_call), and otherwise the RS-232 port at 19200 Bd
/// 8N1. The rest of the hardware has methods and [`Event`]s of its own:
///
/// | Hardware | Tell the device | It asks for |
/// |---|---|---|
/// | Radio module | [`ring`](Self::ring), [`connected`](Self::connected), [`disconnected`](Self::disconnected), [`set_radio`](Self::set_radio), [`log`](Self::log) | [`HangUp`](Event::HangUp), [`Dial`](Event::Dial) |
/// | Meters' UART | [`handle_meter_input`](Self::handle_meter_input), [`handle_meter_tx_done`](Self::handle_meter_tx_done) | [`MeterLine`](Event::MeterLine), [`ToMeter`](Event::ToMeter), [`MeterBreak`](Event::MeterBreak) |
/// | Pulse inputs | [`set_input`](Self::set_input) | |
/// | Real-time clock | [`new`](Self::new) | [`ClockSet`](Event::ClockSet) |
/// | Program memory | [`judge_firmware`](Self::judge_firmware) | [`FirmwareBlock`](Event::FirmwareBlock), [`Reboot`](Event::Reboot) |
///
/// ```
/// use zdue_params::device::{Config, Device, storage_len};
/// use zdue_params::iec62056_21::Timestamp;
/// use zdue_params::line::Instant;
/// use zdue_params::params::{Channel, Model, Period};
///
/// let mut memory = vec![0; storage_len(Model::Gsm, 40, Period::Minutes15)];
/// let clock = Timestamp::parse(b"0260112140500").ok();
/// let mut modem = Device::new(Config::default(), &mut memory[..], Instant::ZERO, clock)?;
///
/// modem.set_input(Instant::from_millis(1_000), Channel::One, true);
/// modem.set_input(Instant::from_millis(1_050), Channel::One, false);
///
/// let entry = modem.profile(Instant::from_secs(600)).last().unwrap();
/// assert_eq!((entry.time.to_string().as_str(), entry.counts), ("2026-01-12 14:15:00", [1, 0, 0]));
/// # Ok::<(), zdue_params::device::RestoreError>(())
/// ```
///
/// Parameters, profile and logbook are in the caller's [`Storage`], and outlast a power cut at any
/// byte. Starting reads all of it once, and so may a query for a time range.
///
/// The [module](super) has its states and timeouts.
#[derive(Clone)]
pub struct Device<S> {
    pub(super) modem: Modem<S>,
    pub(super) connection: Connection,
    pub(super) uplink: Uplink,
    pub(super) events: PendingEvents,
    /// The server's settings for the latest connection. The next one keeps them if class 53 has
    /// become one that a server cannot have, so that the meters can still be reached.
    server_config: server::Config,
}

impl<S: Storage> Device<S> {
    /// Starts the modem, as when power returns. Storage without parameters gets the factory's, with
    /// a summer-time table for the next ten years.
    ///
    /// `clock` is what the real-time clock shows at `now`, or `None` if it has run down. Keep that
    /// in [standard time](Timestamp::standard_time): the table then gives the season.
    ///
    /// # Errors
    ///
    /// The storage is too small, or fails.
    pub fn new(
        config: Config,
        storage: S,
        now: Instant,
        clock: Option<Timestamp>,
    ) -> Result<Self, RestoreError> {
        let modem = Modem::start(config, storage, now, clock)?;
        let server_config = server_config(&modem, LineFormat::LOCAL).ok_or(StorageError)?;
        Ok(Self {
            modem,
            connection: Connection::Local(Activity::Commands(CommandServer::new(
                server_config.clone(),
            ))),
            uplink: Uplink::new(),
            events: PendingEvents::default(),
            server_config,
        })
    }

    /// Puts the call through to the modem's commands and to the meters.
    pub(super) fn go_online(&mut self, now: Instant) {
        let settings = &self.modem.parameters.settings;
        let port = settings.port(&self.modem.config, settings.identity.interface());
        let call = Call::new(now, port, settings.access.transfer_timeout());
        let commands = self.start_commands(settings.call_format);
        self.enter(Connection::Online(commands, call));
    }

    /// Ends the call from this side.
    pub(super) fn hang_up(&mut self, now: Instant, reason: HangUp) {
        if self.connection.is_in_call() {
            trace!("device: hanging up: {:?}", reason);
            self.events.report(Event::HangUp(reason));
        }
        self.end_connection(now);
    }

    /// Logs and reports the end of the connection, and returns to the RS-232 port.
    pub(super) fn end_connection(&mut self, now: Instant) {
        if let Some(call) = self.connection.call_mut() {
            if let Some(cause) = call.meters.take_cause() {
                self.modem.log(now, cause);
            }
            let port = call.meters.port();
            if let Some(time) = port.break_time {
                self.events.report(Event::MeterBreak(port.interface, time));
            }
        }
        if !matches!(self.connection, Connection::Local(_)) {
            self.modem.log_call(now, Cause::CARRIER_LOST, Cause::CENTRE_DISCONNECTED);
        }
        if let Some(event) = self.connection.upload().and_then(Upload::final_event) {
            self.events.report(event);
        }
        let commands = self.start_commands(LineFormat::LOCAL);
        self.enter(Connection::Local(commands));
    }

    fn start_commands(&mut self, format: LineFormat) -> Activity {
        if let Some(config) = server_config(&self.modem, format) {
            self.server_config = config;
        }
        Activity::Commands(CommandServer::new(self.server_config.clone()))
    }

    /// Nothing carries over from the old connection: neither unsent bytes nor staged parameters.
    pub(super) fn enter(&mut self, connection: Connection) {
        trace!("device: {} -> {}", self.connection.name(), connection.name());
        self.connection = connection;
        let is_in_call = self.connection.is_in_call();
        let parameters = &mut self.modem.parameters;
        self.uplink.restart(if is_in_call {
            parameters.settings.call_format
        } else {
            LineFormat::LOCAL
        });
        parameters.store.discard();
    }
}

/// Without the storage and the buffers, which hold passwords.
impl<S> core::fmt::Debug for Device<S> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let mut fields = f.debug_struct("Device");
        fields.field("config", &self.modem.config).field("connection", &self.connection.name());
        fields.finish_non_exhaustive()
    }
}
