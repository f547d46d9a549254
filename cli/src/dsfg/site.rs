//! The instances that `dsfg serve` plays.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::{Mutex, PoisonError};

use dsfg::{
    Access, Address, Decimal, Ordinal, Preset, Protection, Record, Refusal, Store, Text, Timestamp,
    Value, catalog,
};

const HOUR: u32 = 3600;
/// The address of each channel in the recorder's first group, its source, and its unit.
const CHANNELS: [(&str, &str, &str); 3] =
    [("caaf", "baaa", "m3"), ("caag", "bdde", "bar"), ("caah", "bdfe", "degC")];
/// The values that the converter corrects with, which need the user switch.
const SETTINGS: [(&str, Decimal); 3] = [
    ("bccba", Decimal::new(78, -2)),
    ("bcjba", Decimal::new(1125, -2)),
    ("bckba", Decimal::new(12, -1)),
];

fn now() -> u32 {
    u32::try_from(time::UtcDateTime::now().unix_timestamp()).unwrap_or(0)
}

fn at(letters: &str) -> Address {
    letters.parse().expect("the site's addresses are valid")
}

/// What the converter shows at the end of hour `n`.
fn measured(source: &str, n: u32) -> Value<'static> {
    let (n, hour) = (i64::from(n), i64::from(n % 24));
    match source {
        "baaa" => Value::Integer(1_000_000 + 420 * n + 3 * hour * (24 - hour) / 2),
        "baae" => Value::Integer(250_000 + 105 * n),
        "bdde" => Value::Rational(Decimal::new(4013 + 5 * (hour - 12).abs(), -3)),
        _ => Value::Rational(Decimal::new(115 - 4 * (hour - 14).abs(), -1)),
    }
}

#[derive(Clone)]
enum Entry {
    Text(String),
    Other(Value<'static>),
    Clock,
    /// What the converter measures now.
    Measured(&'static str),
    Newest,
}

/// One instance. All clients share it, so that what one writes the next can read.
pub(super) struct Device<'a> {
    entries: Mutex<BTreeMap<Address, Entry>>,
    protection: Protection<'a>,
    preset: Option<Preset>,
    /// When record 0 would have been made. There is one for each hour since.
    epoch: u32,
    has_archives: bool,
}

impl<'a> Device<'a> {
    /// The converter, the recorder and the modem unit, after `records` hours of service.
    pub(super) fn site(
        records: u32,
        preset: Option<Preset>,
        protection: Protection<'a>,
        switches: [bool; 2],
    ) -> [Self; 3] {
        let epoch = (now() / HOUR).saturating_sub(records) * HOUR;
        let text = |text: &str| Entry::Text(text.into());
        let device = |kind: &str, name: &str, serial: &str, own: Vec<(String, Entry)>| {
            let commissioned = Timestamp::from_secs(epoch);
            let general = [
                ("aaa", text(kind)),
                ("aba", text("meterwire")),
                ("abb", text(name)),
                ("abc", text(serial)),
                ("abd", Entry::Other(Value::Integer(commissioned.clock().year().into()))),
                ("abe", text(env!("CARGO_PKG_VERSION"))),
                ("abf", Entry::Other(Value::Time(commissioned))),
                ("aca", Entry::Clock),
                ("acb", text("UTC")),
                ("ace", Entry::Other(Value::Time(commissioned))),
                ("acf", Entry::Other(Value::Time(commissioned))),
                ("ada", text("Demonstration")),
                ("adf", Entry::Other(Value::Boolean(switches[0]))),
                ("adg", Entry::Other(Value::Boolean(switches[1]))),
            ];
            let general = general.map(|(letters, entry)| (letters.to_owned(), entry));
            let entries =
                general.into_iter().chain(own).map(|(letters, entry)| (at(&letters), entry));
            Self {
                entries: Mutex::new(entries.collect()),
                protection,
                preset,
                epoch,
                has_archives: kind == "R",
            }
        };

        let rational = |digits, power| Entry::Other(Value::Rational(Decimal::new(digits, power)));
        let mut converter = vec![
            ("afa", text("bar")),
            ("afb", text("degC")),
            ("afi", text("m3")),
            ("bba", rational(420, 0)),
            ("bbc", rational(105, 0)),
            ("bfa", rational(4, 0)),
            ("bhfc", Entry::Other(Value::Hex(0))),
        ];
        converter.extend(
            ["baaa", "baae", "bdde", "bdfe"].map(|source| (source, Entry::Measured(source))),
        );
        converter.extend(
            SETTINGS.map(|(letters, value)| (letters, Entry::Other(Value::Rational(value)))),
        );
        let converter =
            converter.into_iter().map(|(letters, entry)| (letters.into(), entry)).collect();

        let mut recorder = vec![
            ("caaa".into(), text("Hourly values")),
            ("caab".into(), Entry::Other(Value::Integer(CHANNELS.len() as i64))),
            ("caac".into(), Entry::Other(Value::Integer(1))),
            ("caad".into(), Entry::Newest),
        ];
        for (channel, source, unit) in CHANNELS {
            let fields = [('b', "A"), ('c', source), ('f', unit)];
            recorder
                .extend(fields.map(|(field, value)| (format!("{channel}{field}"), text(value))));
        }
        [
            device("U", "Volume converter", "1001", converter),
            device("R", "Recorder", "1002", recorder),
            device("E", "Modem unit", "1003", Vec::new()),
        ]
    }

