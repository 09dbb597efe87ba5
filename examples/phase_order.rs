//! A server and its client on real loopback TCP, with every phase and both queues logged as they run.

use std::time::Duration;

use phaseloop::net::{self, Server, Socket};
use phaseloop::trace::PhaseLog;
use phaseloop::{Error, EventLoop, next_tick, queue_microtask, set_immediate, set_timeout};
use tracing::info;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::prelude::*;

fn serve(socket: Socket) {
    info!("server: a client has connected");
    socket.on_data(|socket, request| {
        info!("server: read {:?}, and schedules four things", String::from_utf8_lossy(request));
        set_timeout(Duration::ZERO, || info!("4. timers come last in an iteration"));
        set_immediate(|| info!("3. the check phase follows the poll"));
        queue_microtask(|| info!("2. then the promise queue"));
        next_tick(|| info!("1. the tick queue is drained first"));
        socket.write("pong");
        socket.end_then(|_| info!("server: has ended its side"));
    });
}

fn call(server: Server) {
    let address = server.local_addr().expect("the server is listening");
    net::connect(address)
        .on_connect(|client| _ = client.write("ping"))
        .on_data(|_, reply| info!("client: read {:?}", String::from_utf8_lossy(reply)))
        .on_close(move |_, _| {
            info!("client: closed");
            server.close();
        });
}

fn main() -> Result<(), Error> {
    tracing_subscriber::registry()
        .with(PhaseLog::to_stdout().with_filter(LevelFilter::DEBUG))
        .init();
    phaseloop::run(|| {
        net::create_server(serve).listen("127.0.0.1:0").on_listening(call);

        // Node does not expose these two phases. Here each is watched for one iteration.
        let event_loop = EventLoop::current();
        event_loop.on_idle(|watcher| watcher.stop());
        event_loop.on_prepare(|watcher| watcher.stop());
    })
}
