//! `iec62056 get`.

use clap::builder::BoolishValueParser;
use iec62056_21::client::{Error, Event, Outcome};
use iec62056_21::wire::{Command, CommandId};
use iec62056_21::{Data, Value};

use super::held::HeldData;
use super::listing::Listing;
use super::registers::{check_fields, parse_value};
use super::session::{ClientArgs, PasswordArgs, Session};
use crate::failure::{Failure, Result};
use crate::output::{FormatArgs, warn};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    client: ClientArgs,
    /// The registers, as the meter spells them, with any arguments in brackets: EMD01(0.0,1)
    #[arg(required = true, value_name = "CODE")]
    codes: Vec<String>,
    #[command(flatten)]
    password: PasswordArgs,
    /// The read command. VDEW meters want R5
    #[arg(long, default_value = "R1")]
    command: CommandId,
    /// Whether the meter repeats the code in every good answer, so that a bare (01) is a refusal
    /// [default: as its maker and its other answers show]
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    repeats_code: Option<bool>,
    #[command(flatten)]
    format: FormatArgs,
}

/// One register to read, and the meter's answer.
struct Register<'a> {
    /// As the user wrote it.
    name: &'a str,
    code: &'a str,
    arguments: Vec<Value<'a>>,
    /// The blocks whose check has held.
    answer: HeldData,
}

pub(super) fn run(args: &Args) -> Result {
    if !args.command.is_read() {
        return Err(Failure::usage(format!("{} is not a read command", args.command)));
    }
    let registers = args.codes.iter().map(|name| Register::parse(name, args.command));
    let mut registers = registers.collect::<Result<Vec<_>>>()?;
    let mut listing = Listing::new(args.format);
    let mut faulty = 0;
    let config = args.client.line.config().with_repeated_code(args.repeats_code);
    args.client.program(config, &args.password, |session| {
        let result = registers.iter_mut().try_for_each(|register| {
            match register.read(args.command, session) {
                Err(Failure::Faulty(message)) if session.is_signed_on() => {
                    warn(message);
                    faulty += 1;
                    Ok(())
                }
                result => result,
            }
        });
        // The answers are shown only now, since a later one may prove an earlier one a refusal.
        for register in &registers {
            faulty += usize::from(!register.show(args.command, session, &mut listing)?);
        }
        result
    })?;
    listing.report.flush()?;
    match faulty {
        0 => Ok(()),
        _ => Err(Failure::faulty(format!("registers that could not be read: {faulty}"))),
    }
}

impl<'a> Register<'a> {
    /// `name` is `CODE`, or `CODE(ARGUMENT)` with any number of arguments.
    fn parse(name: &'a str, id: CommandId) -> Result<Self> {
        let with_arguments = name.strip_suffix(')').and_then(|name| name.split_once('('));
        let (code, arguments) = match with_arguments {
            Some((code, arguments)) => (code, arguments.split(")(").map(parse_value).collect()),
            None => (name, Vec::new()),
        };
        check_fields(&Command::new(id, code, &arguments))?;
        Ok(Self { name, code, arguments, answer: HeldData::default() })
    }

    fn read(&mut self, id: CommandId, session: &mut Session) -> Result {
        let Self { name, code, arguments, answer } = self;
        let mut block = HeldData::default();
        let on_event = |event: Event<'_>| {
            match event {
                Event::Data(data) => block.push(&data),
                Event::End(end) if end.verdict.is_verified() => {
                    answer.append(std::mem::take(&mut block))
                }
                Event::End(_) => block = HeldData::default(),
                _ => {}
            }
            Ok(())
        };
        let fault = match session.require(
            name,
            |client| client.read_with(id, *code, arguments),
            on_event,
        ) {
            Ok(Outcome::Data(_)) if answer.is_empty() => "the meter's answer is empty",
            Ok(Outcome::Data(_)) => return Ok(()),
            Ok(_) => "the meter sent ACK and no data; try --command R5",
            // The session goes on only after a refusal, whose text is no data.
            Err(failure) if session.is_signed_on() => {
                *answer = HeldData::default();
                return Err(failure);
            }
            Err(failure) => return Err(failure),
        };
        Err(Failure::faulty(format!("{name}: {fault}")))
    }

    /// Lists the answer. Returns `false` if it is a refusal after all, or holds something malformed.
    fn show(&self, id: CommandId, session: &Session, listing: &mut Listing) -> Result<bool> {
        let mut is_first = true;
        let mut is_refusal = false;
        let mut is_malformed = false;
        self.answer.replay(|data| {
            let mut data = *data;
            if let Data::Set(set) = &mut data
                && set.code.is_empty()
            {
                if is_first && session.client().is_refusal(id, &set.value) {
                    warn(format_args!("{}: {}: {}", self.name, Error::Refused, set.value));
                    is_refusal = true;
                }
                // Many meters leave out the code that they were asked for.
                set.code = self.code.into();
            }
            is_first = false;
            is_malformed |= matches!(data, Data::Malformed(_));
            if is_refusal { Ok(()) } else { listing.data(&data) }
        })?;
        listing.write_code()?;
        Ok(!is_refusal && !is_malformed)
    }
}
