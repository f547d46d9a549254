//! The library's two clients, run to the end of one job at a time.

use std::ops::ControlFlow::{Break, Continue};

use meterwire_line::{Busy, Duration};
use simeas_t::client::{self, Client, Event, Outcome};
use simeas_t::settings::{Rate, Settings};
use simeas_t::wire::{Address, Command, Reply};
use simeas_t::{Firmware, Results, Scale, bus};

use super::interrupt::defer_interrupt;
use crate::failure::{Failure, Result};
use crate::output::warn;
use crate::port::{Driver, PortArgs, TraceStyle};

/// The manual's 50 ms, and what a USB adapter or a network adds.
const BUS_TIMEOUT: Duration = Duration::from_millis(500);

#[derive(Debug, clap::Args)]
pub(super) struct SessionArgs {
    #[command(flatten)]
    port: PortArgs,
    /// The transducer's address [default: whichever answers]
    #[arg(long, value_parser = clap::value_parser!(u8).range(..=254))]
    address: Option<u8>,
    /// Use the basic mode at this rate. Without it the transducer is searched for, which takes
    /// every transducer on the line off the bus and puts only one back
    #[arg(long, value_parser = parse_rate)]
    baud: Option<Rate>,
    /// The firmware to assume at first. Up to V02.00.03, addresses are decimal
    #[arg(long, value_name = "VERSION", default_value_t)]
    firmware: Firmware,
    /// Milliseconds to wait for a reply [default: 3300, or 500 on the bus]
    #[arg(long, value_name = "MS")]
    timeout: Option<u32>,
}

fn parse_rate(text: &str) -> std::result::Result<Rate, String> {
    Rate::try_from(text.parse().unwrap_or(0)).map_err(|error| error.to_string())
}

pub(super) struct Session {
    driver: Driver,
    client: Client,
    bus_timeout: Duration,
    has_left_bus: bool,
    pub(super) settings: Settings,
}

impl SessionArgs {
    /// Runs `work` on a transducer in the basic mode whose settings have been read. One that
    /// belongs on the bus is back there afterwards, whatever has failed.
    pub(super) fn in_basic_mode(
        &self,
        work: impl FnOnce(&mut Session) -> Result,
    ) -> Result<Session> {
        let session = self.open(Settings::default())?;
        defer_interrupt(|| self.work_and_restore_mode(session, work))
    }

    fn work_and_restore_mode(
        &self,
        mut session: Session,
        work: impl FnOnce(&mut Session) -> Result,
    ) -> Result<Session> {
        if self.baud.is_none() {
            session.discover()?;
        }
        session.settings = session.read_settings().inspect_err(|_| session.return_to_bus())?;
        let worked = work(&mut session);
        let interface = session.settings.interface;
        if interface.mode.is_bus() && session.request(Command::SetInterface(interface)).is_err() {
            // Its acknowledgement may be all that is missing.
            if let Err(failure) = session.bus().measurands() {
                worked.unwrap_or_else(warn);
                return Err(Failure::faulty(format!(
                    "the transducer is not back on the bus: {failure}"
                )));
            }
        }
        worked.map(|()| session)
    }

    /// A session with a transducer that is expect_outcome to have these settings. Nothing is sent.
    pub(super) fn assuming(&self, mut settings: Settings) -> Result<Session> {
        settings.address = self.address.map_or(settings.address, Address::new);
        settings.interface.rate = self.baud.unwrap_or(settings.interface.rate);
        let mut session = self.open(settings)?;
        session.client = Client::new(
            self.config().with_address(settings.address).with_rate(settings.interface.rate),
        );
        Ok(session)
    }

    pub(super) fn firmware(&self) -> Firmware {
        self.firmware
    }

    fn open(&self, settings: Settings) -> Result<Session> {
        let style =
            if settings.interface.mode.is_bus() { TraceStyle::Hex } else { TraceStyle::Names };
        let bus_timeout = self.timeout().unwrap_or(BUS_TIMEOUT);
        Ok(Session {
            driver: self.port.open(style)?,
            client: Client::new(self.config()),
            bus_timeout,
            has_left_bus: false,
            settings,
        })
    }

    fn config(&self) -> client::Config {
        let config = client::Config::default()
            .with_address(self.address.map_or(Address::BROADCAST, Address::new))
            .with_rate(self.baud.unwrap_or_default())
            .with_firmware(self.firmware);
        self.timeout().map_or(config, |timeout| config.with_reply_timeout(timeout))
    }

    fn timeout(&self) -> Option<Duration> {
        self.timeout.map(|millis| Duration::from_millis(millis.into()))
    }
}

impl Session {
    pub(super) fn firmware(&self) -> Firmware {
        self.client.firmware()
    }

