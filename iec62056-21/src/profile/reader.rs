//! Finds out which form a profile has, and passes its data to the reader of that form.

use super::dated_brackets::{self, DatedBrackets, HEADER_MARK, is_profile_code};
use super::dated_line;
use super::error::ProfileError;
use super::row::Row;
use super::texts::{Layout, RowFacts, Texts};
use super::vdew::Vdew;
use crate::decoder::{Data, DataSet};
use crate::value::Obis;

/// Turns the data of load profiles and logbooks into [`Row`]s, and passes over all other data.
///
/// | Form | Looks like |
/// |---|---|
/// | VDEW's, under any code of group P | `P.01(time)(status)(minutes)(n)`, n times `(code)(unit)`, then rows of n values |
/// | Dated lines | `DD.MM.YYYY hh:mm:ss`, then values and the letters UV, RS and SA |
/// | Dated rows under a header | `LPCH:1.8.0*kWh`, then on each line `(YY-MM-DD,hh:mm)` and the values |
/// | Dated rows without a header | On each line `P.01(YY-MM-DD,hh:mm)` and the values. The last may need [`take_last_row`](Self::take_last_row) |
///
/// ```
/// use iec62056_21::decoder::Event;
/// use iec62056_21::{Decoder, ProfileReader};
///
/// let mut input = &b"P.01(1261025023000)(00)(15)(1)(1.5.0)(kW)\r\n(0.120)\r\n(0.135)\r\n"[..];
/// let mut decoder = Decoder::default();
/// let mut reader = ProfileReader::new();
/// let mut rows = Vec::new();
/// while let Some(event) = decoder.decode(&mut input) {
///     if let Event::Data(data) = event
///         && let Some(row) = reader.push(&data)?
///     {
///         let power = row.channels().next().unwrap().quantity()?;
///         rows.push(format!("{}: {power}", row.time.unwrap()));
///     }
/// }
/// reader.finish()?;
/// assert_eq!(rows, ["2026-10-25 02:30:00: 120 W", "2026-10-25 02:45:00: 135 W"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// **A block that a [`Client`](crate::Client) asks for again comes twice.** Keep a clone of the reader
/// from each good `End`, and go back to it after a bad one.
///
/// `N` bytes hold the texts of one header and one row: about 25 for each channel.
#[derive(Debug, Clone)]
pub struct ProfileReader<const N: usize = 512> {
    form: Form,
    texts: Texts<N>,
}

#[derive(Debug, Clone, Copy)]
enum Form {
    /// Outside a profile, or after an error in VDEW's form.
    None,
    Vdew(Vdew),
    DatedBrackets(DatedBrackets),
}

impl ProfileReader {
    /// A reader with a buffer of 512 bytes.
    pub const fn new() -> Self {
        Self::with_capacity()
    }
}

impl Default for ProfileReader {
    fn default() -> Self {
        Self::new()
    }
}

impl<const N: usize> ProfileReader<N> {
    /// A reader with a buffer of `N` bytes.
    pub const fn with_capacity() -> Self {
        Self { form: Form::None, texts: Texts::new() }
    }

    /// Takes the next data, and returns the row that they complete.
    pub fn push(&mut self, data: &Data<'_>) -> Result<Option<Row<'_>>, ProfileError> {
        self.texts.compact();
        let row_before = if starts_anew(data) { self.end_open_row() } else { None };
        let completed = self.take(data, row_before.map(|(layout, _)| layout))?;
        match (row_before, completed) {
            (Some((layout, facts)), None) => Ok(Some(self.texts.row(layout, facts))),
            (None, facts) => Ok(facts.map(|facts| self.texts.row(self.texts.layout(), facts))),
            // Two forms are mixed, and only one of their rows could be returned.
            (Some(_), Some(_)) => Err(ProfileError::Malformed),
        }
    }

    /// Takes the row that only the end of the message completes. Call it before [`finish`](Self::finish).
    ///
    /// There is one only if dated rows have no header, and nothing has shown how many values they
    /// have: in a profile of a single row, or in a logbook.
    pub fn take_last_row(&mut self) -> Option<Row<'_>> {
        self.texts.compact();
        self.end_open_row().map(|(layout, facts)| self.texts.row(layout, facts))
    }

    /// Ends the message, after its last block. It is an error if a row is left unfinished.
    pub fn finish(&mut self) -> Result<(), ProfileError> {
        let is_complete = match core::mem::replace(&mut self.form, Form::None) {
            Form::None => true,
            Form::Vdew(vdew) => vdew.is_complete(),
            Form::DatedBrackets(dated) => dated.is_between_rows(),
        };
        if is_complete { Ok(()) } else { Err(ProfileError::RowLength) }
    }

