//! `dsfg gateway`.

mod rows;
mod served;
mod table;
mod values;

use dsfg::gateway::Gateway;
use dsfg::master::{self, Master};
use dsfg::{Station, StationSet, instance};
use meterwire_line::Duration;

use self::served::{Bus, Served};
use self::table::GasTable;
use super::options::{BusArgs, parse_bus_station};
use crate::failure::Result;
use crate::gateway::GatewayArgs;
use crate::port::TraceStyle;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Join the bus at this free address: a letter from A to _, or a number from 1 to 31
    #[arg(long, value_name = "STATION", value_parser = parse_bus_station)]
    bus: Station,
    #[command(flatten)]
    line: BusArgs,
    /// How often the master looks for stations that are new or have come back
    #[arg(long, value_name = "SECONDS", default_value_t = 30, requires = "master")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=3600))]
    general_poll: u64,
    /// Let the centre write the table's set points. Without this, they are refused
    #[arg(long)]
    allow_set_points: bool,
    #[command(flatten)]
    gateway: GatewayArgs,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let (file, layout) = (self.gateway.table()?, self.gateway.layout()?);
        let table: GasTable = file.parse()?;
        let instance = instance::Config::new(self.bus).with_link(self.line.link());
        let config = table.config(instance).with_layout(layout);
        let mut rows = table.rows(&file, layout, self.bus)?;
        let has_set_points = rows.has_set_points();
        let (tables, places) = rows.tables();
        let mut gateway = Gateway::new(config, table.type_plate(), tables)
            .map_err(|error| places.error(&file, error, rows::explain))?;
        gateway.announce_start();

        let mut served = Served::new(Bus::new(gateway, self.master(), self.line.echo));
        if self.allow_set_points {
            served.allow_set_points();
        } else if has_set_points {
            served.note("the table's set points are refused without --allow-set-points");
        }
        if !self.line.master {
            served.note("waiting for the master's general poll, which may take minutes");
        }
        self.gateway.run(served, TraceStyle::Names)
    }

    fn master(&self) -> Option<Master> {
        let config = master::Config::new()
            .with_link(self.line.link())
            .with_searched(StationSet::INSTANCES.with(self.bus))
            .with_general_poll_interval(Duration::from_secs(self.general_poll));
        self.line.master.then(|| Master::new(config))
    }
}
