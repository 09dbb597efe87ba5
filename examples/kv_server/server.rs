//! The connections: a task for each client, and the shutdown.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::io;
use std::pin::pin;
use std::rc::Rc;
use std::time::Duration;

use futures_util::future::select;
use futures_util::io::{AsyncReadExt, AsyncWriteExt, copy, sink};
use phaseloop::net::{TcpListener, TcpStream};
use phaseloop::{JoinHandle, Promise, Resolver, spawn, timeout, yield_now};

use crate::protocol::{self, NoRequest, Reply};
use crate::store::Store;

const READ_SIZE: usize = 16 * 1024;
/// A client's further requests wait until it has taken this much, so that memory stays flat.
const MAX_REPLY_BYTES: usize = 64 * 1024;
/// How long a client may go on sending after a malformed request.
const LINGER: Duration = Duration::from_secs(1);

struct Server {
    store: RefCell<Store>,
    clients: RefCell<BTreeMap<u64, JoinHandle<()>>>,
    is_stopping: Cell<bool>,
    log_failed: Resolver<()>,
}

/// Serves until `stopped` resolves or the log fails.
pub async fn serve(listener: TcpListener, store: Store, stopped: Promise<()>) -> io::Result<()> {
    let (failed, log_failed) = Promise::with_resolvers();
    let (clients, is_stopping) = Default::default();
    let server = Rc::new(Server { store: store.into(), clients, is_stopping, log_failed });
    select(pin!(server.accept(listener)), select(stopped.into_future(), failed.into_future()))
        .await;

    server.is_stopping.set(true);
    let synced = server.synced().await;
    // This lets the clients that waited for that sync send their replies.
    yield_now().await;
    server.clients.take().into_values().for_each(JoinHandle::abort);
    synced
}

impl Server {
    async fn accept(self: &Rc<Self>, mut listener: TcpListener) {
        for id in 0.. {
            let (stream, server) = (listener.accept().await, Rc::clone(self));
            let client = spawn(async move {
                // The task has to be in the table before it can end.
                yield_now().await;
                // A connection's failure concerns only its own client.
                let _ = server.converse(stream).await;
                server.clients.borrow_mut().remove(&id);
            });
            self.clients.borrow_mut().insert(id, client);
        }
    }

    async fn synced(&self) -> io::Result<()> {
        let synced = self.store.borrow().synced();
        synced.await.map_err(|error| {
            self.log_failed.resolve(());
            io::Error::new(error.kind(), format!("cannot write the log: {error}"))
        })
    }

    async fn converse(&self, mut stream: TcpStream) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let (mut input, mut replies, mut chunk) = (Vec::new(), Vec::new(), [0; READ_SIZE]);
        while !self.is_stopping.get() {
            let stopped_at = self.execute(&mut input, &mut replies);
            if !replies.is_empty() {
                self.synced().await?;
                stream.write_all(&replies).await?;
                replies.clear();
            }
            match stopped_at {
                None => yield_now().await,
                Some(NoRequest::Incomplete) => match stream.read(&mut chunk).await? {
                    0 => break,
                    count => input.extend_from_slice(&chunk[..count]),
                },
                Some(NoRequest::Malformed(why)) => return refuse(stream, why).await,
            }
        }
        Ok(())
    }

    /// Takes requests out of `input`. Returns `None` if it stopped because there are enough replies.
    fn execute(&self, input: &mut Vec<u8>, replies: &mut Vec<u8>) -> Option<NoRequest> {
        let (mut used, mut stopped_at) = (0, None);
        while stopped_at.is_none() && replies.len() < MAX_REPLY_BYTES {
            match protocol::parse(&input[used..]) {
                Ok(request) => {
                    self.store.borrow_mut().execute(&request, replies);
                    used += request.bytes.len();
                }
                Err(why) => stopped_at = Some(why),
            }
        }
        input.drain(..used);
        stopped_at
    }
}

/// There is no telling where the next request starts, so this ends the connection.
async fn refuse(mut stream: TcpStream, why: &str) -> io::Result<()> {
    let mut reply = Vec::new();
    Reply::Error(&format!("Protocol error: {why}")).write_to(&mut reply);
    stream.write_all(&reply).await?;
    stream.close().await?;
    // Closing with input unread would reset the connection, and the reply could be lost.
    timeout(LINGER, copy(stream, &mut sink())).await?.map(drop)
}
