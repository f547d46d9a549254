//! A client on a port, and the options that every verb shares for it.

use std::ops::ControlFlow::{self, Break, Continue};

use iec62056_21::client::{self, CommandError, Config, Event, Outcome};
use iec62056_21::{Address, Password};
use meterwire_line::{Machine, Output, driver};

use super::keys::foreign_failure;
use super::line_options::LineOptions;
use super::watched::Watched;
use crate::failure::{Failure, Result};
use crate::port::{Driver, Link, PortArgs, TraceStyle};

pub(crate) type Client = client::Client<1024>;
pub(crate) type Finished = std::result::Result<Outcome, client::Error>;

#[derive(Debug, clap::Args)]
pub(crate) struct ClientArgs {
    #[command(flatten)]
    port: PortArgs,
    /// The meter's address, where several share the line
    #[arg(long, default_value = "", hide_default_value = true)]
    pub(super) address: Address,
    #[command(flatten)]
    pub(super) line: LineOptions,
}

#[derive(clap::Args)]
pub(crate) struct PasswordArgs {
    /// The password of programming mode
    #[arg(long, env = "METERWIRE_PASSWORD", hide_env_values = true)]
    password: Option<String>,
}

impl PasswordArgs {
    /// Not left to clap, which would show a bad one in its message.
    pub(crate) fn get(&self) -> Result<Option<Password>> {
        self.password.as_ref().map(Password::new).transpose().map_err(Failure::usage)
    }
}

impl std::fmt::Debug for PasswordArgs {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("PasswordArgs(..)")
    }
}

impl ClientArgs {
    pub(super) fn open_port(&self) -> Result<Driver> {
        self.port.open(TraceStyle::Names)
    }

    pub(super) fn open(&self, config: Config) -> Result<Session> {
        Ok(Session::new(self.open_port()?, config))
    }

    /// Runs `work` in programming mode, and signs off whether or not it succeeds.
    pub(super) fn program(
        &self,
        config: Config,
        password: &PasswordArgs,
        work: impl FnOnce(&mut Session) -> Result,
    ) -> Result {
        let password = password.get()?;
        let mut session = self.open(config)?;
        let result =
            session.sign_on(&self.address, password.as_ref()).and_then(|()| work(&mut session));
        result.and(session.sign_off())
    }
}

pub(crate) struct Session {
    driver: Driver,
    client: Client,
}

impl Session {
    pub(crate) fn new(driver: Driver, config: Config) -> Self {
        Self { driver, client: Client::with_capacity(config) }
    }

    /// Gives the client a command, and runs it to its final event.
    pub(crate) fn run(
        &mut self,
        command: impl FnOnce(&mut Client) -> std::result::Result<(), CommandError>,
        mut on_event: impl FnMut(Event<'_>) -> Result,
    ) -> Result<Finished> {
        command(&mut self.client).map_err(|error| match error {
            CommandError::Encode(_) => Failure::usage(error),
            _ => Failure::faulty(error),
        })?;
        let mut on_event = |event: Event<'_>| match event {
            Event::Finished(finished) => Break(Ok(finished)),
            _ => on_event(event).map_or_else(|failure| Break(Err(failure)), Continue),
        };
        let mut watched = Watched::new(&mut self.client);
        let run = self.driver.run(&mut watched, &mut on_event);
        if let Some(format) = watched.foreign_format().filter(|_| !matches!(run, Ok(Ok(Ok(_))))) {
            return Err(foreign_failure(format));
        }
        match run {
            Err(closed @ driver::Error::Closed) => match self.finish_after_hang_up(on_event)? {
                Err(client::Error::NoAnswer) => Err(closed.into()),
                finished => Ok(finished),
            },
            finished => finished?,
        }
    }

    /// Like [`run`](Self::run), but any error fails, with the meter's own words if it has sent any.
    pub(crate) fn require(
        &mut self,
        what: &str,
        command: impl FnOnce(&mut Client) -> std::result::Result<(), CommandError>,
        mut on_event: impl FnMut(Event<'_>) -> Result,
    ) -> Result<Outcome> {
        let mut words = String::new();
        let finished = self.run(command, |event| {
            if let Event::Refusal(set) = event {
                words = format!(": {}", set.value);
            }
            on_event(event)
        })?;
        finished.map_err(|error| Failure::faulty(format!("{what}: {error}{words}")))
    }

    pub(crate) fn sign_on(&mut self, address: &Address, password: Option<&Password>) -> Result {
        self.require("signing on", |client| client.sign_on(address), |_| Ok(()))?;
        if let Some(password) = password {
            self.require("sending the password", |client| client.password(password), |_| Ok(()))?;
        }
        Ok(())
    }

    pub(super) fn client(&self) -> &Client {
        &self.client
    }

    pub(crate) fn is_signed_on(&self) -> bool {
        self.client.is_signed_on()
    }

    pub(crate) fn sign_off(&mut self) -> Result {
        if self.is_signed_on() {
            self.require("signing off", Client::sign_off, |_| Ok(()))?;
        }
        Ok(())
    }

    /// After the peer has hung up, the client's timers give the verdict on what has come.
    fn finish_after_hang_up<T>(
        &mut self,
        mut on_event: impl FnMut(Event<'_>) -> ControlFlow<T>,
    ) -> T {
        let mut now = Link::now();
        loop {
            match self.client.poll(now, &mut [0; 256]).map_event(&mut on_event) {
                Output::Event(Break(result)) => return result,
                Output::Wait(deadline) => {
                    now = now.max(deadline.unwrap_or(now));
                    self.client.handle_timeout(now);
                }
                _ => {}
            }
        }
    }
}
