use meterwire_line::Duration;

/// How long each try of a query or a telegram lasts, and how many tries follow the first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
// Stored configurations have this type under the name "Patience".
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename = "Patience")
)]
pub(crate) struct RetryPolicy {
    pub(crate) timeout: Duration,
    pub(crate) retries: u8,
}
