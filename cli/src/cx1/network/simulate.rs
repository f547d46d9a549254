//! `meterwire cx1 simulate`.

use std::path::{Path, PathBuf};

use clap::value_parser;
use cx1_mac::sim::{self, Airtime, Scenario, Simulation, Stage};
use meterwire_line::Duration;
use serde_json::json;

use super::picture;
use crate::failure::{Failure, Result};
use crate::output::{FormatArgs, Report};
use crate::progress;
use crate::save::save;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// How many end devices there are, 1 to 1998
    #[arg(long, default_value_t = 40, value_parser = value_parser!(u16).range(1..=1998))]
    devices: u16,
    /// Decides the cables, the noise and the traffic
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The hop level at the end of the longest feeder, 0 to 8
    #[arg(long, default_value_t = 8, value_parser = value_parser!(u8).range(0..=8))]
    depth: u8,
    /// Virtual hours of traffic after everyone has been read, 1 to 8760
    #[arg(long, default_value_t = 2, value_parser = value_parser!(u64).range(1..=8760))]
    hours: u64,
    /// Cut the power of single stations, and once of all for three hours
    #[arg(long)]
    power_cuts: bool,
    /// Replace the concentrator by one that knows no device
    #[arg(long)]
    replace_concentrator: bool,
    /// Put half of the devices behind a second concentrator in reach of the first
    #[arg(long)]
    two_concentrators: bool,
    /// Draw the network into this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    format: FormatArgs,
}

pub(super) fn run(args: &Args) -> Result {
    let scenario = Scenario::new(args.devices.into(), args.seed)
        .ok_or_else(|| Failure::usage("a network has 1 to 1998 devices"))?
        .with_depth(args.depth)
        .with_traffic(Duration::from_secs(args.hours * 3600))
        .with_power_cuts(args.power_cuts)
        .with_replacement(args.replace_concentrator)
        .with_neighbour(args.two_concentrators);
    let result = simulate(scenario);

    // The figures are printed even if the picture cannot be saved, and the picture is saved even if
    // standard output is closed.
    let is_stdout_taken = args.svg.as_deref() == Some(Path::new("-"));
    let printed = if is_stdout_taken { Ok(()) } else { print(args, &result) };
    if let Some(path) = &args.svg {
        save(path, picture::draw(&result)?.as_bytes())?;
    }
    if !result.is_good() {
        return Err(Failure::faulty(
            "not all devices enrolled, or not all messages arrived as sent",
        ));
    }
    printed
}

fn simulate(scenario: Scenario) -> sim::Report {
    let mut simulation = Simulation::new(scenario);
    let bar = progress::counter("devices enrolled", Some(1));
    let mut shown = None;
    for progress in &mut simulation {
        if shown.replace(progress.stage) != Some(progress.stage) {
            bar.reset();
            bar.set_length(progress.total);
            bar.set_message(match progress.stage {
                Stage::Enrolling => "devices enrolled",
                Stage::Reading => "devices read",
                Stage::Traffic => "half minutes of traffic",
                _ => "devices settled",
            });
        }
        bar.set_position(progress.done);
    }
    simulation.report()
}

fn print(args: &Args, result: &sim::Report) -> Result {
    let mut report =
        Report::new(args.format, &["from", "function", "name", "frames", "seconds", "percent"]);
    for airtime in &result.airtime {
        let from = if airtime.is_request { "concentrator" } else { "device" };
        let (function, name, time) = (airtime.function.get(), name(airtime), seconds(airtime.time));
        let percent = (time / seconds(result.elapsed) * 1e4).round() / 100.0;
        let object = json!({
            "type": "airtime",
            "from": from,
            "function": function,
            "name": name,
            "frames": airtime.frames,
            "seconds": time,
            "percent": percent,
        });
        let row = vec![
            from.to_owned(),
            if function == 16 { "16-30".to_owned() } else { function.to_string() },
            name.to_owned(),
            airtime.frames.to_string(),
            format!("{time:.1}"),
            format!("{percent:.2}"),
        ];
        report.record(&object, &[row])?;
    }
    summarise(args, result, &mut report)?;
    report.flush()
}

fn summarise(args: &Args, result: &sim::Report, report: &mut Report) -> Result {
    let messages = result.messages;
    let (devices, enrolled) = (result.devices.len(), result.enrolled());
    let summary = json!({
        "type": "summary",
        "devices": devices,
        "enrolled": enrolled,
        "lost": messages.lost,
        "duplicated": messages.duplicated,
        "reordered": messages.reordered,
        "misdelivered": messages.misdelivered,
        "sent": messages.sent,
        "acknowledged": messages.acknowledged,
        "given_up": messages.given_up,
        "unfinished": messages.unfinished,
        "seed": args.seed,
        "seconds_to_enrol": result.time_to_enrol.map(seconds),
        "seconds_to_read": result.time_to_read.map(seconds),
        "seconds": seconds(result.elapsed),
        "enrolments": result.enrolments,
        "moves": result.moves,
        "power_cuts": result.power_cuts,
        "collisions": result.collisions,
    });
    if args.format.json {
        return report.remark(&summary, "");
    }
    let lines = [
        String::new(),
        format!("Enrolled       {enrolled} of {devices} devices"),
        format!("Time to enrol  {}", clock(result.time_to_enrol)),
        format!("Time to read   {}", clock(result.time_to_read)),
        format!("Time in all    {}", clock(Some(result.elapsed))),
        format!(
            "Network        {} enrolments, {} moves, {} power cuts, {} collisions",
            result.enrolments, result.moves, result.power_cuts, result.collisions
        ),
        format!(
            "Messages       {} sent, {} deliveries acknowledged, {} given up, {} unfinished",
            messages.sent, messages.acknowledged, messages.given_up, messages.unfinished
        ),
        format!(
            "Faults         {} lost, {} duplicated, {} reordered, {} misdelivered",
            messages.lost, messages.duplicated, messages.reordered, messages.misdelivered
        ),
        format!(
            "               \"Lost\" leaves out the {} given up, whose senders were told",
            messages.given_up
        ),
    ];
    lines.iter().try_for_each(|line| report.remark(&summary, line))
}

fn seconds(time: Duration) -> f64 {
    time.as_millis() as f64 / 1e3
}

fn clock(time: Option<Duration>) -> String {
    match time.map(Duration::as_secs) {
        Some(time) => format!("{} h {:02} min {:02} s", time / 3600, time / 60 % 60, time % 60),
        None => "not finished".to_owned(),
    }
}

fn name(airtime: &Airtime) -> &'static str {
    match (airtime.is_request, airtime.function.get()) {
        (true, 0) => "start-search",
        (true, 1) => "search",
        (true, 2) => "assign",
        (true, 3) => "reset-link",
        (true, 4) => "time",
        (true, 5) => "broadcast",
        (true, 7) => "resume",
        (true, 9) => "send",
        (true, 10) => "resend",
        (true, 16) => "read",
        (false, 0) => "found",
        (false, 9) => "ack",
        (false, 16) => "data",
        (_, 8) => "status",
        (_, 15) => "poll",
        _ => "other",
    }
}
