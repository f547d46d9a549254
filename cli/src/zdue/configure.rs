//! `zdue dump`, `diff` and `apply`.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use serde_json::json;
use zdue_params::ini::Ini;
use zdue_params::params::{Class, ClassId, Parameters, Pulses};

use super::file::File;
use super::session::{ModemArgs, Session};
use crate::failure::{Failure, Result};
use crate::output::{FormatArgs, Report, status, warn};
use crate::save::{save, save_private};

#[derive(Debug, clap::Args)]
pub(crate) struct DumpArgs {
    #[command(flatten)]
    modem: ModemArgs,
    /// The file to write; - is standard output, with masked passwords [default: a new para.ini]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Do not mask passwords on standard output
    #[arg(long)]
    show_passwords: bool,
}

#[derive(Debug, clap::Args)]
#[command(
    after_help = "A field that FILE does not name keeps its value. A password or PIN can also \
    come from METERWIRE_ZDUE_<SECTION>_<KEY>, such as METERWIRE_ZDUE_LS_PASSWORD."
)]
pub(crate) struct Args {
    #[command(flatten)]
    modem: ModemArgs,
    /// A whole para.ini or a part of one, of up to 1 MiB; - is standard input
    file: PathBuf,
    #[command(flatten)]
    format: FormatArgs,
}

pub(super) fn dump(args: &DumpArgs) -> Result {
    let path = args.output.as_deref().unwrap_or(Path::new("para.ini"));
    if args.output.is_none() && path.exists() {
        return Err(Failure::usage("para.ini exists; to replace it, name it with --output"));
    }
    let is_stdout = path == Path::new("-");
    let masked = is_stdout && !args.show_passwords;
    let text = args.modem.open()?.signed_on(|session| {
        let mut text = Ini::new(&session.parameters()?).with_masked(masked).to_string();
        for id in [ClassId::GENERAL, ClassId::LAN_DELAYS] {
            if let Some(class) = session.class(id)? {
                let opaque = class.as_bytes().escape_ascii();
                let _ = write!(text, "\r\n; {id}, whose layout is not documented: {opaque}\r\n");
            }
        }
        Ok(text)
    })?;
    if is_stdout {
        return save(path, text.as_bytes());
    }
    save_private(path, text.as_bytes())?;
    status(format_args!("wrote {}", path.display()));
    Ok(())
}

pub(super) fn diff(args: &Args) -> Result {
    compare(args, |_, report, classes| conclude(report, "difference", "differing classes", classes))
}

pub(super) fn apply(args: &Args) -> Result {
    compare(args, |session, report, classes| {
        if !classes.is_empty() {
            session.store(classes)?;
        }
        conclude(report, "applied", "written, committed and read back: classes", classes)
    })
}

/// Shows the changes, and gives `then` the classes that hold them.
fn compare(
    args: &Args,
    then: impl FnOnce(&mut Session, &mut Report, &[Class]) -> Result,
) -> Result {
    let file = File::load(&args.file)?;
    args.modem.open()?.signed_on(|session| {
        let current = session.parameters()?;
        let wanted = file.apply_to(&current)?;
        let mut report = Report::new(args.format, &["class", "section", "key", "modem", "file"]);
        // A closed pipe counts as success, which would be untrue of an apply that it stopped.
        show_changes(&mut report, &current, &wanted).or_else(|failure| match failure {
            Failure::OutputClosed => Ok(()),
            other => Err(other),
        })?;
        let period =
            |parameters: &Parameters| parameters.get::<Pulses>().map(|pulses| pulses.period());
        if period(&wanted) != period(&current) {
            warn("a new MEASURE_PERIOD erases the load profile");
        }
        then(session, &mut report, &wanted.changed_classes(&current).collect::<Vec<_>>())
    })
}

fn show_changes(report: &mut Report, current: &Parameters, wanted: &Parameters) -> Result {
    for (old, new) in wanted.changes(current) {
        let (field, class) = (new.field(), new.field().class().get());
        let row = [&class as &dyn ToString, &field.section(), &field.key(), &old, &new]
            .map(ToString::to_string);
        let [_, section, key, old, new] = &row;
        let object = json!({"type": "change", "class": class, "section": section, "key": key, "old": old, "new": new});
        report.record(&object, &[row.to_vec()])?;
    }
    report.flush()
}

fn conclude(report: &mut Report, kind: &str, words: &str, classes: &[Class]) -> Result {
    let numbers: Vec<_> = classes.iter().map(|class| class.id().get()).collect();
    let sentence = match numbers.iter().map(u8::to_string).collect::<Vec<_>>() {
        listed if listed.is_empty() => "the modem has these parameters already".into(),
        listed => format!("{words} {}", listed.join(", ")),
    };
    report.remark(&json!({"type": kind, "classes": numbers}), sentence)?;
    report.flush()
}
