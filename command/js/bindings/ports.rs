//! Message ports and broadcast channels.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use rquickjs::convert::List;
use slab::Slab;

use super::Exports;
use super::clone::Packed;
use crate::js::async_context::Callback;
use crate::js::realm::{self, call, describe, throw_if_failed};
use crate::js::{Ctx, Result, Value};
use phaseloop::phases::{ChannelEnd, EventLoop, Port};

pub(super) struct Message {
    data: Packed,
    ends: Vec<End>,
}

/// Identifies a channel. Both of its ends hold the same allocation.
type ChannelId = Arc<()>;

struct End(ChannelEnd<Message>, ChannelId);

/// A message as JavaScript gets it: its data, and the handles of any ends that came along.
pub(super) type ReceivedMessage = List<(Value, Option<Vec<usize>>)>;

/// JavaScript refers to ends and ports by their index. An end stays here until it is opened, and a
/// port until it closes.
#[derive(Default)]
struct Handles {
    ends: Slab<End>,
    ports: Slab<(Port<Message>, ChannelId)>,
}

fn with_handles<R>(action: impl FnOnce(&mut Handles) -> R) -> R {
    action(&mut realm::current().state::<RefCell<Handles>>().borrow_mut())
}

fn with_port<R>(handle: usize, action: impl FnOnce(&Port<Message>) -> R) -> Option<R> {
    with_handles(|handles| handles.ports.get(handle).map(|(port, _)| action(port)))
}

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("pair", || {
        let ((one, other), channel) = (ChannelEnd::pair(), ChannelId::default());
        let add = |end| with_handles(|handles| handles.ends.insert(End(end, channel.clone())));
        Vec::from([one, other].map(add))
    })?;
    exports.function("open", open)?;
    exports.function("post", post)?;
    exports.function("receive", |ctx: Ctx, handle| {
        with_port(handle, Port::receive).flatten().map(|message| message.unpack(&ctx)).transpose()
    })?;
    exports.function("detach", |handle| {
        describe("port.on('close')");
        detach(handle).map(|end| with_handles(|handles| handles.ends.insert(end)))
    })?;
    exports.function("close", |handle| {
        describe("port.on('close')");
        with_port(handle, Port::close);
    })?;
    exports.function("start", |handle| _ = with_port(handle, Port::start))?;
    exports.function("stop", |handle| _ = with_port(handle, Port::pause))?;
    exports.function("setRef", |handle, on| _ = with_port(handle, |port| port.set_ref(on)))?;
    exports.function("hasRef", |handle| with_port(handle, Port::has_ref) == Some(true))?;
    exports.function("isOpen", |handle| with_port(handle, Port::is_open) == Some(true))?;
    exports.function("hasPeer", |handle| with_port(handle, Port::has_peer) == Some(true))?;
    exports.function("join", join)?;
    exports.function("leave", leave)?;
    exports.function("broadcast", broadcast)
}

fn open(
    end: usize,
    owner: Value,
    Callback(on_message): Callback,
    Callback(on_close): Callback,
) -> Option<usize> {
    let End(end, channel) = with_handles(|handles| handles.ends.try_remove(end))?;
    let (handle, receiver) = (with_handles(|handles| handles.ports.vacant_key()), owner.clone());
    let deliver = move |message: Message| {
        let received = message.unpack(on_message.ctx());
        throw_if_failed(
            received.and_then(|List((data, ends))| on_message.call((receiver.clone(), data, ends))),
        );
    };
    let closed = move || {
        with_handles(|handles| handles.ports.remove(handle));
        call(&on_close, (owner,));
    };
    describe("port.on('message')");
    let port = EventLoop::current().open_port(end, deliver, closed);
    port.set_ref(false);
    Some(with_handles(|handles| handles.ports.insert((port, channel))))
}

/// Returns whether the message contained the port that it was sent to. Such a message could never
/// be received, so it is dropped.
fn post(handle: usize, data: Value, ports: Option<Vec<usize>>) -> Result<bool> {
    let message = Message::new(&data, ports)?;
    Ok(with_handles(|handles| {
        let Some((port, own)) = handles.ports.get(handle) else { return false };
        let holds_target = message.ends.iter().any(|End(_, channel)| Arc::ptr_eq(channel, own));
        if !holds_target {
            port.post(message);
        }
        holds_target
    }))
}

fn detach(handle: usize) -> Option<End> {
    let (port, channel) = with_handles(|handles| handles.ports.get(handle).cloned())?;
    Some(End(port.detach()?, channel))
}

impl Message {
    /// Takes the ports out of this realm.
    pub fn new(data: &Value, ports: Option<Vec<usize>>) -> Result<Self> {
        let data = Packed::new(data)?;
        Ok(Self { data, ends: ports.into_iter().flatten().filter_map(detach).collect() })
    }

    pub fn unpack(self, ctx: &Ctx) -> Result<ReceivedMessage> {
        let data = self.data.unpack(ctx)?;
        let add = |end| with_handles(|handles| handles.ends.insert(end));
        let ends = (!self.ends.is_empty()).then(|| self.ends.into_iter().map(add).collect());
        Ok(List((data, ends)))
    }
}

/// The broadcast channels of a script and all its workers.
#[derive(Clone, Default)]
pub(super) struct Broadcasts(Arc<Mutex<Members>>);

#[derive(Default)]
struct Members {
    last_id: u64,
    by_name: HashMap<String, BTreeMap<u64, Member>>,
}

/// The other end of a member's port. The channel id can no longer be upgraded once the member's
/// thread has ended.
struct Member(ChannelEnd<Message>, Weak<()>);

impl Broadcasts {
    fn members(&self) -> MutexGuard<'_, Members> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn with_members<R>(action: impl FnOnce(&mut Members) -> R) -> R {
    action(&mut realm::current().state::<Broadcasts>().members())
}

fn join(name: String) -> List<(u64, usize)> {
    let ((near, far), channel) = (ChannelEnd::pair(), ChannelId::default());
    let id = with_members(|members| {
        members.last_id += 1;
        let member = Member(far, Arc::downgrade(&channel));
        members.by_name.entry(name).or_default().insert(members.last_id, member);
        members.last_id
    });
    List((id, with_handles(|handles| handles.ends.insert(End(near, channel)))))
}

fn leave(name: String, id: u64) {
    with_members(|members| {
        let Some(group) = members.by_name.get_mut(&name) else { return };
        group.remove(&id);
        if group.is_empty() {
            members.by_name.remove(&name);
        }
    });
}

fn broadcast(name: String, sender: u64, data: Value) -> Result {
    let data = Packed::new(&data)?;
    with_members(|members| {
        let Some(group) = members.by_name.get_mut(&name) else { return };
        group.retain(|_, Member(_, channel)| channel.strong_count() > 0);
        for (_, Member(end, _)) in group.iter().filter(|(id, _)| **id != sender) {
            end.post(Message { data: data.clone(), ends: Vec::new() });
        }
    });
    Ok(())
}
