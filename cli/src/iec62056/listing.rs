//! Data sets as output: one record for each code, with all its values.

use iec62056_21::decoder::End;
use iec62056_21::reading::{Collector, Protection};
use iec62056_21::wire::{CheckKind, Identification, Piece};
use iec62056_21::{Data, Obis, Value, Verdict};
use serde_json::json;

use super::reading;
use super::withheld::WithheldRows;
use crate::failure::Result;
use crate::output::text::latin1;
use crate::output::{FormatArgs, Report, warn};

const COLUMNS: [&str; 4] = ["code", "value", "unit", "name"];

/// A code with more values, or a longer value, goes on in another record.
const MAX_VALUES: usize = 10_000;
const MAX_TEXT: usize = 1 << 20;

pub(crate) struct Listing {
    pub(crate) report: Report,
    code: Vec<u8>,
    values: Vec<(String, Option<String>)>,
    text_len: usize,
    long_value: Vec<u8>,
    is_continued: bool,
    withheld: Option<WithheldRows>,
    /// For the `reading` object of JSON.
    collector: Option<Box<Collector>>,
    pinned: Option<CheckKind>,
    pub(super) protection: Protection,
}

impl Listing {
    pub(crate) fn new(format: FormatArgs) -> Self {
        Self {
            report: Report::new(format, &COLUMNS),
            code: Vec::new(),
            values: Vec::new(),
            text_len: 0,
            long_value: Vec::new(),
            is_continued: false,
            withheld: None,
            collector: None,
            pinned: None,
            protection: Protection::Plain,
        }
    }

    /// For whole messages, whose data come before their verdict. In CSV, each row ends with that
    /// verdict. In JSON, a sound message is followed by its reading.
    pub(super) fn provisional(format: FormatArgs, pinned: Option<CheckKind>) -> Self {
        if !format.csv {
            return Self { collector: format.json.then(Box::default), pinned, ..Self::new(format) };
        }
        let report = Report::new(format, &[&COLUMNS[..], &["check"]].concat());
        Self { report, withheld: Some(WithheldRows::new()), ..Self::new(format) }
    }

    pub(crate) fn identification(&mut self, identification: &Identification<'_>) -> Result {
        let object = json!({
            "type": "identification",
            "text": latin1(identification.line().as_bytes()),
            "manufacturer": latin1(identification.manufacturer().as_bytes()),
            "model": latin1(identification.model().as_bytes()),
        });
        self.report.remark(&object, format_args!("Meter {identification}"))
    }

