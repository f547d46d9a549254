//! A version or a date in `serde`.

/// Reads three numbers, and refuses any that two digits cannot hold.
pub(crate) fn deserialize<'de, D: serde::Deserializer<'de>>(from: D) -> Result<[u8; 3], D::Error> {
    let numbers: [u8; 3] = serde::Deserialize::deserialize(from)?;
    if numbers.iter().any(|&number| number > 99) {
        return Err(serde::de::Error::custom("each number must be from 0 to 99"));
    }
    Ok(numbers)
}
