//! Reaches the stations: through a modem unit, or as an instance on their bus.

use std::ops::ControlFlow::{self, Break, Continue};

use dsfg::class_b::client::{self, Client};
use dsfg::instance::{self, Instance};
use dsfg::master::{self, Master};
use dsfg::{Either, Query, Reply, Shared, Station, StationSet, TypePlate};
use meterwire_line::{Duration, Instant, driver};

use super::options::{LineArgs, parse_station};
use crate::failure::{Failure, Result};
use crate::output::status;
use crate::port::{Driver, Link, PortArgs, TraceStyle};

const OWN_PLATE: TypePlate<'_> =
    TypePlate::new("M", "meterwire", "tool").with_software_version(env!("CARGO_PKG_VERSION"));
/// How long the polls are watched, to learn who is on the bus.
const LISTENING_TIME: Duration = Duration::from_secs(2);

#[derive(Debug, clap::Args)]
pub(super) struct SessionArgs {
    #[command(flatten)]
    port: PortArgs,
    /// PORT is the bus itself, and no modem unit: join it at this free address
    #[arg(long, value_name = "STATION", value_parser = parse_station)]
    bus: Option<Station>,
    /// Have the modem at PORT call this number first
    #[arg(long, value_name = "NUMBER", conflicts_with = "bus")]
    dial: Option<String>,
    /// How long each of three tries waits for an answer
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..))]
    timeout: Option<u32>,
    #[command(flatten)]
    line: LineArgs,
}

type Tool = Instance<TypePlate<'static>>;

enum Route {
    ClassB(Box<Client>),
    Instance(Box<Tool>),
    Master(Box<Shared<Master, Tool>>),
}

pub(super) struct Session {
    driver: Driver,
    route: Route,
}

/// How a query has ended.
pub(super) type Ending = std::result::Result<(), dsfg::query::Error>;

impl SessionArgs {
    /// Logs in, or joins the bus. Without `--timeout`, a modem unit has `default_timeout` to
    /// answer.
    pub(super) fn open(&self, default_timeout: Duration) -> Result<Session> {
        let timeout = self.timeout.map(|seconds| Duration::from_secs(seconds.into()));
        let route = match self.bus {
            Some(own) => self.on_bus(own, timeout)?,
            None => self.by_class_b(timeout, default_timeout)?,
        };
        let mut session = Session { driver: self.port.open(TraceStyle::Names)?, route };
        session.connect()?;
        Ok(session)
    }

    fn by_class_b(&self, timeout: Option<Duration>, default_timeout: Duration) -> Result<Route> {
        let mut config = client::Config::new()
            .with_line(self.line.to_modem())
            .with_software_parity(self.line.bus.software_parity)
            .with_reply_timeout(timeout.unwrap_or(default_timeout));
        if let Some(timeout) = timeout {
            config = config.with_login_timeout(timeout);
        }
        if let Some(password) = self.line.password()? {
            config = config.with_password(password);
        }
        if let Some(number) = &self.dial {
            let bad_number = |_| Failure::usage("--dial takes up to 40 digits and +*#,-WTP");
            config = config.with_dial(number).map_err(bad_number)?;
        }
        Ok(Route::ClassB(Box::new(Client::new(config))))
    }

    fn on_bus(&self, own: Station, timeout: Option<Duration>) -> Result<Route> {
        if own == Station::OFF_BUS {
            return Err(Failure::usage("--bus takes a station from 1 to 31"));
        }
        let mut config = instance::Config::new(own).with_link(self.line.bus.link());
        if let Some(timeout) = timeout {
            config = config.with_reply_timeout(timeout);
        }
        let tool = Instance::new(config, OWN_PLATE);
        if !self.line.bus.master {
            status("waiting for the master's general poll, which may take minutes");
            return Ok(Route::Instance(Box::new(tool)));
        }
        let config = master::Config::new().with_link(self.line.bus.link());
        let master = Master::new(config.with_searched(StationSet::INSTANCES.with(own)));
        Ok(Route::Master(Box::new(Shared::new(master, tool).with_echo(self.line.bus.echo))))
    }
}

