//! `iec62056 read`.

use iec62056_21::client::{Error, Event};
use iec62056_21::decoder::End;
use iec62056_21::wire::Selection;

use super::encrypted::Pushes;
use super::keys::DecryptionArgs;
use super::listing::{Listing, is_acceptable};
use super::session::{ClientArgs, Finished, Session};
use super::trace::Trace;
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
    decryption: DecryptionArgs,
    #[command(flatten)]
    format: FormatArgs,
}

/// So many bytes between two pushes are more than noise: the shortest push with data has about as many.
const LOST_PUSH_LEN: u32 = 20;

pub(super) fn run(args: &Args) -> Result {
    let count = if args.count == 0 { u64::MAX } else { args.count };
    let decryptor = args.decryption.decryptor()?;
    if decryptor.is_some() && !args.listen {
        warn("the key is not used: only pushes are encrypted, and those need --listen");
    }
    if let Some(decryptor) = decryptor.filter(|_| args.listen) {
        let mut trace = Trace::new(args.format, args.client.line.pinned_check());
        let mut driver = args.client.open_port()?;
        let (line, timeout) = (args.client.line.push_line(), args.client.line.push_timeout());
        Pushes::new(decryptor).listen(driver.port_mut(), line, timeout, count, &mut trace)?;
        return trace.result("");
    }
    let mut session = args.client.open(args.client.line.config())?;
    let mut listing = Listing::provisional(args.format, args.client.line.pinned_check());
    let mut result = Ok(());
    for number in 0..count {
        let mut message = read_message(args, &mut session, &mut listing)?;
        if message.end.is_some_and(|end| end.fits_other_check)
            && args.client.line.pinned_check().is_none()
        {
            warn(
                "the block check failed, but one of the other kind would hold; reading again to tell",
            );
            message = read_message(args, &mut session, &mut listing)?;
        }
        match message.finished {
            Ok(_) => {}
            Err(Error::Message(verdict))
                if is_acceptable(verdict, args.client.line.pinned_check()) =>
            {
                warn(verdict)
            }
            Err(error @ Error::Message(_)) => {
                result =
                    Err(Failure::faulty(format!("{error}, so its values are not to be trusted")));
            }
            Err(error) => return Err(Failure::faulty(error)),
        }
        if let Some(loss) = message.end.and_then(|end| loss(&end, number > 0)) {
            result = result.and(Err(Failure::faulty(loss)));
        }
    }
    result.and(session.sign_off())
}

/// How a readout or a push ended.
struct Message {
    finished: Finished,
    end: Option<End>,
}

fn read_message(args: &Args, session: &mut Session, listing: &mut Listing) -> Result<Message> {
    let selection = args.select.map_or(Selection::READOUT, |digit| Selection::new(b'0' + digit));
    let progress = progress::counter("data sets", None);
    let mut end = None;
    let finished = session.run(
        |client| match args.listen {
            true => client.listen(args.client.line.push_line()),
            false => client.select(&args.client.address, selection),
        },
        |event| {
            match event {
                Event::Data(_) => progress.inc(1),
                Event::End(last) => end = Some(last),
                _ => {}
            }
            show(listing, event)
        },
    );
    progress.finish_and_clear();
    listing.abandon_message()?;
    listing.report.flush()?;
    Ok(Message { finished: finished?, end })
}

/// What was lost with a message, whatever its check says. Before the first, skipped bytes are no
/// loss: they are a converter's greeting, or the rest of a push that had begun.
fn loss(end: &End, follows_push: bool) -> Option<String> {
    if end.malformed > 0 {
        Some(format!("malformed parts of the data: {}", end.malformed))
    } else if follows_push && end.skipped >= LOST_PUSH_LEN {
        Some(format!("a push was lost: {} bytes between two others were no message", end.skipped))
    } else {
        None
    }
}

pub(crate) fn show(listing: &mut Listing, event: Event<'_>) -> Result {
    match event {
        Event::Identification(identification) => listing.identification(&identification),
        Event::Data(data) => listing.data(&data),
        Event::End(end) => listing.end(&end),
        _ => Ok(()),
    }
}