    /// Completes a dated row whose number of values was not known, and sets its texts aside.
    fn end_open_row(&mut self) -> Option<(Layout, RowFacts)> {
        let mut dated = match self.form {
            Form::None => return None,
            Form::Vdew(vdew) => {
                let (time, values) = vdew.as_dated_row(None)?;
                DatedBrackets::in_first_row(time, values)
            }
            Form::DatedBrackets(dated) => dated,
        };
        let facts = dated.open_row()?;
        // The entries of a logbook may differ in their number of values.
        let is_logbook = Obis::parse(self.texts.code(self.texts.layout()))
            .is_ok_and(|code| code.processing == 98);
        dated.end_open_row(!is_logbook);
        self.form = Form::DatedBrackets(dated);
        Some((self.texts.set_row_aside(), facts))
    }

    /// `row_before` is where the last row lies, if it has just been set aside.
    fn take(
        &mut self,
        data: &Data<'_>,
        row_before: Option<Layout>,
    ) -> Result<Option<RowFacts>, ProfileError> {
        let code = self.texts.code(row_before.unwrap_or(self.texts.layout()));
        match (data, &mut self.form) {
            (Data::Set(set), Form::DatedBrackets(dated)) if dated.is_next_row(set, code) => {
                dated.start_row(set, &mut self.texts).map(|()| None)
            }
            (Data::Set(set), form) if has_own_code(set) || is_bare_first_row(set, form) => {
                let unfinished = self.finish();
                let started = self.start_profile(set);
                unfinished.and(started).map(|()| None)
            }
            (Data::Set(set), _) => self.take_value(set),
            (Data::Line(line), _) => self.take_line(line.as_bytes()),
            (Data::Fragment(_), _) if starts_anew(data) => self.finish().map(|()| None),
            (Data::Fragment(_), _) => self.fail(ProfileError::TooLong { capacity: N }),
            _ => self.fail(ProfileError::Malformed),
        }
    }

    fn start_profile(&mut self, set: &DataSet<'_>) -> Result<(), ProfileError> {
        // DSMR's power failure log has a code of group P too, but starts with a count.
        let has_time = set.value.text().as_bytes().len() >= 10;
        if set.code.is_empty() {
            self.texts.start(b"")?;
            let time = set.value.timestamp().ok();
            self.form = Form::DatedBrackets(DatedBrackets::in_first_row(time, 0));
        } else if is_profile_code(set) && has_time {
            self.texts.start(set.code.as_bytes())?;
            self.form = Form::Vdew(Vdew::new(set));
        }
        Ok(())
    }

    fn take_value(&mut self, set: &DataSet<'_>) -> Result<Option<RowFacts>, ProfileError> {
        if let Form::Vdew(vdew) = self.form
            && let Some((time, values)) = vdew.as_dated_row(Some(&set.value))
        {
            self.form = Form::DatedBrackets(DatedBrackets::in_first_row(time, values));
        }
        match &mut self.form {
            Form::None => Ok(None),
            Form::Vdew(vdew) => vdew.take(set, &mut self.texts).or_else(|error| self.fail(error)),
            Form::DatedBrackets(dated) => dated.take_value(set, &mut self.texts),
        }
    }

    fn take_line(&mut self, line: &[u8]) -> Result<Option<RowFacts>, ProfileError> {
        if dated_line::is_row(line) {
            self.finish()?;
            dated_line::read_row(line, &mut self.texts).map(Some)
        } else if let Some(channels) = line.strip_prefix(HEADER_MARK) {
            let unfinished = self.finish();
            self.form =
                Form::DatedBrackets(DatedBrackets::under_header(channels, &mut self.texts)?);
            unfinished.map(|()| None)
        } else {
            self.fail(ProfileError::Malformed)
        }
    }

    /// Drops the row that has begun. Outside a profile, nothing is an error.
    fn fail(&mut self, error: ProfileError) -> Result<Option<RowFacts>, ProfileError> {
        match &mut self.form {
            Form::None => return Ok(None),
            // The times of the rows that follow are not known.
            Form::Vdew(_) => self.form = Form::None,
            Form::DatedBrackets(dated) => dated.skip_row(),
        }
        Err(error)
    }
}

fn has_own_code(set: &DataSet<'_>) -> bool {
    set.index == 0 && !set.code.is_empty()
}

/// Whether `set` starts a dated row that has neither a code nor a header before it.
fn is_bare_first_row(set: &DataSet<'_>, form: &Form) -> bool {
    matches!(form, Form::None) && set.code.is_empty() && dated_brackets::starts_row(set)
}

/// Whether `data` cannot be another value of a dated row.
fn starts_anew(data: &Data<'_>) -> bool {
    match data {
        Data::Set(set) => has_own_code(set) || dated_brackets::starts_row(set),
        Data::Fragment(fragment) => fragment.index == 0 && !fragment.code.is_empty(),
        Data::Line(line) => {
            dated_line::is_row(line.as_bytes()) || line.as_bytes().starts_with(HEADER_MARK)
        }
        _ => false,
    }
}
