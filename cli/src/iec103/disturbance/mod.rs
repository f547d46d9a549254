//! `disturbance`: a relay's records, listed or saved.

mod comtrade;
mod plot;
mod record;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use iec870_5_103::master::{Event, Part, Procedure};
use iec870_5_103::wire::disturbance::{Listing, Status};
use iec870_5_103::wire::{Address, Asdu, Body, FaultNumber};
use serde_json::json;

use super::args::parse_address;
use super::describe::{flags, mention_event};
use super::session::{Session, SessionArgs, on_request_only};
use crate::failure::{Failure, Result};
use crate::output::{FormatArgs, Report, text};
use crate::progress;
use crate::save::save;
use record::{FIRST_YEAR, Memory, Record, Reference};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    session: SessionArgs,
    /// The link address
    #[arg(long, short, default_value = "1", value_parser = parse_address)]
    address: Address,
    /// Save the record as NAME.cfg and NAME.dat (COMTRADE 1999, ASCII)
    #[arg(long, short, value_name = "NAME")]
    output: Option<PathBuf>,
    /// Plot the record
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// The fault number of the record [default: the latest]
    #[arg(long, value_name = "NUMBER")]
    fault: Option<u16>,
    /// How the relay's reference factor turns a sample into a secondary value
    #[arg(long, default_value = "divide")]
    reference: Reference,
    /// The grid frequency, which COMTRADE needs and the protocol does not give
    #[arg(long, value_name = "HZ", default_value = "50", value_parser = parse_frequency)]
    frequency: f32,
    #[command(flatten)]
    format: FormatArgs,
}

fn parse_frequency(text: &str) -> std::result::Result<f32, &'static str> {
    text.parse().ok().filter(|hertz| (1.0..=1000.0).contains(hertz)).ok_or("expected 1 to 1000")
}

impl Args {
    pub(super) fn run(self) -> Result {
        let paths = [self.output.as_deref(), self.svg.as_deref()];
        if paths.contains(&Some(Path::new("-"))) {
            return Err(Failure::usage("a record is saved to files, not to standard output"));
        }
        let mut session = self.session.open(on_request_only(), &[self.address])?;
        let identified = session.start(|asdu| {
            mention_event(asdu);
            Ok(())
        })?;
        let device = identified.map(|(_, who)| text::latin1(&who.manufacturer)).unwrap_or_default();
        let listings = self.list(&mut session)?;
        let mut report = Report::new(self.format, &["fault", "time", "status"]);
        listings.iter().try_for_each(|listing| show(listing, &mut report))?;
        if listings.is_empty() {
            report.remark(&json!({"type": "no_records"}), "the relay holds no records")?;
        }
        if paths == [None, None] {
            return report.flush();
        }

        let wanted = listings.iter().filter(|listing| {
            self.fault.is_none_or(|fault| listing.fault == FaultNumber::new(fault))
        });
        let latest =
            wanted.max_by_key(|listing| (listing.time.to_calendar(FIRST_YEAR), listing.fault));
        let listing = *latest.ok_or(Failure::faulty("the relay does not list such a record"))?;
        let files = self.upload(&mut session, listing, &device)?;
        let files: Vec<_> = files.iter().map(|path| path.display().to_string()).collect();
        let sentence = format!("saved fault {} as {}", listing.fault, files.join(", "));
        report.remark(
            &json!({"type": "saved", "fault": listing.fault.get(), "files": files}),
            sentence,
        )?;
        report.flush()
    }

    fn list(&self, session: &mut Session) -> Result<Vec<Listing>> {
        session.master.list_records(self.address).map_err(Failure::faulty)?;
        let mut listings = Vec::new();
        let result = session.finish(Procedure::List, |event| {
            if let Event::Data(_, Asdu { body: Body::DisturbanceList(list), .. }) = event {
                listings = list.iter().collect();
            }
            mention_other_data(event)
        })?;
        result
            .map(|()| listings)
            .map_err(|failure| Failure::faulty(format!("no list of records: {failure}")))
    }

    /// The files are written before the relay is told that it may free the record.
    fn upload(
        &self,
        session: &mut Session,
        listing: Listing,
        device: &str,
    ) -> Result<Vec<PathBuf>> {
        let failed = |failure| Failure::faulty(format!("the upload failed: {failure}"));
        session.master.upload(self.address, listing.fault).map_err(Failure::faulty)?;
        let bar = progress::counter("samples", Some(0));
        let mut memory = Memory::new();
        let mut assembler = memory.assembler();
        let saved = session.run_until(None, |event| match event {
            Event::Upload(_, part) => {
                match part {
                    Part::Record(info) => {
                        bar.set_length(u64::from(info.channels) * u64::from(info.samples))
                    }
                    Part::Samples(samples) => bar.inc(samples.values.len() as u64),
                    _ => {}
                }
                Ok(assembler.add(part).map_err(Failure::faulty).transpose().map(|uploaded| {
                    self.save(&Record::new(
                        uploaded?,
                        listing,
                        device,
                        self.address,
                        self.reference,
                    )?)
                }))
            }
            Event::Finished(_, Procedure::Upload, Err(failure)) => Err(failed(failure)),
            event => mention_other_data(event).map(|()| None),
        })?;
        let saved = saved.expect("only a deadline ends a run without a result");
        if saved.is_err() {
            session.master.abort_upload(self.address).map_err(Failure::faulty)?;
        }
        let acknowledged = session.finish(Procedure::Upload, mention_other_data);
        let files = saved?;
        acknowledged?
            .map(|()| files)
            .map_err(|failure| Failure::faulty(format!("the record is saved, but {failure}")))
    }

    fn save(&self, record: &Record<'_>) -> Result<Vec<PathBuf>> {
        let mut files = Vec::new();
        if let Some(name) = &self.output {
            let is_named_whole = name.extension().is_some_and(|end| {
                ["cfg", "dat"].iter().any(|known| end.eq_ignore_ascii_case(known))
            });
            let stem = if is_named_whole { name.with_extension("") } else { name.clone() };
            let path = |extension: &str| {
                PathBuf::from([stem.as_os_str(), OsStr::new(extension)].join(OsStr::new(".")))
            };
            let converted = comtrade::convert(record, self.frequency).map_err(Failure::faulty)?;
            files.push((path("dat"), converted.dat_file()));
            files.push((path("cfg"), converted.cfg_file()));
        }
        if let Some(path) = &self.svg {
            files.push((
                path.clone(),
                plot::svg(record)
                    .map_err(|error| Failure::faulty(format!("cannot plot: {error}")))?,
            ));
        }
        files.into_iter().map(|(path, text)| save(&path, text.as_bytes()).map(|()| path)).collect()
    }
}

fn mention_other_data(event: Event<'_>) -> Result {
    if let Event::Data(_, asdu) = event {
        mention_event(&asdu);
    }
    Ok(())
}

fn show(listing: &Listing, report: &mut Report) -> Result {
    let is = |flag| listing.status.contains(flag);
    let status = flags([
        (is(Status::TRIPPED), "tripped"),
        (is(Status::TEST), "test"),
        (is(Status::OTHER_TRIGGER), "other trigger"),
        (listing.time.time().is_invalid(), "unsynchronised"),
    ]);
    let (time, status) = (listing.time.to_string(), status.trim_start_matches(", ").to_owned());
    let object =
        json!({"type": "record", "fault": listing.fault.get(), "time": time, "status": status});
    report.record(&object, &[vec![listing.fault.to_string(), time, status]])
}
