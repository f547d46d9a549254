//! A station `B` that is made without the crate, for what an `Instance` never does.

use dsfg::line::sim::{Line, Tap};

use crate::plant::{LINE, Plant};

/// From the data part of a request to what follows DFO in the answer. `|` is US and `;` is GS.
type Script = fn(&str) -> Option<String>;

pub(crate) struct Scripted {
    tap: Tap,
    pub(crate) script: Script,
    heard: Vec<u8>,
    is_called: bool,
    is_sending: bool,
    answer: Option<String>,
    sent: u32,
    pub(crate) requests: Vec<String>,
}

impl Plant {
    pub(crate) fn with_script(mut self, script: Script) -> Self {
        self.scripted = Some(Scripted {
            tap: self.line.attach(LINE),
            script,
            heard: Vec::new(),
            is_called: false,
            is_sending: false,
            answer: None,
            sent: 0,
            requests: Vec::new(),
        });
        self
    }
}

impl Scripted {
    pub(crate) fn service(&mut self, line: &mut Line) {
        for byte in line.take_received(self.tap) {
            self.heard.push(byte);
            if let Some(reply) = self.reply() {
                self.heard.clear();
                line.send(self.tap, &reply);
            }
        }
    }

    fn reply(&mut self) -> Option<Vec<u8>> {
        Some(match &self.heard[..] {
            [2, text @ .., 0x1C, 3, _] if self.is_called => {
                let text = str::from_utf8(text).unwrap().replace('\x1f', "|").replace('\x1d', ";");
                let data = text.splitn(11, '|').last().unwrap();
                self.answer = (self.script)(data);
                self.requests.push(data.into());
                b"\x101".into()
            }
            [2, .., 3 | 0x17, _] => Vec::new(),
            [2, ..] => return None,
            b"B\x05" => {
                self.is_called = true;
                b"B\x100".into()
            }
            b"b\x05" if self.answer.is_none() => b"b\x15".into(),
            b"b\x05" => {
                self.is_sending = true;
                b"b\x100_\x05".into()
            }
            b"_\x100" if self.is_sending => {
                self.sent += 1;
                let text = format!("|255|{}|1|1|B|R|N|{}\x1c\x03", self.sent, self.answer.take()?);
                let text = text.replace('|', "\x1f").replace(';', "\x1d");
                [&[2], text.as_bytes(), &[text.bytes().fold(0, |check, byte| check ^ byte)]]
                    .concat()
            }
            b"\x101" if std::mem::take(&mut self.is_sending) => b"\x04".into(),
            [.., 4] => {
                self.is_called = false;
                Vec::new()
            }
            [.., 5 | 0x15] | [.., 0x10, _] => Vec::new(),
            _ => return None,
        })
    }
}
