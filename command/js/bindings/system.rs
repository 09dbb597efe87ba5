//! Standard input, and the machine's network interfaces.

mod interfaces;

use std::cell::Cell;
use std::io;

use rquickjs::ArrayBuffer;
use rustix::fs::FileType;

use super::{Exports, errno};
use crate::js::realm::{self, call, describe};
use crate::js::{Function, Result};
use phaseloop::phases::{EventLoop, Incoming, Stream};

/// Standard input, from its first read until it is closed.
#[derive(Default)]
struct Input(Cell<Option<Stream>>);

fn with_input(action: impl FnOnce(Stream)) {
    if let Some(input) = realm::current().state::<Input>().0.get() {
        action(input);
    }
}

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("interfaces", interfaces::list)?;
    exports.function("inputIsPipe", || {
        let kind = rustix::fs::fstat(io::stdin()).map(|it| FileType::from_raw_mode(it.st_mode));
        matches!(kind, Ok(FileType::Fifo | FileType::Socket))
    })?;
    exports.function("readInput", |on_read| errno::status(&read_input(on_read)))?;
    exports.function("setInputReading", |is_reading: bool| {
        with_input(if is_reading { Stream::resume } else { Stream::pause })
    })?;
    exports.function("setInputRef", |referenced| with_input(|input| input.set_ref(referenced)))?;
    exports.function("closeInput", |on_close: Function| {
        let on_close = move || call(&on_close, ());
        describe("close");
        match realm::current().state::<Input>().0.take() {
            Some(input) => input.close(on_close),
            // Input that was never read must still close in the close phase.
            None => EventLoop::current().on_wakeup(|_| {}).close(on_close),
        }
    })
}

fn read_input(on_read: Function) -> io::Result<()> {
    let input = EventLoop::current().open_stdin()?;
    realm::current().state::<Input>().0.set(Some(input));
    describe("read");
    input.read(move |incoming| match incoming {
        Incoming::Data(bytes) => {
            let copy = ArrayBuffer::new_copy(on_read.ctx().clone(), bytes);
            realm::throw_if_failed(copy.and_then(|copy| on_read.call((copy,))));
        }
        Incoming::End => call(&on_read, (0,)),
        Incoming::Error(error) => call(&on_read, (errno::of(&error),)),
    });
    Ok(())
}
