/// Why a driver stopped before its closure told it to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<E> {
    /// The port failed.
    #[error(transparent)]
    Port(#[from] E),
    /// The port reached its end: the peer hung up or the device was unplugged.
    #[error("the other end closed the connection")]
    Closed,
}