    pub(super) fn read_settings(&mut self) -> Result<Settings> {
        self.job(Client::read_settings, |outcome| {
            if let Outcome::Settings(settings) = outcome { Some(*settings) } else { None }
        })
    }

    pub(super) fn write_settings(&mut self, settings: &Settings) -> Result {
        self.job(|client| client.write_settings(settings), |_| Some(()))
    }

    pub(super) fn results(&mut self) -> Result<Results> {
        match self.request(Command::ReadResults)? {
            Reply::Results(results) => Ok(results),
            _ => Err(unexpected()),
        }
    }

    /// Fails if the transducer's points are not worth what the assumed settings say. The reply also
    /// names the firmware, on which the meaning of a blank result depends.
    pub(super) fn check_scale(&mut self) -> Result {
        let Reply::Parameters(own) = self.request(Command::ReadParameters)? else {
            return Err(unexpected());
        };
        if Scale::secondary(&own.measuring) == Scale::secondary(&self.settings.measuring) {
            return Ok(());
        }
        Err(Failure::faulty(
            "the transducer's method, ranges, frequency or pulses are not those of the file",
        ))
    }

    pub(super) fn bus(&mut self) -> BusSession<'_> {
        let config = bus::Config::default()
            .with_address(self.settings.address)
            .with_rate(self.settings.interface.rate)
            .with_reply_timeout(self.bus_timeout);
        BusSession { driver: &mut self.driver, client: bus::Client::new(config) }
    }

    fn discover(&mut self) -> Result {
        self.client.discover().map_err(Failure::faulty)?;
        let found = self.driver.run(&mut self.client, |event| match event {
            Event::Finished(result) => Break(
                result.map(|outcome| matches!(outcome, Outcome::Found(found) if found.was_on_bus)),
            ),
            _ => Continue(()),
        })?;
        self.has_left_bus = matches!(found, Ok(true) | Err(client::Error::LostOffBus));
        found.map(drop).map_err(Failure::faulty).inspect_err(|_| self.return_to_bus())
    }

    /// Puts back a transducer that has left the bus, when its settings are not known.
    fn return_to_bus(&mut self) {
        if !self.has_left_bus {
            return;
        }
        self.client = Client::new(client::Config::default());
        let rescued = self.job(Client::discover, |_| Some(())).and_then(|()| {
            match self.request(Command::ReadInterface)? {
                Reply::Interface(interface, _) => self.request(Command::SetInterface(interface)),
                _ => Err(unexpected()),
            }
        });
        match rescued {
            Ok(_) => warn("a transducer was expect_outcome off the bus, and is back on it"),
            Err(failure) => warn(format_args!(
                "a transducer is off the bus until it is read or restarted: {failure}"
            )),
        }
    }

    fn request(&mut self, command: Command) -> Result<Reply> {
        self.job(
            |client| client.request(command),
            |outcome| if let Outcome::Reply(reply) = outcome { Some(*reply) } else { None },
        )
    }

    fn job<T>(
        &mut self,
        start: impl FnOnce(&mut Client) -> std::result::Result<(), Busy>,
        take: impl Fn(Outcome<'_>) -> Option<T>,
    ) -> Result<T> {
        start(&mut self.client).map_err(Failure::faulty)?;
        self.driver.run(&mut self.client, |event| match event {
            Event::Finished(result) => Break(expect_outcome(result.map(&take))),
            _ => Continue(()),
        })?
    }
}

pub(super) struct BusSession<'a> {
    driver: &'a mut Driver,
    client: bus::Client,
}

impl BusSession<'_> {
    pub(super) fn measurands(&mut self) -> Result<bus::Measurands> {
        self.client.read_measurands().map_err(Failure::faulty)?;
        self.finish(
            |outcome| if let bus::Outcome::Measurands(set) = outcome { Some(set) } else { None },
        )
    }

    pub(super) fn file(&mut self) -> Result<Results> {
        self.client.read_file().map_err(Failure::faulty)?;
        self.finish(
            |outcome| {
                if let bus::Outcome::Results(results) = outcome { Some(results) } else { None }
            },
        )
    }

    fn finish<T>(&mut self, take: impl Fn(bus::Outcome) -> Option<T>) -> Result<T> {
        self.driver.run(&mut self.client, |event| match event {
            bus::Event::Finished(result) => Break(expect_outcome(result.map(&take))),
            _ => Continue(()),
        })?
    }
}

fn expect_outcome<T>(result: std::result::Result<Option<T>, impl std::fmt::Display>) -> Result<T> {
    result.map_err(Failure::faulty)?.ok_or_else(unexpected)
}

fn unexpected() -> Failure {
    Failure::faulty("the transducer's reply does not fit the request")
}
