//! Encrypted pushes in `decode`, `read --listen` and `serve`.

use std::time::{SystemTime, UNIX_EPOCH};

use embedded_io::{Read, Write};
use iec62056_21::encrypted::{Decrypted, Error, FrameCounter, Key, Nonce, SystemTitle, encrypt};
use iec62056_21::reading::Protection;
use meterwire_line::driver::{self, blocking::Port};
use meterwire_line::{Duration, LineSettings};

use super::keys::HostDecryptor;
use super::trace::Trace;
use crate::failure::{Failure, Result};
use crate::output::warn;
use crate::port::{Driver, Link, Served};

/// Decrypts pushes, and shows their telegrams.
pub(super) struct Pushes {
    decryptor: Box<HostDecryptor>,
    count: u64,
    dropped: u64,
}

impl Pushes {
    pub(super) fn new(decryptor: Box<HostDecryptor>) -> Self {
        Self { decryptor, count: 0, dropped: 0 }
    }

    /// Takes bytes up to the end of the next push. Returns whether one has ended.
    pub(super) fn take(&mut self, bytes: &mut &[u8], trace: &mut Trace) -> Result<bool> {
        let Some(push) = self.decryptor.decrypt(bytes) else { return Ok(false) };
        self.dropped += u64::from(!show(push, self.count == 0, trace)?);
        self.count += 1;
        Ok(true)
    }

    /// Shows what the decryptor still holds.
    pub(super) fn flush(&mut self, trace: &mut Trace) -> Result {
        while let Some(push) = self.decryptor.finish() {
            self.dropped += u64::from(!show(push, self.count == 0, trace)?);
            self.count += 1;
        }
        Ok(())
    }

    pub(super) fn result(&self) -> Result {
        match (self.count, self.dropped) {
            (0, _) => Err(Failure::faulty("found no encrypted push")),
            (_, 0) => Ok(()),
            (all, dropped) => {
                Err(Failure::faulty(format!("{dropped} of {all} encrypted pushes were dropped")))
            }
        }
    }

    /// Takes `count` pushes from the port. Each must come within `timeout`.
    pub(super) fn listen(
        &mut self,
        port: &mut Link,
        line: LineSettings,
        timeout: Duration,
        count: u64,
        trace: &mut Trace,
    ) -> Result {
        let port_failure = |error| Failure::from(driver::Error::Port(error));
        port.set_line(line).map_err(port_failure)?;
        let mut deadline = Link::now() + timeout;
        let mut buffer = [0; 1024];
        while self.count < count {
            if Link::now() > deadline
                || !port.wait_readable(Some(deadline)).map_err(port_failure)?
            {
                self.flush(trace)?;
                return Err(Failure::faulty("no encrypted push came in time"));
            }
            let len = port.read(&mut buffer).map_err(port_failure)?;
            if len == 0 {
                self.flush(trace)?;
                return self.result().and(Err(driver::Error::Closed.into()));
            }
            let mut bytes = &buffer[..len];
            while self.count < count && self.take(&mut bytes, trace)? {
                deadline = Link::now() + timeout;
            }
        }
        self.result()
    }
}

/// Returns whether the push could be decrypted.
fn show(
    push: std::result::Result<Decrypted<'_>, Error>,
    is_first: bool,
    trace: &mut Trace,
) -> Result<bool> {
    match push {
        Ok(push) => {
            if is_first && push.protection == Protection::Unauthenticated {
                warn("the tags are ignored, so the values are not authenticated");
            }
            trace.show_decrypted(&push).map(|()| true)
        }
        Err(error @ Error::BadTag) if is_first => {
            warn(format_args!("{error}; give --auth-key, or --ignore-tag if it is not known"));
            Ok(false)
        }
        Err(error) => {
            warn(error);
            Ok(false)
        }
    }
}

/// Pushes `telegram` under `keys` until the client leaves.
pub(super) fn serve(
    driver: &mut Driver,
    line: LineSettings,
    (key, authentication): &(Key, Key),
    telegram: &[u8],
    interval: Duration,
) -> Served {
    let port = driver.port_mut();
    port.set_line(line).map_err(driver::Error::Port)?;
    let mut frame = vec![0; telegram.len() + 30];
    // Each client gets a title of its own from the clock, so that no nonce comes twice under one key.
    let nanos = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos() as u64;
    let title = SystemTitle(nanos.to_be_bytes());
    for counter in 1..=u32::MAX {
        let next_at = Link::now() + interval;
        let nonce = Nonce { title, counter: FrameCounter(counter) };
        match encrypt(key, authentication, nonce, telegram, &mut frame) {
            Ok(len) => port.write_all(&frame[..len]).and_then(|()| port.flush()),
            Err(error) => {
                warn(format_args!("cannot encrypt the telegram: {error}"));
                return Ok(());
            }
        }
        .map_err(driver::Error::Port)?;
        while Link::now() < next_at
            && port.wait_readable(Some(next_at)).map_err(driver::Error::Port)?
        {
            if port.read(&mut [0; 64]).map_err(driver::Error::Port)? == 0 {
                return Err(driver::Error::Closed);
            }
        }
    }
    Ok(())
}
