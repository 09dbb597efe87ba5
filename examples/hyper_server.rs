//! hyper on this loop: futures from the ecosystem run here, with no other runtime.
//!
//!     cargo run --example hyper_server 127.0.0.1:8080
//!     curl http://127.0.0.1:8080/some/path

use std::convert::Infallible;
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_io::{AsyncRead, AsyncWrite};
use http_body_util::Full;
use hyper::body::{Bytes, Incoming};
use hyper::rt::ReadBufCursor;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response};
use phaseloop::net::{TcpListener, TcpStream};
use phaseloop::spawn;

fn main() -> Result<(), phaseloop::Error> {
    let address = std::env::args().nth(1).unwrap_or_else(|| "127.0.0.1:8080".into());
    phaseloop::block_on(serve(address))?
}

async fn serve(address: String) -> Result<(), phaseloop::Error> {
    let mut listener = TcpListener::bind(address).await?;
    println!("listening on {}", listener.local_addr()?);
    loop {
        let stream = ForHyper(listener.accept().await);
        spawn(async {
            if let Err(error) =
                http1::Builder::new().serve_connection(stream, service_fn(hello)).await
            {
                eprintln!("connection failed: {error}");
            }
        });
    }
}

async fn hello(request: Request<Incoming>) -> Result<Response<Full<Bytes>>, Infallible> {
    Ok(Response::new(format!("Hello from {}\n", request.uri().path()).into()))
}

/// hyper has I/O traits of its own, which map onto those of futures-io.
struct ForHyper(TcpStream);

impl hyper::rt::Read for ForHyper {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        mut unfilled: ReadBufCursor<'_>,
    ) -> Poll<io::Result<()>> {
        let mut chunk = [0; 8192];
        let room = unfilled.remaining().min(chunk.len());
        let length = ready!(Pin::new(&mut self.0).poll_read(cx, &mut chunk[..room]))?;
        unfilled.put_slice(&chunk[..length]);
        Poll::Ready(Ok(()))
    }
}

impl hyper::rt::Write for ForHyper {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.0).poll_write(cx, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_close(cx)
    }
}
