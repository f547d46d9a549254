//! Reads a meter from an Embassy task. Two pipes stand in for a HAL's `BufferedUart`, so that it
//! runs on a host: `cargo run --example embassy_uart`.

mod support;

use core::convert::Infallible;

use embassy_futures::select::{Either, select};
use embassy_sync::blocking_mutex::raw::NoopRawMutex;
use embassy_sync::pipe::{Pipe, Reader, Writer};
use embassy_time::with_deadline;
use iec62056_21::Address;
use iec62056_21::line::driver::asynch::{Driver, Port};
use iec62056_21::line::{Instant, LineSettings};

struct Uart<'a> {
    rx: Reader<'a, NoopRawMutex, 64>,
    tx: Writer<'a, NoopRawMutex, 64>,
}

impl Port for Uart<'_> {
    fn now(&mut self) -> Instant {
        Instant::from_micros(embassy_time::Instant::now().as_micros())
    }

    async fn wait_readable(&mut self, deadline: Option<Instant>) -> Result<bool, Infallible> {
        let deadline = deadline.map_or(embassy_time::Instant::MAX, |deadline| {
            embassy_time::Instant::from_micros(deadline.as_micros())
        });
        // `fill_buf` takes nothing, so no byte is lost when the timer cancels it.
        Ok(with_deadline(deadline, self.rx.fill_buf()).await.is_ok())
    }

    async fn set_line(&mut self, _: LineSettings) -> Result<(), Infallible> {
        // A pipe has no rate. With a HAL, this is `set_baudrate` or `set_config`.
        Ok(())
    }
}

impl embedded_io_async::ErrorType for Uart<'_> {
    type Error = Infallible;
}

impl embedded_io_async::Read for Uart<'_> {
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        Ok(self.rx.read(buffer).await)
    }
}

impl embedded_io_async::Write for Uart<'_> {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        Ok(self.tx.write(bytes).await)
    }

    async fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut down = Pipe::new();
    let mut up = Pipe::new();
    let (meter_rx, reader_tx) = down.split();
    let (reader_rx, meter_tx) = up.split();
    let mut reader = Driver::new(Uart { rx: reader_rx, tx: reader_tx });
    let mut meter = Driver::new(Uart { rx: meter_rx, tx: meter_tx });

    let address = Address::ANY;
    let reading = support::read_energy(&mut reader, &address);
    match embassy_futures::block_on(select(reading, support::be_meter(&mut meter, "008048.375"))) {
        Either::First(watt_hours) => println!("{} Wh", watt_hours?),
        Either::Second(()) => return Err("the meter stopped".into()),
    }
    Ok(())
}
