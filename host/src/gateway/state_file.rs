//! The gateway's state and its queue in one file. Numbers have their least significant octet first.
//!
//! | Octets | Content |
//! |--:|---|
//! | 4 | `MWGS` |
//! | 1 | The version, 1 |
//! | 4 | The length of the gateway's state |
//! | | That state |
//! | 4 | The CRC-32 (ISO-HDLC) of all before it |
//! | | The queue's stored form, which has a checksum of its own |

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crc::{CRC_32_ISO_HDLC, Crc};
use iec870_5::telecontrol::Queue;
use meterwire_line::Instant;

use super::interface::Gateway;
use super::notice::Notices;

const MAGIC: [u8; 4] = *b"MWGS";
const VERSION: u8 = 1;
static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

pub(super) struct StateFile {
    path: PathBuf,
    gateway: Vec<u8>,
    /// What the file holds. The same is not written again.
    saved: Vec<u8>,
    is_failing: bool,
}

impl StateFile {
    /// Restores `gateway` and `queue` from the file, if there is one, and proves that it can be written.
    pub(super) fn open(
        path: &Path,
        now: Instant,
        gateway: &mut impl Gateway,
        queue: &mut Queue<'_>,
    ) -> Result<Self, Box<dyn Error>> {
        // Renaming over a link would replace the link.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        match fs::metadata(&path) {
            Ok(metadata) if !metadata.is_file() => return Err("it is no regular file".into()),
            // This program never leaves an empty file, but `mktemp` and `touch` do.
            Ok(metadata) if metadata.len() == 0 => {}
            Ok(_) => {
                let content = fs::read(&path)?;
                let (of_gateway, of_queue) = split(&content)?;
                queue.restore(of_queue)?;
                gateway.restore(now, of_gateway)?;
            }
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(error.into()),
        }
        let mut file =
            Self { path, gateway: gateway.store(), saved: Vec::new(), is_failing: false };
        file.save(queue)?;
        Ok(file)
    }

    /// `true` if the state has changed.
    pub(super) fn set_gateway(&mut self, state: Vec<u8>) -> bool {
        let has_changed = state != self.gateway;
        self.gateway = state;
        has_changed
    }

    /// A full disk must not stop the delivery too, so a failure is only noted.
    pub(super) fn save_or_note(&mut self, queue: &Queue<'_>, notices: &Notices) {
        let result = self.save(queue);
        let path = self.path.display();
        match &result {
            Err(error) if !self.is_failing => {
                notices.note(format_args!(
                    "cannot write {path}: {error}; a crash would now lose counters"
                ));
            }
            Ok(()) if self.is_failing => notices.note(format_args!("{path} is up to date again")),
            _ => {}
        }
        self.is_failing = result.is_err();
    }

    fn save(&mut self, queue: &Queue<'_>) -> io::Result<()> {
        let len = u32::try_from(self.gateway.len()).map_err(io::Error::other)?;
        let mut content = [&MAGIC[..], &[VERSION], &len.to_le_bytes(), &self.gateway].concat();
        content.extend(CRC.checksum(&content).to_le_bytes());
        queue.store(|piece| content.extend_from_slice(piece));
        if content != self.saved {
            replace(&self.path, &content)?;
            self.saved = content;
        }
        Ok(())
    }
}

/// The gateway's part and the queue's.
fn split(content: &[u8]) -> Result<(&[u8], &[u8]), String> {
    const DAMAGED: &str = "it is damaged";
    let rest = content.strip_prefix(&MAGIC).ok_or("it is not the state of a gateway")?;
    let (&[version, a, b, c, d], rest) = rest.split_first_chunk().ok_or(DAMAGED)?;
    if version != VERSION {
        return Err(format!("it has version {version}, and only version {VERSION} is known"));
    }
    let (of_gateway, rest) =
        rest.split_at_checked(u32::from_le_bytes([a, b, c, d]) as usize).ok_or(DAMAGED)?;
    let covered = &content[..content.len() - rest.len()];
    let of_queue = rest.strip_prefix(&CRC.checksum(covered).to_le_bytes()).ok_or(DAMAGED)?;
    Ok((of_gateway, of_queue))
}

/// Leaves the old file or the new one, whenever the process or the power fails.
fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    // The draft has a fixed name, so that crashes leave at most one behind.
    let mut draft_path = path.as_os_str().to_owned();
    draft_path.push(".new");
    _ = fs::remove_file(&draft_path);
    let mut draft = File::create_new(&draft_path)?;
    if let Ok(metadata) = fs::metadata(path) {
        draft.set_permissions(metadata.permissions())?;
    }
    draft.write_all(content)?;
    draft.sync_all()?;
    fs::rename(&draft_path, path)?;
    // This makes the new name last. Not every system can open or sync a folder.
    if let Some(Ok(folder)) = path.parent().map(File::open) {
        _ = folder.sync_all();
    }
    Ok(())
}
