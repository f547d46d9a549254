//! Data that wait for the verdict on their block.

use iec62056_21::decoder::{Event, Fault};
use iec62056_21::wire::{ETX, Piece, Text};
use iec62056_21::{Data, Decoder, Value};

use crate::failure::Result;

#[derive(Clone, Copy)]
enum Kind {
    /// It has the texts of its code and of its value.
    FirstValue {
        starts_line: bool,
    },
    FurtherValue {
        starts_line: bool,
    },
    Line,
    Malformed(Fault),
}

/// Data in about as many bytes as they had on the line. A year's load profile comes in one block,
/// and as rows of output it would take 200 times that.
#[derive(Default)]
pub(super) struct HeldData {
    kinds: Vec<Kind>,
    /// The texts of `kinds`. Each ends with ETX, which cannot occur within a block.
    texts: Vec<u8>,
    /// The pieces so far of a long value.
    long_value: Vec<u8>,
}

impl HeldData {
    pub(super) fn push(&mut self, data: &Data<'_>) {
        match data {
            Data::Set(set) => {
                self.push_value(set.code, set.index, set.starts_line, set.value.contents())
            }
            Data::Fragment(fragment) => {
                if fragment.piece == Piece::First {
                    self.long_value.clear();
                }
                self.long_value.extend(fragment.text.as_bytes());
                if fragment.piece == Piece::Last {
                    let contents = std::mem::take(&mut self.long_value);
                    self.push_value(fragment.code, fragment.index, fragment.index == 0, contents);
                }
            }
            Data::Line(line) => {
                self.kinds.push(Kind::Line);
                self.push_text(line.as_bytes().iter().copied());
            }
            Data::Malformed(malformed) => {
                self.kinds.push(Kind::Malformed(malformed.fault));
                self.push_text(malformed.text.as_bytes().iter().copied());
            }
            _ => {}
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.kinds.is_empty()
    }

    /// Moves the data of `later` behind these.
    pub(super) fn append(&mut self, mut later: Self) {
        if self.is_empty() {
            *self = later;
        } else {
            self.kinds.append(&mut later.kinds);
            self.texts.append(&mut later.texts);
        }
    }

    /// Gives the data to `take`, in their order. A long value comes whole.
    pub(super) fn replay(&self, mut take: impl FnMut(&Data<'_>) -> Result) -> Result {
        let mut set_decoder = Decoder::default();
        let Data::Set(mut set) = first_data(&mut set_decoder, b"\x02A(1)\r\n") else {
            unreachable!("the text is a data set");
        };
        let mut texts = self.texts.split(|&byte| byte == ETX);
        let mut next_text = || texts.next().unwrap_or_default();
        for &kind in &self.kinds {
            let mut decoder;
            take(&match kind {
                Kind::FirstValue { starts_line } | Kind::FurtherValue { starts_line } => {
                    if let Kind::FirstValue { .. } = kind {
                        set.code = next_text().into();
                        set.index = 0;
                    } else {
                        set.index += 1;
                    }
                    set.value = Value::parse(next_text());
                    set.starts_line = starts_line;
                    Data::Set(set)
                }
                Kind::Line => Data::Line(next_text().into()),
                Kind::Malformed(fault) => {
                    decoder = Decoder::default();
                    let Data::Malformed(mut malformed) = first_data(&mut decoder, b"\x02A)\r\n")
                    else {
                        unreachable!("the text is malformed");
                    };
                    malformed.text = next_text().into();
                    malformed.fault = fault;
                    Data::Malformed(malformed)
                }
            })?;
        }
        Ok(())
    }

    fn push_value(
        &mut self,
        code: Text<'_>,
        index: u32,
        starts_line: bool,
        contents: impl IntoIterator<Item = u8>,
    ) {
        let follows_value =
            matches!(self.kinds.last(), Some(Kind::FirstValue { .. } | Kind::FurtherValue { .. }));
        if index > 0 && follows_value {
            self.kinds.push(Kind::FurtherValue { starts_line });
        } else {
            self.kinds.push(Kind::FirstValue { starts_line });
            self.push_text(code.as_bytes().iter().copied());
        }
        self.push_text(contents);
    }

    fn push_text(&mut self, text: impl IntoIterator<Item = u8>) {
        self.texts.extend(text.into_iter().filter(|&byte| byte != ETX));
        self.texts.push(ETX);
    }
}

/// Only a decoder can make a `DataSet` or a `Malformed`. So one is decoded, and its fields are replaced.
fn first_data<'a>(decoder: &'a mut Decoder, mut text: &[u8]) -> Data<'a> {
    match decoder.decode(&mut text) {
        Some(Event::Data(data)) => data,
        _ => unreachable!("the text starts with data"),
    }
}
