//! `follow`: what a station sends by itself.

use meterwire_line::Duration;

use super::session::{Session, SessionArgs};
use super::timing::parse_timer;
use crate::failure::Result;
use crate::port::Link;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    session: SessionArgs,
    /// Stop after this time. Without it, run until the connection ends
    #[arg(long, value_name = "SECONDS", value_parser = parse_timer)]
    duration: Option<Duration>,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let mut session = Session::open(&self.session)?;
        let end = self.duration.map(|duration| Link::now() + duration);
        while session.next(end)?.is_some() {}
        session.close()
    }
}
