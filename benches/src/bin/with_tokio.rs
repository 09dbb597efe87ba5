//! Each workload on tokio's current-thread runtime.

use std::cell::Cell;
use std::io;

use benches::{RESPONSE, Requests, delay, work_and_count};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::{LocalSet, spawn_local, yield_now};
use tokio::time::sleep;

thread_local! {
    static FIRED: Cell<u64> = const { Cell::new(0) };
}

async fn respond(mut stream: TcpStream) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let (mut buffer, mut requests) = ([0; 1024], Requests::default());
    while let length @ 1.. = stream.read(&mut buffer).await? {
        for _ in 0..requests.count_in(&buffer[..length]) {
            stream.write_all(RESPONSE).await?;
        }
    }
    Ok(())
}

async fn echo(mut stream: TcpStream) -> io::Result<()> {
    let (reader, mut writer) = stream.split();
    let mut reader = tokio::io::BufReader::with_capacity(64 * 1024, reader);
    tokio::io::copy_buf(&mut reader, &mut writer).await.map(drop)
}

async fn serve<F: Future + 'static>(handle: fn(TcpStream) -> F) -> io::Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("listening on {}", listener.local_addr()?);
    loop {
        spawn_local(handle(listener.accept().await?.0));
    }
}

async fn start(work: &str, count: u64) -> io::Result<()> {
    match work {
        "timers" => {
            for index in 0..count {
                let due = sleep(delay(index));
                spawn_local(async {
                    due.await;
                    FIRED.set(FIRED.get() + 1);
                });
            }
        }
        "iterations" | "listener" => {
            let _listener = if work == "listener" {
                Some(TcpListener::bind("127.0.0.1:0").await?)
            } else {
                None
            };
            for _ in 0..count {
                yield_now().await;
                FIRED.set(FIRED.get() + 1);
            }
        }
        "http" => serve(respond).await?,
        "echo" => serve(echo).await?,
        _ => panic!("no such work: {work}"),
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let (work, count) = work_and_count();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let tasks = LocalSet::new();
    runtime.block_on(tasks.run_until(start(&work, count)))?;
    runtime.block_on(tasks);
    assert_eq!(FIRED.get(), count);
    Ok(())
}
