//! `iec62056 serve`.

use std::ops::ControlFlow::{Break, Continue};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use iec62056_21::server::{Access, Config, Event, Server};
use iec62056_21::wire::{CheckKind, Envelope};
use iec62056_21::{Address, OPENING_LINE, ParityMode, Verdict, decoder};
use meterwire_line::{Baud, Duration, Framing, LineSettings};

use super::encrypted;
use super::keys::KeyArgs;
use super::line_options::parse_seconds;
use super::meter::{self, Connection, Meter};
use super::session::PasswordArgs;
use crate::capture::Capture;
use crate::failure::{Failure, Result};
use crate::output::warn;
use crate::port::{Driver, Link, ServeArgs, Served, TraceStyle, parse_baud};

const MAX_CAPTURE_LEN: usize = 4 << 20;
/// A client that asks gets an answer in place of the first push.
const FIRST_PUSH_AFTER: Duration = Duration::from_millis(700);

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A capture of up to 4 MiB, in any form that decode reads [default: a demonstration meter]
    file: Option<PathBuf>,
    #[command(flatten)]
    serve: ServeArgs,
    /// Answer this address and the empty one [default: any]
    #[arg(long)]
    address: Option<Address>,
    #[command(flatten)]
    password: PasswordArgs,
    /// Stay at this rate [default: 300 and then the identification's; for a push, 115200 or 9600]
    #[arg(long, value_parser = parse_baud)]
    baud: Option<Baud>,
    /// Seconds between pushes, if the capture is one. With --key they are encrypted
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, default_value = "1")]
    interval: Duration,
    #[command(flatten)]
    keys: KeyArgs,
}

pub(super) fn run(args: &Args) -> Result {
    let bytes = args.file.as_ref().map(|path| read(Capture::open(path)?)).transpose()?;
    let meter = match &bytes {
        Some(bytes) => load(bytes)?,
        None => meter::demonstration(),
    };
    let end = meter.readout_end();
    let check = match end.map(|end| end.verdict) {
        Some(Verdict::Verified(kind)) => Some(kind),
        _ => None,
    };
    let is_push = end.is_some_and(|end| end.is_push);
    let has_crc = check == Some(CheckKind::Crc16);
    let push = is_push.then_some(if has_crc { Envelope::Crc16 } else { Envelope::Unchecked });
    let line = match push {
        Some(Envelope::Crc16) => LineSettings::new(Baud::B115200, Framing::F8N1),
        Some(_) => OPENING_LINE.with_baud(Baud::B9600),
        None => OPENING_LINE,
    };
    if let Some(keys) = args.keys.get()? {
        let Some(bytes) = bytes.as_ref().filter(|_| is_push) else {
            return Err(Failure::usage("only a push can be encrypted, and this capture is none"));
        };
        let line = line.with_baud(args.baud.unwrap_or(line.baud));
        let telegram = first_telegram(bytes);
        let serve =
            |driver: &mut Driver| encrypted::serve(driver, line, &keys, telegram, args.interval);
        return args.serve.serve(TraceStyle::Hex, serve);
    }
    let config = Config::new(meter::identification(&meter))
        .and_then(|config| config.with_operand("00000000"))
        .map_err(|error| Failure::faulty(format!("cannot play this meter: {error}")))?
        .with_line(line.with_baud(args.baud.unwrap_or(line.baud)))
        .with_fixed_rate(is_push || args.baud.is_some())
        .with_parity(ParityMode::Detect)
        .with_fast_wake_up(true)
        .with_maker_requests(true)
        .with_check(check.map(CheckKind::block_check).unwrap_or_default())
        .with_address(args.address.clone().unwrap_or_default())
        .with_access(args.password.get()?.map_or(Access::Open, Access::Password));
    let meter = Mutex::new(meter);
    args.serve.serve(TraceStyle::Names, |driver| serve_client(driver, args, &config, &meter, push))
}

fn read(mut capture: Capture) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some(more) = capture.next_bytes()? {
        bytes.extend(more);
        if bytes.len() > MAX_CAPTURE_LEN {
            return Err(Failure::usage("the capture is longer than 4 MiB"));
        }
    }
    capture.finish()?;
    Ok(bytes)
}

/// The bytes up to the end of the first message.
fn first_telegram(bytes: &[u8]) -> &[u8] {
    let mut decoder = super::trace::decoder(None);
    let mut rest = bytes;
    while !matches!(decoder.decode(&mut rest), None | Some(decoder::Event::End(_))) {}
    &bytes[..bytes.len() - rest.len()]
}

fn load(bytes: &[u8]) -> Result<Meter> {
    let meter = meter::from_capture(bytes);
    match meter.readout_end().map(|end| end.verdict) {
        None => return Err(Failure::faulty("the capture holds no data")),
        Some(verdict) if !verdict.is_good() => warn(format_args!(
            "playing the data with a good check, though in the capture {verdict}"
        )),
        _ => {}
    }
    if meter.left_out() > 0 {
        warn(format_args!(
            "parts of the capture that are left out, since they are malformed, not ASCII or in nested brackets: {}",
            meter.left_out()
        ));
    }
    Ok(meter)
}

/// What the server needs before it can go on.
enum Need {
    /// To take this address as its own, since it answers any.
    Address(Address),
    Reply,
}

fn serve_client(
    driver: &mut Driver,
    args: &Args,
    config: &Config,
    meter: &Mutex<Meter>,
    push: Option<Envelope>,
) -> Served {
    let mut server = Server::<1024>::with_capacity(config.clone());
    let mut connection = Connection::default();
    let mut push_at = push.map(|_| Link::now() + FIRST_PUSH_AFTER);
    loop {
        let need = driver.run_until(&mut server, push_at, |event| match event {
            Event::Request(address) if args.address.is_none() => {
                Break(Need::Address(address.clone()))
            }
            Event::Question => Break(Need::Reply),
            _ => Continue(()),
        })?;
        match need {
            Some(Need::Address(address)) => {
                let _ = server.set_config(config.clone().with_address(address));
            }
            Some(Need::Reply) => {
                let mut meter = meter.lock().unwrap_or_else(PoisonError::into_inner);
                let replied = server.question().map(|(question, mut reply)| {
                    meter.reply(question, &mut reply, &mut connection)
                });
                if let Some(Err(error)) = replied {
                    warn(format_args!("cannot answer: {error}"));
                    server.abort();
                }
            }
            None => {
                // A push that finds the line busy is left out.
                let _ = push.map(|envelope| server.push(envelope));
                push_at = Some(Link::now() + args.interval);
            }
        }
    }
}
