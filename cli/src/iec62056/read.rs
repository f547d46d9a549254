//! `iec62056 read`.

use iec62056_21::client::{Error, Event};
use iec62056_21::wire::Selection;

use super::listing::{Listing, is_acceptable};
use super::session::ClientArgs;
use crate::failure::{Failure, Result};
use crate::output::{FormatArgs, warn};
use crate::progress;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    client: ClientArgs,
    /// Send nothing, and wait for a push (mode D, DSMR P1)
    #[arg(long)]
    listen: bool,
    /// Take so many pushes; 0 is until the port closes
    #[arg(long, default_value_t = 1, requires = "listen")]
    count: u64,
    /// Ask for one of the maker's readouts, 6 to 9
    #[arg(long, value_name = "DIGIT", value_parser = clap::value_parser!(u8).range(6..=9), conflicts_with = "listen")]
    select: Option<u8>,
    #[command(flatten)]
    format: FormatArgs,
}

pub(super) fn run(args: &Args) -> Result {
    let mut session = args.client.open(args.client.config())?;
    let mut listing = Listing::new(args.format);
    let selection = args.select.map_or(Selection::READOUT, |digit| Selection::new(b'0' + digit));
    let mut result = Ok(());
    let mut malformed = 0;
    for _ in 0..if args.count == 0 { u64::MAX } else { args.count } {
        let progress = progress::counter("data sets", None);
        let finished = session.run(
            |client| match args.listen {
                true => client.listen(args.client.push_line()),
                false => client.select(&args.client.address, selection),
            },
            |event| {
                progress.inc(matches!(event, Event::Data(_)).into());
                if let Event::End(end) = event {
                    malformed += u64::from(end.malformed);
                }
                show(&mut listing, event)
            },
        );
        progress.finish_and_clear();
        listing.write_code()?;
        listing.report.flush()?;
        match finished? {
            Ok(_) => {}
            Err(Error::Message(verdict)) if is_acceptable(verdict, args.client.pinned_check()) => {
                warn(verdict)
            }
            Err(error @ Error::Message(_)) => {
                result =
                    Err(Failure::faulty(format!("{error}, so its values are not to be trusted")))
            }
            Err(error) => return Err(Failure::faulty(error)),
        }
    }
    if malformed > 0 {
        result =
            result.and(Err(Failure::faulty(format!("malformed parts of the data: {malformed}"))));
    }
    result.and(session.sign_off())
}

pub(crate) fn show(listing: &mut Listing, event: Event<'_>) -> Result {
    match event {
        Event::Identification(identification) => listing.identification(&identification),
        Event::Data(data) => listing.data(&data),
        Event::End(end) => listing.end(&end),
        _ => Ok(()),
    }
}
