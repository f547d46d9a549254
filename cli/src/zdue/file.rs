//! A user's `para.ini`, and the passwords that the environment adds to it.

use std::path::{Path, PathBuf};

use zdue_params::ini;
use zdue_params::params::{Field, Identity, Parameters};

use crate::capture::read_text;
use crate::failure::{Failure, Result};
use crate::output::warn;

/// Further findings are only counted, since a file with this many is hardly a `para.ini`.
const MOST_FINDINGS: usize = 50;

pub(super) struct File {
    path: PathBuf,
    text: String,
}

impl File {
    pub(super) fn load(path: &Path) -> Result<Self> {
        let text = read_text(path)?;
        if !text.contains('=') {
            warn(format_args!("{} names no parameter", path.display()));
        }
        Ok(Self { path: path.into(), text })
    }

    /// `current` with the changes of the file and then of the environment, checked as a whole.
    pub(super) fn apply_to(&self, current: &Parameters) -> Result<Parameters> {
        let (name, mut findings, mut errors) = (self.path.display(), 0, 0);
        let read = ini::read(current, self.text.as_bytes(), |finding| {
            findings += 1;
            errors += usize::from(finding.is_error());
            if findings <= MOST_FINDINGS {
                warn(format_args!("{name}, {finding}"));
            }
        });
        let mut wanted =
            read.map_err(|_| Failure::faulty(format!("faulty lines in {name}: {errors}")))?;
        for field in
            current.settings().map(|setting| setting.field()).filter(|field| field.is_secret())
        {
            wanted = with_secret(wanted, field)?;
        }
        keep_hardware_code(&mut wanted, current)?;
        wanted.validate().map_err(|error| Failure::faulty(format!("{name}: {error}")))?;
        Ok(wanted)
    }
}

fn with_secret(mut parameters: Parameters, field: Field) -> Result<Parameters> {
    let variable = format!("METERWIRE_ZDUE_{}_{}", field.section(), field.key());
    if let Some(secret) = std::env::var_os(&variable) {
        let set = parameters.set_field(field, secret.as_encoded_bytes());
        set.map_err(|error| Failure::usage(format!("{variable}: {error}")))?;
    }
    Ok(parameters)
}

/// A modem overwrites the hardware code in its identification anyway, so
/// a file from another variant must not count as a change.
fn keep_hardware_code(wanted: &mut Parameters, current: &Parameters) -> Result {
    let code = |parameters: &Parameters| parameters.get::<Identity>()?.hardware_code();
    if let Some(own) = code(current).filter(|&own| code(wanted).is_some_and(|given| given != own)) {
        warn("the last four characters of IEC_IDENT name the hardware, and stay as they are");
        wanted
            .update(|identity: &mut Identity| identity.set_hardware_code(own))
            .map_err(Failure::faulty)?;
    }
    Ok(())
}