impl Session {
    fn connect(&mut self) -> Result {
        if let Route::ClassB(client) = &mut self.route {
            let login = self.driver.run(&mut **client, |event| match event {
                client::Event::Login(result) => Break(result.map(drop)),
                _ => Continue(()),
            });
            return match login {
                Err(driver::Error::Closed) => Err(Failure::faulty(
                    "the unit hung up during the login: is the password right?",
                )),
                login => login?.map_err(Failure::faulty),
            };
        }
        // The tool's own master finds it in the first general poll, so that wait has a limit.
        let limit =
            matches!(self.route, Route::Master(_)).then(|| Link::now() + Duration::from_secs(120));
        let is_polled = self.run_on_bus(limit, |event| match event {
            instance::Event::Online => Break(true),
            instance::Event::Offline => Break(false),
            _ => Continue(()),
        })?;
        if is_polled == Some(true) {
            Ok(())
        } else {
            Err(Failure::faulty(dsfg::query::Error::NotPolled))
        }
    }

    fn run_on_bus<T>(
        &mut self,
        until: Option<Instant>,
        mut on_event: impl FnMut(instance::Event<'_>) -> ControlFlow<T>,
    ) -> Result<Option<T>> {
        Ok(match &mut self.route {
            Route::ClassB(_) => None,
            Route::Instance(tool) => self.driver.run_until(&mut **tool, until, on_event)?,
            Route::Master(both) => {
                self.driver.run_until(&mut **both, until, |event| match event {
                    Either::First(_) => Continue(()),
                    Either::Second(event) => on_event(event),
                })?
            }
        })
    }

    /// The stations that may be there.
    pub(super) fn candidates(&mut self) -> Result<Vec<Station>> {
        self.run_on_bus::<()>(Some(Link::now() + LISTENING_TIME), |_| Continue(()))?;
        let tool = match &mut self.route {
            Route::ClassB(client) => {
                let unit = client.unit().map(|unit| unit.station());
                let off_bus = unit.filter(|&station| station == Station::OFF_BUS);
                return Ok(off_bus.into_iter().chain(StationSet::ALL.iter()).collect());
            }
            Route::Instance(tool) => &**tool,
            Route::Master(both) => both.second(),
        };
        Ok(tool.stations().iter().filter(|&station| station != tool.station()).collect())
    }

    /// Runs a query to its end.
    pub(super) fn ask(
        &mut self,
        station: Station,
        query: &Query<'_>,
        mut on_reply: impl FnMut(Reply<'_>) -> Result,
    ) -> Result<Ending> {
        let mut handle =
            |reply: Reply<'_>| on_reply(reply).map_or_else(|failure| Break(Err(failure)), Continue);
        let refused = |error| Failure::usage(format!("cannot ask station {station}: {error}"));
        match &mut self.route {
            Route::ClassB(client) => {
                client.unit().ok_or(Failure::faulty("the modem has lost the call"))?;
                client.ask(station, query).map_err(refused)?;
                return self.driver.run(&mut **client, |event| match event {
                    client::Event::Reply(reply) => handle(reply),
                    client::Event::Finished(_, ending) => Break(Ok(ending)),
                    _ => Continue(()),
                })?;
            }
            Route::Instance(tool) => tool.ask(station, query).map_err(refused)?,
            Route::Master(both) => both.second().ask(station, query).map_err(refused)?,
        }
        let ending = self.run_on_bus(None, |event| match event {
            instance::Event::Reply(reply) => handle(reply),
            instance::Event::Finished(_, ending) => Break(Ok(ending)),
            _ => Continue(()),
        })?;
        ending.unwrap_or(Ok(Err(dsfg::query::Error::Cancelled)))
    }
}

/// The failure of a command whose query has failed.
pub(super) fn failed(station: Station) -> impl Fn(dsfg::query::Error) -> Failure {
    move |failure| Failure::faulty(format!("station {station}: {failure}"))
}
