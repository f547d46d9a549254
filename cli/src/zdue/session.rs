//! A client on a port, and the options that every verb shares for it.

use std::ops::ControlFlow::{Break, Continue};

use iec62056_21::{Address, ParityMode, Password};
use meterwire_line::{Baud, Duration, Framing, LineSettings};
use zdue_params::Client;
use zdue_params::client::{CommandError, Config, Error, Event, Outcome};
use zdue_params::params::{Class, ClassId, Identity, Model, Parameters};

use crate::failure::{Failure, Result};
use crate::iec62056::line_options::parse_seconds;
use crate::iec62056::session::PasswordArgs;
use crate::port::{Driver, PortArgs, TraceStyle, parse_baud, parse_framing};

#[derive(Debug, clap::Args)]
#[command(after_help = "Without a password, the factory's 00000000 is sent.")]
pub(super) struct ModemArgs {
    #[command(flatten)]
    port: PortArgs,
    /// The modem's device address
    #[arg(long, default_value = "99999999")]
    pub(super) address: Address,
    #[command(flatten)]
    password: PasswordArgs,
    /// The rate of a serial port
    #[arg(long, value_parser = parse_baud, default_value = "19200")]
    baud: Baud,
    /// Its character format: 8N1 at the modem's RS-232 port, and mostly 7E1 in a call
    #[arg(long, value_parser = parse_framing, default_value = "8N1")]
    framing: Framing,
    /// Send and check the parity in bit 7, for a 7E1 call through a port that runs 8N1
    #[arg(long)]
    software_parity: bool,
    /// Seconds to wait for an answer
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, default_value = "15")]
    timeout: Duration,
    /// Seconds of silence before each message
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, default_value = "0.2")]
    pause: Duration,
}

impl ModemArgs {
    pub(super) fn open(&self) -> Result<Session> {
        let factory = || Password::new(Identity::default().password()).ok();
        let password = self.password.get()?.or_else(factory);
        let config = Config::new()
            .with_line(LineSettings::new(self.baud, self.framing))
            .with_parity(if self.software_parity { ParityMode::Software } else { ParityMode::Uart })
            .with_reply_timeout(self.timeout)
            .with_gap_timeout(self.timeout.min(Duration::from_secs(3)))
            .with_reaction_time(self.pause);
        let driver = self.port.open(TraceStyle::Names)?;
        Ok(Session { driver, client: Client::new(config), address: self.address.clone(), password })
    }
}

pub(super) struct Session {
    pub(super) driver: Driver,
    pub(super) client: Client,
    address: Address,
    password: Option<Password>,
}

/// The result of a command, unless the port or the output failed.
pub(super) type Answer<T> = Result<std::result::Result<T, Error>>;
type Started = std::result::Result<(), CommandError>;

pub(super) fn failed(what: impl std::fmt::Display) -> impl FnOnce(Error) -> Failure {
    move |error| Failure::faulty(format!("{what}: {error}"))
}

impl Session {
    /// Runs `work` signed on, and signs off whether or not it succeeds.
    pub(super) fn signed_on<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (address, password) = (self.address.clone(), self.password.clone());
        self.require("signing on", |client| client.sign_on(&address, password.as_ref()))?;
        let result = work(self);
        if self.client.is_signed_on() {
            // The work is done or has failed by now, and a modem leaves the session by itself.
            let _ = self.require("signing off", Client::sign_off);
        }
        result
    }

    /// Gives the client a command, and runs it to its final event. `pick` takes what is wanted from
    /// the outcome.
    pub(super) fn run<T>(
        &mut self,
        command: impl FnOnce(&mut Client) -> Started,
        mut on_event: impl FnMut(Event<'_>) -> Result,
        pick: impl Fn(Outcome<'_>) -> Option<T>,
    ) -> Answer<T> {
        command(&mut self.client).map_err(Failure::faulty)?;
        self.driver.run(&mut self.client, |event| match event {
            Event::Finished(result) => {
                Break(Ok(result.and_then(|it| pick(it).ok_or(Error::Malformed))))
            }
            _ => on_event(event).map_or_else(|failure| Break(Err(failure)), Continue),
        })?
    }

    pub(super) fn ask<T>(
        &mut self,
        command: impl FnOnce(&mut Client) -> Started,
        pick: impl Fn(Outcome<'_>) -> Option<T>,
    ) -> Answer<T> {
        self.run(command, |_| Ok(()), pick)
    }

    pub(super) fn require(
        &mut self,
        what: &str,
        command: impl FnOnce(&mut Client) -> Started,
    ) -> Result {
        self.ask(command, |_| Some(()))?.map_err(failed(what))
    }

    /// `None` if the modem has no such class.
    pub(super) fn class(&mut self, id: ClassId) -> Result<Option<Class>> {
        let pick = |outcome: Outcome<'_>| {
            if let Outcome::Class(class) = outcome { Some(class.clone()) } else { None }
        };
        match self.ask(|client| client.read_class(id), pick)? {
            Err(Error::Refused(_) | Error::Exchange(iec62056_21::client::Error::Refused)) => {
                Ok(None)
            }
            result => result.map(Some).map_err(failed(format!("reading {id}"))),
        }
    }

    pub(super) fn required_class(&mut self, id: ClassId) -> Result<Class> {
        self.class(id)?.ok_or_else(|| Failure::faulty(format!("the modem has no {id}")))
    }

    pub(super) fn parameters(&mut self) -> Result<Parameters> {
        let model = Model::detect(|id| self.class(id).map(|class| class.is_some()))?;
        let mut parameters = Parameters::factory(model);
        let progress = crate::progress::counter("classes", Some(model.classes().count() as u64));
        for id in model.classes() {
            parameters.set(self.required_class(id)?).map_err(Failure::faulty)?;
            progress.inc(1);
        }
        Ok(parameters)
    }

    /// Writes and commits `classes`, and reads them back.
    pub(super) fn store(&mut self, classes: &[Class]) -> Result {
        let noting =
            |note: &'static str| move |failure| Failure::faulty(format!("{failure}; {note}"));
        for class in classes {
            self.require(&format!("writing {}", class.id()), |client| client.write_class(class))
                .map_err(noting("nothing was changed"))?;
        }
        self.require("committing", Client::commit)
            .map_err(noting("the modem has all of the changes or none, and diff shows which"))?;
        for class in classes {
            let found =
                self.required_class(class.id()).map_err(noting("the changes were committed"))?;
            let differing =
                class.settings().zip(found.settings()).find(|(wanted, found)| wanted != found);
            if let Some((wanted, found)) = differing {
                let field = wanted.field();
                return Err(Failure::faulty(format!(
                    "after the commit, {field} is {found} and not {wanted}"
                )));
            }
        }
        Ok(())
    }
}
