//! Clients for the loads that wrk cannot generate: `client WORK COUNT PORT`, always against
//! loopback or, with a path for PORT, a Unix socket. Each prints one figure.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream, UdpSocket};
use std::os::unix::net::UnixStream;
use std::thread;
use std::time::{Duration, Instant};

use benches::{RESPONSE, work_and_count};

const CHUNK: usize = 64 * 1024;
const LONGEST_FLOOD: Duration = Duration::from_secs(10);

/// Sends `mebibytes` and reads the echo at the same time. Gives MiB a second.
fn bulk(mut stream: TcpStream, mebibytes: u64) -> io::Result<f64> {
    let (began, mut writer) = (Instant::now(), stream.try_clone()?);
    thread::spawn(move || {
        let chunks =
            (0..(mebibytes << 20) / CHUNK as u64).take_while(|_| began.elapsed() < LONGEST_FLOOD);
        chunks.map(|_| [0; CHUNK]).try_for_each(|chunk| writer.write_all(&chunk))?;
        writer.shutdown(Shutdown::Write)
    });
    let (mut buffer, mut echoed) = (vec![0; CHUNK], 0);
    while let length @ 1.. = stream.read(&mut buffer)? {
        echoed += length;
    }
    Ok(echoed as f64 / f64::from(1 << 20) / began.elapsed().as_secs_f64())
}

/// The 99th percentile of small round trips beside a flood, in microseconds.
fn latency(flood: TcpStream, mut stream: TcpStream, trips: u64) -> io::Result<f64> {
    thread::spawn(|| bulk(flood, 1 << 20));
    stream.set_nodelay(true)?;
    let mut times = Vec::new();
    for _ in 0..trips {
        thread::sleep(Duration::from_micros(200));
        let began = Instant::now();
        stream.write_all(b"ping")?;
        stream.read_exact(&mut [0; 4])?;
        times.push(began.elapsed());
    }
    times.sort();
    Ok(times[times.len() * 99 / 100].as_secs_f64() * 1e6)
}

fn main() -> io::Result<()> {
    let (work, count) = work_and_count();
    let place = std::env::args().nth(3).expect("a port or a path");
    let address = format!("127.0.0.1:{place}");
    let connect = || TcpStream::connect(&address);
    match work.as_str() {
        "udp" => {
            let socket = UdpSocket::bind("127.0.0.1:0")?;
            socket.connect(&address)?;
            (0..count).try_for_each(|_| {
                socket.send(&[0; 64]).and_then(|_| socket.recv(&mut [0; 64])).map(drop)
            })?;
            println!("{count}");
        }
        "unix" => {
            let mut stream = UnixStream::connect(&place)?;
            (0..count).try_for_each(|_| {
                stream.write_all(&[0; 64]).and_then(|()| stream.read_exact(&mut [0; 64]))
            })?;
            println!("{count}");
        }
        "bulk" => println!("{}", bulk(connect()?, count)?),
        "latency" => println!("{}", latency(connect()?, connect()?, count)?),
        // One request on each connection, which then stays open until standard input closes.
        "idle" => {
            let mut open = Vec::new();
            for _ in 0..count {
                let mut stream = connect()?;
                stream.write_all(b"GET / HTTP/1.1\r\n\r\n")?;
                stream.read_exact(&mut [0; RESPONSE.len()])?;
                open.push(stream);
            }
            println!("{}", open.len());
            io::stdin().read_to_end(&mut Vec::new())?;
        }
        _ => panic!("no such work: {work}"),
    }
    Ok(())
}
