//! The keys of encrypted pushes, and what is said when a port speaks another protocol.

use iec62056_21::encrypted::{Decryptor, Key};
use iec62056_21::foreign::Format;

use crate::failure::{Failure, Result};

/// A host has room for the longest text message of a telegram.
pub(super) type HostDecryptor = Decryptor<8192>;

#[derive(clap::Args)]
pub(super) struct KeyArgs {
    /// The key of encrypted pushes, as 32 hexadecimal digits
    #[arg(long, value_name = "HEX", env = "METERWIRE_KEY", hide_env_values = true)]
    key: Option<String>,
    /// Their authentication key [default: that of Luxembourg]
    #[arg(long, value_name = "HEX", env = "METERWIRE_AUTH_KEY", hide_env_values = true)]
    auth_key: Option<String>,
}

#[derive(Debug, clap::Args)]
pub(super) struct DecryptionArgs {
    #[command(flatten)]
    keys: KeyArgs,
    /// Read encrypted pushes without the authentication key. Someone on the line could change them
    #[arg(long)]
    ignore_tag: bool,
}

impl KeyArgs {
    /// The key and the authentication key. Not left to clap, which would show a bad one in its message.
    pub(super) fn get(&self) -> Result<Option<(Key, Key)>> {
        let parse = |text: &Option<String>, option: &str| {
            let key = text.as_deref().map(str::parse::<Key>).transpose();
            key.map_err(|error| Failure::usage(format!("{option}: {error}")))
        };
        let authentication = parse(&self.auth_key, "--auth-key")?;
        let authentication = authentication.unwrap_or(Key::LUXEMBOURG_AUTHENTICATION);
        Ok(parse(&self.key, "--key")?.map(|key| (key, authentication)))
    }
}

impl std::fmt::Debug for KeyArgs {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("KeyArgs(..)")
    }
}

impl DecryptionArgs {
    /// `None` without a key.
    pub(super) fn decryptor(&self) -> Result<Option<Box<HostDecryptor>>> {
        let Some((key, authentication)) = self.keys.get()? else {
            return match self.ignore_tag {
                true => Err(Failure::usage("--ignore-tag needs --key")),
                false => Ok(None),
            };
        };
        Ok(Some(Box::new(match self.ignore_tag {
            true => Decryptor::without_authentication(key),
            false => Decryptor::with_capacity(key, authentication),
        })))
    }
}

pub(super) fn foreign_failure(format: Format) -> Failure {
    Failure::faulty(match format {
        Format::EncryptedP1 => format!("this is {format}; give its key with --key"),
        _ => format!("this is {format}, not IEC 62056-21; it needs a reader for that"),
    })
}
