//! The settings as TOML: whole, or only what is to change.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use simeas_t::Firmware;
use simeas_t::plan::{BinaryPlan, OutputPlan};
use simeas_t::settings::{OutputNumber, Settings};
use toml::{Table, Value};

use crate::capture::read_text;
use crate::failure::{Failure, Result};

const HINT: &str = r#"
# To have an output calculated from values of the primary side, add:
#
# [plan]
# output1 = { quantity = "U12", measured = [0, 440], signal = [4, 20], knee = [360, 6], limits = [4, 22] }
# binary = { energy_per_pulse = ["EP+", 10] }    # or pulses_per_hour, above, below
"#;

/// The outputs in engineering units. They take precedence over the numbers that they stand for.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Plans {
    output1: Option<OutputPlan>,
    output2: Option<OutputPlan>,
    output3: Option<OutputPlan>,
    binary: Option<BinaryPlan>,
}

pub(super) struct SettingsFile {
    path: PathBuf,
    changes: Table,
    plans: Plans,
}

impl SettingsFile {
    /// Fails for all that can be told without a transducer.
    pub(super) fn read(path: &Path) -> Result<Self> {
        let text = read_text(path)?;
        let mut changes: Table = text.parse().map_err(|error: toml::de::Error| {
            let line = error.span().map_or(0, |span| text[..span.start].matches('\n').count()) + 1;
            fault(path, format_args!("line {line}: {}", error.message()))
        })?;
        if changes.is_empty() {
            return Err(fault(path, "it holds no settings"));
        }
        let plans = changes.remove("plan").map(Value::try_into).transpose();
        let plans = plans.map_err(|error| fault(path, format_args!("plan: {error}")))?;
        let file = Self { path: path.to_owned(), changes, plans: plans.unwrap_or_default() };
        file.merged(&Settings::default())?;
        Ok(file)
    }

    /// `base` with the file's changes, if this firmware can hold the result.
    pub(super) fn over(&self, base: &Settings, firmware: Firmware) -> Result<Settings> {
        let mut settings = self.merged(base)?;
        let Plans { output1, output2, output3, binary } = self.plans;
        for (output, plan) in OutputNumber::ALL.into_iter().zip([output1, output2, output3]) {
            plan.map_or(Ok(()), |plan| plan.apply(&mut settings, output, firmware))
                .map_err(|error| fault(&self.path, format_args!("plan.output{output}: {error}")))?;
        }
        binary
            .map_or(Ok(()), |plan| plan.apply(&mut settings, firmware))
            .map_err(|error| fault(&self.path, format_args!("plan.binary: {error}")))?;
        settings.check(firmware).map_err(|error| fault(&self.path, error))?;
        Ok(settings)
    }

    /// The settings of a file that has all that a reading's scale depends on.
    pub(super) fn whole(&self, firmware: Firmware) -> Result<Settings> {
        let needed = [
            "interface.mode",
            "interface.bus_scale",
            "measuring.method",
            "measuring.ranges.voltage",
            "measuring.ranges.current",
            "measuring.frequency",
            "measuring.binary",
            "transformers",
        ];
        let changes = Value::Table(self.changes.clone());
        match needed.into_iter().find(|key| key.split('.').try_fold(&changes, Value::get).is_none())
        {
            Some(key) => Err(fault(
                &self.path,
                format_args!("{key} is missing; use a file of `config --save`"),
            )),
            None => self.over(&Settings::default(), firmware),
        }
    }

    fn merged(&self, base: &Settings) -> Result<Settings> {
        let mut table = Table::try_from(base).map_err(Failure::faulty)?;
        merge(&mut table, &self.changes);
        table.try_into().map_err(|error| fault(&self.path, error))
    }
}

fn fault(path: &Path, problem: impl Display) -> Failure {
    Failure::usage(format!(
        "{}: {}",
        path.display(),
        problem.to_string().trim_end().replace('\n', " ")
    ))
}

/// An array is replaced whole, and so is the binary output's function, whose key is its kind.
fn merge(table: &mut Table, changes: &Table) {
    for (key, change) in changes {
        match (table.get_mut(key), change) {
            (Some(Value::Table(inner)), Value::Table(changes)) if key != "function" => {
                merge(inner, changes)
            }
            _ => _ = table.insert(key.clone(), change.clone()),
        }
    }
}

pub(super) fn to_toml(settings: &Settings, firmware: Firmware) -> Result<String> {
    let body = toml::to_string(settings).map_err(Failure::faulty)?;
    Ok(format!("# The settings of a SIMEAS T with firmware {firmware}.\n{body}{HINT}"))
}

/// A sentence for each key whose value is not the one written.
pub(super) fn differences(written: &Settings, read: &Settings) -> Vec<String> {
    let [written, read] = [written, read].map(|settings| leaves(&serde_json::json!(settings)));
    let differing = written.into_iter().filter(|leaf| !read.contains(leaf));
    differing.map(|(key, value)| format!("{key} is not {value}")).collect()
}

/// Every plain value, with the path to it.
fn leaves(value: &serde_json::Value) -> Vec<(String, String)> {
    use serde_json::Value::{Array, Object, String as Text};

    let children: Vec<(String, _)> = match value {
        Object(map) => map.iter().map(|(key, child)| (key.clone(), child)).collect(),
        Array(items) => {
            (1..).zip(items).map(|(number, child)| (format!("{number}"), child)).collect()
        }
        Text(text) => return vec![(String::new(), text.clone())],
        plain => return vec![(String::new(), plain.to_string())],
    };
    let within = |(key, child): (String, _)| {
        leaves(child).into_iter().map(move |(path, leaf)| {
            (format!("{key}.{path}").trim_end_matches('.').to_owned(), leaf)
        })
    };
    children.into_iter().flat_map(within).collect()
}
