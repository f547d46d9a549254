//! `dsfg decode`.

use dsfg::decoder::Event;
use dsfg::wire::{Block, Field};
use dsfg::{Decoder, Element, ElementError, Station};
use serde_json::json;

use super::options::PresetArgs;
use super::show::{self, cell};
use crate::capture::CaptureArgs;
use crate::failure::{Failure, Result};
use crate::output::text::latin1;
use crate::output::{FormatArgs, Report, warn};

const COLUMNS: [&str; 8] =
    ["station", "address", "value", "time", "ordinal", "status", "crc", "name"];

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    capture: CaptureArgs,
    #[command(flatten)]
    preset: PresetArgs,
    /// Also show polls, calls and acknowledgements
    #[arg(long)]
    link: bool,
    #[command(flatten)]
    format: FormatArgs,
}

struct Listing {
    report: Report,
    shows_link: bool,
    sender: Option<Station>,
    has_findings: bool,
    bad_seals: u64,
    other_faults: u64,
}

impl Args {
    pub(super) fn run(self) -> Result {
        let mut capture = self.capture.open()?;
        let mut decoder = Box::new(Decoder::new(self.preset.get()));
        let mut listing = Listing {
            report: Report::new(self.format, &COLUMNS),
            shows_link: self.link,
            sender: None,
            has_findings: false,
            bad_seals: 0,
            other_faults: 0,
        };
        while let Some(mut bytes) = capture.next_bytes()? {
            while let Some(decoded) = decoder.decode(&mut bytes) {
                listing.show(decoded)?;
            }
            listing.report.flush()?;
        }
        while let Some(decoded) = decoder.finish() {
            listing.show(decoded)?;
        }
        listing.report.flush()?;
        let cause = capture.why_unverifiable().map(|why| format!(" ({why})")).unwrap_or_default();
        match listing {
            Listing { bad_seals: 0, other_faults: 0, has_findings: true, .. } => capture.finish(),
            Listing { bad_seals: 0, other_faults: 0, .. } => {
                Err(Failure::faulty(format!("found nothing of DSfG in the trace{cause}")))
            }
            Listing { bad_seals, other_faults, .. } => Err(Failure::faulty(format!(
                "bad seals: {bad_seals}, other faults: {other_faults}{cause}"
            ))),
        }
    }
}

impl Listing {
    fn show(&mut self, decoded: Event<'_>) -> Result {
        self.has_findings |= !matches!(decoded, Event::Skipped(_));
        match decoded {
            Event::Element(element) => self.element(&element, show::seal(&element)),
            Event::Rejected { error: ElementError::BadSeal { .. }, text } => {
                self.bad_seals += 1;
                Element::parse(text.as_bytes(), None)
                    .map_or(Ok(()), |claim| self.element(&claim, "bad"))
            }
            Event::Rejected { error, text } => self.fault(format!("{error}: {text}")),
            Event::Block { target, block, is_checked } => self.block(target, &block, is_checked),
            Event::Damaged(damage) => self.fault(damage.to_string()),
            Event::Malformed(error) => self.fault(error.to_string()),
            Event::Unfinished(sender) => {
                self.fault(format!("a telegram of {sender} lacks its last block"))
            }
            Event::Skipped(count) => {
                let object = json!({"type": "skipped", "bytes": count});
                self.report.remark(&object, format_args!("skipped {count} bytes"))
            }
            Event::Command(text) => self.login(&latin1(text.as_bytes()).replace('\x1f', ", ")),
            Event::Password => self.login("I and a password"),
            _ if !self.shows_link => Ok(()),
            Event::Control(control) => self.control(&format!("{control:?}").replace('"', "")),
            receipt => self.control(&format!("{receipt:?}")),
        }
    }

    fn login(&mut self, text: &str) -> Result {
        let object = json!({"type": "login", "text": text});
        self.report.remark(&object, format_args!("login: {}", text.trim_end()))
    }

    fn control(&mut self, name: &str) -> Result {
        self.report.remark(&json!({"type": "control", "sequence": name}), name)
    }

    fn fault(&mut self, message: String) -> Result {
        self.other_faults += 1;
        warn(&message);
        self.report
            .remark(&json!({"type": "fault", "message": message}), format_args!("fault: {message}"))
    }

    fn element(&mut self, element: &Element<'_>, seal: &str) -> Result {
        let row = vec![
            cell(self.sender),
            element.address().to_string(),
            show::readable(element),
            cell(element.time()),
            cell(element.ordinal()),
            cell(element.status()),
            seal.to_owned(),
            cell(show::name(element)),
        ];
        self.report.record(&show::object(self.sender, element, seal), &[row])
    }

    fn block(&mut self, target: Option<Station>, block: &Block<'_>, is_checked: bool) -> Result {
        let header = &block.header;
        self.sender = header.sender;
        let letter = |letter: u8| char::from(letter).to_string();
        let text = |field| header.text(field).map(|text| latin1(text.as_bytes()));
        let time = header.action_time().ok().map(|action| action.time.to_string());
        let refusal = block.refusal().map(|refusal| refusal.to_string());
        let body = block.data.strip_suffix(b"\x1c").unwrap_or(block.data);
        let body = (!header.has_elements() && refusal.is_none()).then(|| latin1(body));
        let object = json!({
            "type": "telegram",
            "from": header.sender.map(|station| station.to_string()),
            "to": target.map(|station| station.to_string()),
            "did": header.layout(),
            "tid": header.reference.map(|reference| reference.get()),
            "block": header.block,
            "blocks": header.blocks,
            "nty": header.kind.map(|kind| letter(kind.letter())),
            "dfo": header.wants_answer,
            "deb": header.selection.map(|selection| letter(selection.letter())),
            "zae": header.count,
            "dty": text(Field::DeviceType),
            "abs": text(Field::Origin),
            "emf": text(Field::Recipient),
            "ptb": text(Field::Signature),
            "time": time,
            "refusal": refusal,
            "text": body,
            "check": if is_checked { "ok" } else { "absent" },
        });
        let parts = [
            Some(header.kind.map_or("block".into(), |kind| kind.to_string())),
            header.sender.map(|sender| format!(" from {sender}")),
            target.map(|target| format!(" to {target}")),
            header.reference.map(|reference| format!(", TID {reference}")),
            header
                .blocks
                .filter(|&blocks| blocks > 1)
                .map(|blocks| format!(", block {} of {blocks}", cell(header.block))),
            time.or(refusal).or(body).map(|detail| format!(": {detail}")),
        ];
        self.report.remark(&object, parts.into_iter().flatten().collect::<String>())
    }
}
