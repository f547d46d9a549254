//! `poll`: what relays have to say.

use std::collections::BTreeMap;

use iec870_5_103::master::{self, Event, Procedure, Read};
use iec870_5_103::wire::{Address, Cause};
use meterwire_line::{Duration, Instant};
use serde_json::json;
use time::OffsetDateTime;

use super::args::parse_address;
use super::describe::{Frames, ShowArgs};
use super::session::{Session, SessionArgs};
use crate::clock::{local_time, tag};
use crate::failure::{Failure, Result};
use crate::output::warn;
use crate::port::Link;

/// How long measurands are awaited from a relay that may have none.
const MEASURAND_WAIT: Duration = Duration::from_secs(2);
/// How often the loop looks whether all relays are done, if no event comes.
const TICK: Duration = Duration::from_millis(100);

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    session: SessionArgs,
    /// The link addresses, separated by commas
    #[arg(long, short, default_value = "1", value_delimiter = ',', value_parser = parse_address)]
    address: Vec<Address>,
    /// Stop after N sets of measurands from each relay
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "follow")]
    count: u32,
    /// Go on until interrupted
    #[arg(long, short)]
    follow: bool,
    /// The time between two polls of a relay
    #[arg(long, value_name = "MS", default_value_t = 500)]
    interval: u64,
    /// Also interrogate the generic data
    #[arg(long)]
    generic: bool,
    /// Set the relays' clocks. The protocol has no time zone, so say which they are to show
    #[arg(long, value_name = "ZONE")]
    set_clock: Option<Zone>,
    #[command(flatten)]
    show: ShowArgs,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Zone {
    Utc,
    Local,
}

/// How far one relay has got.
#[derive(Default)]
struct Progress {
    /// Interrogations that have yet to end, once it is online.
    open_interrogations: Option<u8>,
    measurands: u32,
    last_progress: Instant,
    is_offline: bool,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let interval = Duration::from_millis(self.interval);
        let config = master::Config::default().with_poll_interval(interval);
        let mut session = self.session.open(config, &self.address)?;
        let mut frames = Frames::new(self.show);
        let mut relays: BTreeMap<_, _> =
            self.address.iter().map(|&address| (address, Progress::default())).collect();
        let mut faults = 0;
        loop {
            self.set_clock(&mut session)?;
            let started = session.run_until(Some(Link::now() + TICK), |event| {
                faults += u32::from(self.show(event, &mut relays, &mut frames)?);
                Ok(Some(if let Event::Online(address) = event { Some(address) } else { None }))
            })?;
            if let Some(address) = started.flatten().filter(|_| self.generic) {
                session.master.read(address, Read::Interrogation).map_err(Failure::faulty)?;
            }
            let is_done = |relay: &Progress| {
                let has_no_more = Link::now() > relay.last_progress + interval + MEASURAND_WAIT;
                relay.is_offline
                    || (relay.open_interrogations == Some(0)
                        && (relay.measurands >= self.count || has_no_more))
            };
            if self.follow || self.show.format.json {
                frames.report.flush()?;
            }
            if !self.follow && relays.values().all(is_done) {
                frames.report.flush()?;
                return if faults == 0 {
                    Ok(())
                } else {
                    Err(Failure::faulty(format!("faults: {faults}")))
                };
            }
        }
    }

    /// Shows an event, and says whether it is a fault.
    fn show(
        &self,
        event: Event<'_>,
        relays: &mut BTreeMap<Address, Progress>,
        frames: &mut Frames,
    ) -> Result<bool> {
        match event {
            Event::Online(address) | Event::Offline(address) => {
                let is_offline = matches!(event, Event::Offline(_));
                relays.insert(
                    address,
                    Progress {
                        open_interrogations: Some(1 + u8::from(self.generic)),
                        is_offline,
                        ..Progress::default()
                    },
                );
                if is_offline {
                    warn(format_args!("station {address} does not answer"));
                }
                let object =
                    json!({"type": "station", "address": address.get(), "online": !is_offline});
                frames.report.record(&object, &[]).map(|()| is_offline)
            }
            Event::Data(address, asdu) => {
                if let (Cause::CYCLIC | Cause::TEST_MODE, Some(relay)) =
                    (asdu.header.cause, relays.get_mut(&address))
                {
                    relay.measurands = relay.measurands.saturating_add(1);
                    relay.last_progress = Link::now();
                }
                frames.data(address, &asdu).map(|()| false)
            }
            Event::Malformed(address, _, octets) => {
                frames.malformed(address, octets).map(|()| true)
            }
            Event::Finished(address, procedure, result) => {
                if let (Procedure::Interrogation | Procedure::Read, Some(relay)) =
                    (procedure, relays.get_mut(&address))
                {
                    relay.open_interrogations =
                        relay.open_interrogations.map(|open| open.saturating_sub(1));
                    relay.last_progress = Link::now();
                }
                let what = if procedure == Procedure::TimeSync {
                    "setting the clock"
                } else {
                    "an interrogation"
                };
                Ok(result
                    .inspect_err(|failure| {
                        warn(format_args!("station {address}, {what}: {failure}"))
                    })
                    .is_err())
            }
            _ => Ok(false),
        }
    }

    fn set_clock(&self, session: &mut Session) -> Result {
        let time = match self.set_clock {
            None => return Ok(()),
            Some(Zone::Utc) => tag(OffsetDateTime::now_utc(), false),
            Some(Zone::Local) => {
                local_time().ok_or(Failure::usage("the local time zone is not known"))?
            }
        };
        session.master.set_clock(Link::now(), time).map_err(Failure::faulty)
    }
}
