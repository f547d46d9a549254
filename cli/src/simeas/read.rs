use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;
use simeas_t::bus::Measurands;
use simeas_t::settings::Settings;
use simeas_t::{Reading, Results, Scale};

use super::session::{Session, SessionArgs};
use super::settings_file::SettingsFile;
use super::values::Shown;
use crate::failure::{Failure, Result};
use crate::output::{FormatArgs, Report};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    session: SessionArgs,
    /// Take mode, address, rate and ranges from this file of `config --save`. The transducer is
    /// then neither searched for nor taken off the bus
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    /// On the bus, fetch all 43 results as a file, not the cyclic measurands
    #[arg(long)]
    all: bool,
    /// Give the values at the terminals, without the transformers' ratios
    #[arg(long)]
    secondary: bool,
    /// How many times to read
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    count: u32,
    /// Milliseconds between two readings
    #[arg(long, value_name = "MS", default_value_t = 1000)]
    interval: u64,
    #[command(flatten)]
    format: FormatArgs,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let mut session = match &self.settings {
            Some(path) => {
                let file = SettingsFile::read(path)?;
                let mut session = self.session.assuming(file.whole(self.session.firmware())?)?;
                if !session.settings.interface.mode.is_bus() {
                    session.check_scale()?;
                }
                session
            }
            None => self.session.in_basic_mode(|_| Ok(()))?,
        };
        let settings = session.settings;
        let scale = if self.secondary {
            Scale::secondary(&settings.measuring)
        } else {
            Scale::primary(&settings)
        };
        let mut report = Report::new(self.format, &["result", "name", "value", "unit", "remark"]);
        self.show_transducer(&session, &mut report)?;
        let present = |results: Results| scale.readings(&results).collect();
        if !settings.interface.mode.is_bus() {
            return self.repeat(&mut report, &scale, || session.results().map(present));
        }
        let mut bus = session.bus();
        self.repeat(&mut report, &scale, || {
            if self.all {
                return bus.file().map(present);
            }
            let set = bus.measurands()?;
            check_layout(&set, &settings)?;
            Ok(scale.bus_readings(&set, settings.interface.bus_scale).collect())
        })
    }

    fn show_transducer(&self, session: &Session, report: &mut Report) -> Result {
        let Settings { address, interface, measuring, .. } = session.settings;
        let firmware = self.settings.is_none().then(|| session.firmware().to_string());
        let object = json!({
            "type": "transducer",
            "address": address,
            "firmware": firmware,
            "mode": interface.mode,
            "baud": interface.rate,
            "method": measuring.method,
        });
        let name =
            firmware.map_or("SIMEAS T".to_owned(), |firmware| format!("SIMEAS T {firmware}"));
        report.remark(
            &object,
            format_args!(
                "{name} at address {address}: {}, {}, {}",
                interface.mode,
                interface.line(),
                measuring.method
            ),
        )
    }

    fn repeat(
        &self,
        report: &mut Report,
        scale: &Scale,
        mut read: impl FnMut() -> Result<Vec<Reading>>,
    ) -> Result {
        for round in 0..self.count {
            if round > 0 {
                std::thread::sleep(Duration::from_millis(self.interval));
            }
            let readings = read()?;
            if readings.is_empty() {
                return Err(Failure::faulty("the transducer has no valid value"));
            }
            for reading in readings {
                let shown = Shown::new(reading, scale);
                report.record(&shown.to_json(), &[shown.to_row()])?;
            }
            report.flush()?;
        }
        Ok(())
    }
}

/// The bus names the layout and the method, so that much of the settings can be checked.
pub(super) fn check_layout(set: &Measurands, settings: &Settings) -> Result {
    let Settings { interface, measuring, .. } = settings;
    let expected =
        Measurands::new(&Results::new(), measuring.method, interface.mode, interface.bus_scale);
    let is_method_known =
        |method| [expected.method(), Some(measuring.method)].contains(&Some(method));
    if set.layout() == expected.layout() && set.method().is_none_or(is_method_known) {
        return Ok(());
    }
    Err(Failure::faulty(format!(
        "the measurands on the bus are not those of {} and {}",
        interface.mode, measuring.method
    )))
}
