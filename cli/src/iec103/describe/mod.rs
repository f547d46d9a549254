//! Frames and ASDUs as JSON objects and as rows of a table.

mod body;
mod element;
mod generic;
mod shown;

use iec870_5_103::wire::{
    Address, Asdu, Body, Frame, Header, RawBody, Scale, SecondaryFunction, TypeId,
};
use serde_json::{Value, json};

use crate::failure::Result;
use crate::output::{FormatArgs, Report, text, warn};
use shown::Shown;
pub(super) use shown::{flags, named, point_name};

const COLUMNS: [&str; 8] = ["address", "link", "typ", "cot", "fun", "inf", "meaning", "content"];

#[derive(Debug, Clone, Copy, Default, clap::Args)]
pub(super) struct ShowArgs {
    #[command(flatten)]
    pub(super) format: FormatArgs,
    /// Show measurands as multiples of their rated value. The factor is a setting of the relay
    #[arg(long, value_name = "1.2|2.4", value_parser = parse_scale)]
    scale: Option<Scale>,
}

fn parse_scale(text: &str) -> std::result::Result<Scale, &'static str> {
    match text {
        "1.2" => Ok(Scale::X1_2),
        "2.4" => Ok(Scale::X2_4),
        _ => Err("expected 1.2 or 2.4"),
    }
}

pub(super) struct Frames {
    pub(super) report: Report,
    scale: Option<Scale>,
}

impl Frames {
    pub(super) fn new(args: ShowArgs) -> Self {
        Self { report: Report::new(args.format, &COLUMNS), scale: args.scale }
    }

    /// Shows a frame, and tells what is wrong with its ASDU.
    pub(super) fn frame(&mut self, frame: Frame<'_>) -> Result {
        let control = frame.control();
        let mut object = json!({
            "type": "frame",
            "address": frame.address().map(Address::get),
            "function": control.map(|control| control.function()),
            "primary": control.is_some_and(|control| control.primary().is_some()),
        });
        let link = match control.map(|control| (control, control.primary())) {
            None => "< E5".to_owned(),
            Some((control, Some(function))) => {
                object["fcb"] = control.frame_count().into();
                let count = control.frame_count().map(|bit| format!(", FCB {}", u8::from(bit)));
                format!("> {}{}", named(function.name(), function), count.unwrap_or_default())
            }
            Some((control, None)) => {
                object["acd"] = control.access_demand().into();
                object["dfc"] = control.is_full().into();
                let function = SecondaryFunction::new(control.function());
                let flags = flags([(control.access_demand(), "ACD"), (control.is_full(), "DFC")]);
                format!("< {}{flags}", named(function.name(), function))
            }
        };
        let address = frame.address().map(|address| address.to_string()).unwrap_or_default();
        self.with_octets(object, vec![address, link], frame.asdu())
    }

    /// Shows what a master has received.
    pub(super) fn data(&mut self, address: Address, asdu: &Asdu<'_>) -> Result {
        let (object, row) = Self::answer(address);
        let content = body::show(asdu, self.scale);
        self.record(object, row, Some((asdu.body.type_id(), asdu.header, content)))
    }

    pub(super) fn malformed(&mut self, address: Address, octets: &[u8]) -> Result {
        let (object, row) = Self::answer(address);
        self.with_octets(object, row, octets)
    }

    fn answer(address: Address) -> (Value, Vec<String>) {
        let function = SecondaryFunction::DATA.get();
        let object = json!({"type": "frame", "address": address.get(), "function": function});
        (object, vec![address.to_string(), "< user data".to_owned()])
    }

    fn with_octets(&mut self, mut object: Value, mut row: Vec<String>, octets: &[u8]) -> Result {
        let error = Asdu::parse(octets).err().filter(|_| !octets.is_empty());
        let mut asdu = RawBody::split(octets).ok().map(|(header, raw)| {
            let body = Body::parse(raw).unwrap_or(Body::Raw(raw));
            (raw.type_id, header, body::show(&Asdu::new(header, body), self.scale))
        });
        if let Some(error) = error {
            object["error"] = error.to_string().into();
            let complaint = format!("{error}: {}", text::hex(octets, " "));
            match &mut asdu {
                Some((.., content)) => content.text = complaint,
                None => row.extend(["", "", "", "", "", &complaint].map(str::to_owned)),
            }
        }
        self.record(object, row, asdu)
    }

    fn record(
        &mut self,
        mut object: Value,
        mut row: Vec<String>,
        asdu: Option<(TypeId, Header, Shown)>,
    ) -> Result {
        object["asdu"] = Value::Null;
        if let Some((type_id, Header { cause, common_address, point, .. }, content)) = asdu {
            // Below 16, an information number says less than the type does.
            let is_of_type = type_id.name().is_none() || point.information.get() < 16;
            let meaning = if is_of_type { type_id.name() } else { point.name().or(type_id.name()) };
            object["asdu"] = json!({
                "typ": type_id.get(),
                "cot": cause.get(),
                "ca": common_address.get(),
                "fun": point.function.get(),
                "inf": point.information.get(),
                "meaning": meaning,
                "body": content.json,
            });
            let cause = format!("{cause} {}", cause.name().unwrap_or_default());
            let numbers = [
                type_id.to_string(),
                cause.trim_end().to_owned(),
                point.function.to_string(),
                point.information.to_string(),
            ];
            row.extend(
                numbers.into_iter().chain([meaning.unwrap_or_default().to_owned(), content.text]),
            );
        }
        row.resize(COLUMNS.len(), String::new());
        self.report.record(&object, &[row])
    }
}

/// Polling takes events out of a relay, so a verb that lists no frames still tells of them.
pub(super) fn mention_event(asdu: &Asdu<'_>) {
    if matches!(asdu.body, Body::Message(_) | Body::FaultMessage(_) | Body::FaultMeasurand(_)) {
        let (point, content) = (point_name(asdu.header.point), body::show(asdu, None).text);
        warn(format_args!("the relay reports {point}: {content}"));
    }
}