    pub(crate) fn data(&mut self, data: &Data<'_>) -> Result {
        if let Some(collector) = &mut self.collector {
            collector.push(data);
        }
        match data {
            Data::Set(set) => {
                self.start(set.code.as_bytes(), set.index)?;
                self.add(&set.value)
            }
            Data::Fragment(fragment) => {
                if fragment.piece == Piece::First {
                    self.start(fragment.code.as_bytes(), fragment.index)?;
                }
                self.long_value.extend(fragment.text.as_bytes());
                if fragment.piece != Piece::Last && self.long_value.len() < MAX_TEXT {
                    return Ok(());
                }
                let contents = std::mem::take(&mut self.long_value);
                self.add(&Value::parse(&contents))
            }
            Data::Line(line) => self.other("line", latin1(line.as_bytes()), ""),
            Data::Malformed(malformed) => {
                warn(format_args!("{}: {}", malformed.fault, malformed.text));
                self.other("malformed", latin1(malformed.text.as_bytes()), "(malformed)")
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn end(&mut self, end: &End) -> Result {
        self.write_code()?;
        let (check, kind) = match end.verdict {
            Verdict::Verified(kind) => ("ok", Some(kind)),
            Verdict::Absent | Verdict::CheckMissing => ("absent", None),
            Verdict::Truncated => ("truncated", None),
            Verdict::Mismatch { kind, .. } => ("bad", Some(kind)),
            _ => ("bad", None),
        };
        if self.withheld.is_some() && matches!(check, "bad" | "truncated") {
            warn(format_args!("{}, so the rows of that message are marked `{check}`", end.verdict));
        }
        self.release_rows(check)?;
        let kind = kind.map(|kind| match kind {
            CheckKind::Xor => "xor",
            CheckKind::Sum => "sum",
            CheckKind::Crc16X25 => "x25",
            _ => "crc16",
        });
        let mut object = json!({"type": "end", "check": check, "kind": kind, "malformed": end.malformed, "skipped": end.skipped});
        if let Verdict::Mismatch { sent, computed, .. } = end.verdict {
            (object["sent"], object["computed"]) = (sent.into(), computed.into());
        }
        self.report.remark(&object, format_args!("Check {check}: {}", end.verdict))?;
        self.write_reading(*end)
    }

    fn write_reading(&mut self, mut end: End) -> Result {
        let Some(collector) = &mut self.collector else { return Ok(()) };
        // Captures of readouts often stop before their block check. A push has lost its CRC.
        if end.verdict == Verdict::CheckMissing && self.pinned.is_none() && !end.is_push {
            end.verdict = Verdict::Absent;
        }
        match collector.end_protected(&end, self.protection).ok().and_then(reading::object) {
            Some(object) => self.report.record(&object, &[]),
            None => Ok(()),
        }
    }

    /// Writes the rows that still wait, since no end of their message will come.
    pub(super) fn abandon_message(&mut self) -> Result {
        self.write_code()?;
        if let Some(collector) = &mut self.collector {
            collector.discard();
        }
        self.release_rows("truncated")
    }

    fn release_rows(&mut self, check: &str) -> Result {
        let Some(withheld) = &mut self.withheld else { return Ok(()) };
        std::mem::replace(withheld, WithheldRows::new()).release(|mut row| {
            row.push(check.into());
            self.report.record(&serde_json::Value::Null, &[row])
        })
    }

    fn record(&mut self, object: &serde_json::Value, rows: &[Vec<String>]) -> Result {
        match &mut self.withheld {
            Some(withheld) => rows.iter().try_for_each(|row| withheld.push(row)),
            None => self.report.record(object, rows),
        }
    }

    fn other(&mut self, kind: &str, text: String, name: &str) -> Result {
        self.write_code()?;
        let object = json!({"type": kind, "text": text});
        self.record(&object, &[vec![String::new(), text, String::new(), name.into()]])
    }

    fn start(&mut self, code: &[u8], index: u32) -> Result {
        if index == 0 {
            self.write_code()?;
        }
        code.clone_into(&mut self.code);
        Ok(())
    }

    fn add(&mut self, value: &Value<'_>) -> Result {
        let text = latin1(value.text().as_bytes());
        self.text_len += text.len();
        self.values.push((text, value.unit().map(|unit| latin1(unit.as_bytes()))));
        if self.values.len() >= MAX_VALUES || self.text_len >= MAX_TEXT {
            self.write_code()?;
            self.is_continued = true;
        }
        Ok(())
    }

    /// Writes the values of the present code.
    pub(crate) fn write_code(&mut self) -> Result {
        let (values, is_continued) =
            (std::mem::take(&mut self.values), std::mem::take(&mut self.is_continued));
        self.long_value.clear();
        self.text_len = 0;
        if values.is_empty() {
            return Ok(());
        }
        let code = latin1(&self.code);
        let mut name =
            Obis::parse(&self.code).ok().and_then(Obis::name).map(|name| name.to_string());
        let objects: Vec<_> =
            values.iter().map(|(value, unit)| json!({"value": value, "unit": unit})).collect();
        let mut object = json!({"type": "data", "code": code, "values": objects, "name": name});
        if is_continued {
            object["continued"] = true.into();
        }
        let row = |(value, unit): (String, Option<String>)| {
            vec![code.clone(), value, unit.unwrap_or_default(), name.take().unwrap_or_default()]
        };
        self.record(&object, &values.into_iter().map(row).collect::<Vec<_>>())
    }
}

/// A missing check is a fault only if the user has asked for one.
pub(crate) fn is_acceptable(verdict: Verdict, pinned: Option<CheckKind>) -> bool {
    verdict.is_good() || (verdict == Verdict::CheckMissing && pinned.is_none())
}
