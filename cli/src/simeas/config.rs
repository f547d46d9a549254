use std::path::{Path, PathBuf};

use simeas_t::settings::{Mode, Settings};

use super::read::check_layout;
use super::session::{Session, SessionArgs};
use super::settings_file::{self, SettingsFile};
use crate::failure::{Failure, Result};
use crate::output::{status, warn};
use crate::save::save;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    session: SessionArgs,
    /// Write the settings to this file, before any are applied [default: standard output]
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Change what this file names, and read all settings back; - is standard input
    #[arg(long, value_name = "FILE")]
    apply: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let file = self.apply.as_deref().map(SettingsFile::read).transpose()?;
        let target = self.save.as_deref().or(file.is_none().then_some(Path::new("-")));
        let mut session = self.session.in_basic_mode(|session| {
            if let Some(path) = target {
                save(
                    path,
                    settings_file::to_toml(&session.settings, session.firmware())?.as_bytes(),
                )?;
            }
            file.as_ref().map_or(Ok(()), |file| apply(file, session))
        })?;
        if file.is_some() {
            let settings = session.settings;
            if settings.interface.mode.is_bus() {
                check_layout(&session.bus().measurands()?, &settings)?;
            }
            status(format_args!(
                "applied and verified: address {}, {}, {}",
                settings.address,
                settings.interface.mode,
                settings.interface.line()
            ));
        }
        Ok(())
    }
}

fn apply(file: &SettingsFile, session: &mut Session) -> Result {
    let wanted = file.over(&session.settings, session.firmware())?;
    // Settings cannot be read on the bus, so `in_basic_mode` sets the mode last.
    let mut staged = wanted;
    staged.interface.mode = Mode::Basic;
    session.write_settings(&staged).inspect_err(|_| warn("the settings may be applied in part"))?;
    session.settings = wanted;
    verify(&staged, &session.read_settings()?)
}

fn verify(written: &Settings, read: &Settings) -> Result {
    let differences = settings_file::differences(written, read);
    if differences.is_empty() {
        return Ok(());
    }
    Err(Failure::faulty(format!(
        "the transducer did not keep all settings: {}",
        differences.join("; ")
    )))
}