    pub(super) fn store(&'a self) -> DeviceStore<'a> {
        DeviceStore { device: self, read: Entry::Clock }
    }

    fn entries(&self) -> std::sync::MutexGuard<'_, BTreeMap<Address, Entry>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn newest(&self) -> u32 {
        now().saturating_sub(self.epoch) / HOUR
    }

    fn source(&self, archive: Address) -> Option<&'static str> {
        let channel = archive.as_str().strip_suffix('d').filter(|_| self.has_archives)?;
        CHANNELS.iter().find(|row| row.0 == channel).map(|row| row.1)
    }
}

/// One client's view of a [`Device`].
pub(super) struct DeviceStore<'a> {
    device: &'a Device<'a>,
    /// A copy of the last entry that was read. The value borrows its text from here, outside the
    /// lock.
    read: Entry,
}

impl Store for DeviceStore<'_> {
    fn read(&mut self, address: Address) -> Option<Value<'_>> {
        self.read = self.device.entries().get(&address)?.clone();
        Some(match &self.read {
            Entry::Text(text) => Value::Text(Text::from(text.as_str())),
            Entry::Other(value) => *value,
            Entry::Clock => Value::Time(Timestamp::from_secs(now())),
            Entry::Measured(source) => measured(source, self.device.newest()),
            Entry::Newest => Value::Integer(self.device.newest().into()),
        })
    }

    fn first_from(&mut self, from: Address) -> Option<Address> {
        self.device.entries().range(from..).next().map(|(&address, _)| address)
    }

    fn access(&self, address: Address) -> Access {
        if SETTINGS.iter().any(|(letters, _)| *letters == address.as_str()) {
            return Access::User;
        }
        catalog::describe(address).and_then(|known| known.access()).unwrap_or(Access::ReadOnly)
    }

    fn protection(&self) -> Protection<'_> {
        self.device.protection
    }

    fn is_plausible(&self, _: Address, value: &Value<'_>) -> bool {
        value.number().is_none_or(|number| number.mantissa() >= 0)
    }

    fn write(&mut self, address: Address, value: Value<'_>) -> Result<(), Refusal> {
        let entry = match value {
            Value::Text(text) => Entry::Text(text.to_string()),
            Value::Rational(number) => Entry::Other(Value::Rational(number)),
            Value::Time(time) => Entry::Other(Value::Time(time)),
            _ => return Err(Refusal::Implausible),
        };
        self.device.entries().insert(address, entry);
        Ok(())
    }

    fn has_archive(&self, address: Address) -> bool {
        self.device.source(address).is_some()
    }

    fn record(&mut self, address: Address, from: Ordinal) -> Option<Record<'_>> {
        let number = Some(from.get().max(1)).filter(|&number| number <= self.device.newest())?;
        let time = Timestamp::from_secs(self.device.epoch + number * HOUR);
        let record =
            Record::new(Ordinal::new(number), time, measured(self.device.source(address)?, number));
        Some(self.device.preset.map_or(record, |preset| record.with_preset(preset)))
    }

    fn find_in_period(
        &mut self,
        _: Address,
        from: Ordinal,
        period: &RangeInclusive<Timestamp>,
    ) -> Option<Ordinal> {
        let first = period.start().as_secs().saturating_sub(self.device.epoch).div_ceil(HOUR);
        let last = period.end().as_secs().saturating_sub(self.device.epoch) / HOUR;
        Some(first.max(from.get()).max(1)).filter(|&number| number <= last).map(Ordinal::new)
    }
}
