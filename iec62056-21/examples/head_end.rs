//! A tokio head-end that reads 500 simulated meters at once on loopback, all on one thread:
//! `cargo run --example head_end`. It needs two file descriptors for each meter.

mod support;

use std::error::Error;
use std::io;
use std::net::Ipv4Addr;
use std::time::Duration;

use iec62056_21::Address;
use iec62056_21::line::driver::asynch::{Driver, Port};
use iec62056_21::line::{Instant, LineSettings};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;

const METERS: i64 = 500;

struct Connection {
    stream: BufReader<TcpStream>,
    epoch: tokio::time::Instant,
}

fn driver(stream: TcpStream) -> io::Result<Driver<Connection>> {
    stream.set_nodelay(true)?;
    let stream = BufReader::with_capacity(256, stream);
    Ok(Driver::new(Connection { stream, epoch: tokio::time::Instant::now() }))
}

impl Port for Connection {
    fn now(&mut self) -> Instant {
        Instant::from_micros(self.epoch.elapsed().as_micros() as u64)
    }

    async fn wait_readable(&mut self, deadline: Option<Instant>) -> io::Result<bool> {
        // `fill_buf` takes nothing, so no byte is lost when the timer cancels it.
        let filled = self.stream.fill_buf();
        let Some(deadline) = deadline else { return filled.await.map(|_| true) };
        let deadline = self.epoch + Duration::from_micros(deadline.as_micros());
        match tokio::time::timeout_at(deadline, filled).await {
            Ok(filled) => filled.map(|_| true),
            Err(_) => Ok(false),
        }
    }

    async fn set_line(&mut self, _: LineSettings) -> io::Result<()> {
        Ok(())
    }
}

impl embedded_io_async::ErrorType for Connection {
    type Error = io::Error;
}

impl embedded_io_async::Read for Connection {
    async fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.read(buffer).await
    }
}

impl embedded_io_async::Write for Connection {
    async fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream.write(bytes).await
    }

    async fn flush(&mut self) -> io::Result<()> {
        self.stream.flush().await
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    let started = std::time::Instant::now();
    let mut readings = JoinSet::new();
    for number in 0..METERS {
        let mut head_end = driver(TcpStream::connect(listener.local_addr()?).await?)?;
        let mut meter = driver(listener.accept().await?.0)?;
        tokio::spawn(async move { support::be_meter(&mut meter, &format!("{number}.375")).await });
        readings.spawn(async move {
            (number, support::read_energy(&mut head_end, &Address::ANY).await)
        });
    }
    while let Some(reading) = readings.join_next().await {
        let (number, watt_hours) = reading?;
        assert_eq!(watt_hours?, number * 1000 + 375);
    }
    println!("read {METERS} meters in {:.1?}", started.elapsed());
    Ok(())
}
