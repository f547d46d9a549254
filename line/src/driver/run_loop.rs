//! The one text of both drivers.

/// Defines `Driver` for the trait `Port` of the calling module.
///
/// Rust has no function that is both blocking and async. So the async driver passes the keywords
/// `async, await`, and the blocking one passes nothing.
macro_rules! define_driver {
    ($($async:tt, $await:tt)?) => {
        use core::ops::ControlFlow;

        use $crate::Machine;
        use $crate::driver::error::Error;
        use $crate::driver::pump::{Pump, Step};

        /// Runs machines on a [`Port`], through a receive and a transmit buffer of `N` bytes each.
        #[derive(Debug)]
        pub struct Driver<P, const N: usize = 32> {
            port: P,
            pump: Pump<N>,
        }

        impl<P: Port> Driver<P> {
            /// A driver with the default buffers.
            pub const fn new(port: P) -> Self {
                Self::with_capacity(port)
            }
        }

        impl<P: Port, const N: usize> Driver<P, N> {
            /// A driver with buffers of `N` bytes.
            pub const fn with_capacity(port: P) -> Self {
                Self { port, pump: Pump::new() }
            }

            /// The port.
            pub fn port_mut(&mut self) -> &mut P {
                &mut self.port
            }

            /// Takes the bytes that were read but not yet passed to a machine, for a protocol that
            /// takes over the port.
            pub fn take_unread(&mut self) -> &[u8] {
                self.pump.take_unread()
            }

            /// Gives up the driver for its port.
            pub fn into_port(self) -> P {
                self.port
            }

            /// Runs `machine` until `on_event` breaks, and returns what it broke with.
            pub $($async)? fn run<M: Machine, T>(
                &mut self,
                machine: &mut M,
                mut on_event: impl FnMut(M::Event<'_>) -> ControlFlow<T>,
            ) -> Result<T, Error<P::Error>> {
                loop {
                    if let Some(result) = self.run_until(machine, None, &mut on_event)$(.$await)?? {
                        return Ok(result);
                    }
                }
            }

            /// Like [`run`](Self::run), but returns `None` once `until` has passed
            /// and the machine waits.
            pub $($async)? fn run_until<M: Machine, T>(
                &mut self,
                machine: &mut M,
                until: Option<Instant>,
                mut on_event: impl FnMut(M::Event<'_>) -> ControlFlow<T>,
            ) -> Result<Option<T>, Error<P::Error>> {
                let Self { port, pump } = self;
                loop {
                    match pump.step(port.now(), until, machine, &mut on_event) {
                        Step::Write { bytes, flush } => {
                            port.write_all(bytes)$(.$await)??;
                            if flush {
                                port.flush()$(.$await)??;
                                machine.handle_tx_done(port.now());
                            }
                        }
                        Step::SetLine(settings) => port.set_line(settings)$(.$await)??,
                        Step::Wait(deadline) => {
                            if port.wait_readable(deadline)$(.$await)?? {
                                let read = port.read(pump.receive_buffer())$(.$await)?;
                                pump.received(port.now(), machine, read, P::line_error)?;
                            } else {
                                pump.timed_out(port.now(), machine);
                            }
                        }
                        Step::Again => {}
                        Step::Return(result) => return Ok(result),
                    }
                }
            }
        }
    };
}

pub(super) use define_driver;
