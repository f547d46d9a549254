//! Reads a meter through an optical head or an RS-485 adapter:
//! `cargo run --example blocking_uart /dev/ttyUSB0`.
//!
//! In firmware, `Uart` wraps the HAL's UART and a timer in the same way.

use std::error::Error;
use std::io;
use std::ops::ControlFlow::{Break, Continue};
use std::time::Duration;

use iec62056_21::client::Event;
use iec62056_21::line::driver::blocking::{Driver, Port};
use iec62056_21::line::{DataBits, Instant, LineSettings, Parity};
use iec62056_21::{Address, Client, Data};

struct Uart {
    port: Box<dyn serialport::SerialPort>,
    epoch: std::time::Instant,
}

impl Port for Uart {
    fn now(&mut self) -> Instant {
        Instant::from_micros(self.epoch.elapsed().as_micros() as u64)
    }

    fn wait_readable(&mut self, deadline: Option<Instant>) -> io::Result<bool> {
        while self.port.bytes_to_read()? == 0 {
            if deadline.is_some_and(|deadline| deadline <= self.now()) {
                return Ok(false);
            }
            // Firmware sleeps until the next interrupt here.
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(true)
    }

    fn set_line(&mut self, settings: LineSettings) -> io::Result<()> {
        self.port.set_baud_rate(settings.baud.get())?;
        self.port.set_data_bits(match settings.framing.data_bits {
            DataBits::Seven => serialport::DataBits::Seven,
            DataBits::Eight => serialport::DataBits::Eight,
        })?;
        Ok(self.port.set_parity(match settings.framing.parity {
            Parity::None => serialport::Parity::None,
            Parity::Even => serialport::Parity::Even,
            Parity::Odd => serialport::Parity::Odd,
        })?)
    }
}

impl embedded_io::ErrorType for Uart {
    type Error = io::Error;
}

impl embedded_io::Read for Uart {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.port.read(buffer)
    }
}

impl embedded_io::Write for Uart {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.port.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.port.flush()
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("name a serial port, such as /dev/ttyUSB0")?;
    let port = serialport::new(path, 300).timeout(Duration::from_secs(5)).open()?;
    let mut driver = Driver::new(Uart { port, epoch: std::time::Instant::now() });

    let mut client = Client::default();
    let mut provisional = Vec::new();
    client.read_out(&Address::ANY)?;
    driver.run(&mut client, |event| {
        match event {
            Event::Data(Data::Set(set)) => provisional.push(format!("{}\t{}", set.code, set.value)),
            Event::Finished(result) => return Break(result),
            _ => {}
        }
        Continue(())
    })??;
    println!("{}", provisional.join("\n"));
    Ok(())
}
