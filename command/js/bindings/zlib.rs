//! Gzip and deflate, one step at a time, on this thread or on the pool.

mod coder;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rquickjs::convert::List;
use rquickjs::{ArrayBuffer, Exception, IntoJs};

use self::coder::{Coder, Format, Settings, Step};
use super::pool;
use super::{Exports, with_bytes};
use crate::js::async_context::Callback;
use crate::js::{Bytes, Ctx, Object, Result, Value};

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("crc32", |bytes: Bytes, so_far: u32| {
        // The engine would make a `u32` with its top bit set negative.
        f64::from(with_bytes(&bytes, |bytes| zlib_rs::crc32::crc32(so_far, bytes)))
    })?;
    exports.function("makeCoder", make_coder)
}

/// A stream has one job at a time, so the lock is never waited for.
#[derive(Clone)]
struct Shared(Arc<Mutex<Coder>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Coder> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn make_coder(ctx: Ctx, options: Object) -> Result<Object> {
    let coder = Shared(Arc::new(Mutex::new(Coder::new(settings(&options)?))));
    let (fed, stepped, started) = (coder.clone(), coder.clone(), coder.clone());
    let methods = Exports(Object::new(ctx)?);
    methods.function("feed", move |input: Bytes, level: i32| {
        fed.lock().feed(with_bytes(&input, <[u8]>::to_vec), level);
    })?;
    methods.function("step", move |flush: u8, room: usize| stepped.lock().step(flush, room))?;
    methods.function("start", move |flush: u8, room: usize, caller: Object, Callback(done)| {
        let coder = started.clone();
        pool::start(&caller, move || coder.lock().step(flush, room), done);
    })?;
    methods.function("reset", move || coder.lock().reset())?;
    Ok(methods.0)
}

fn settings(options: &Object) -> Result<Settings> {
    let format = match options.get::<_, String>("format")?.as_str() {
        "zlib" => Format::Zlib,
        "gzip" => Format::Gzip,
        "raw" => Format::Raw,
        "either" => Format::ZlibOrGzip,
        other => return Err(Exception::throw_type(options.ctx(), &format!("no format {other}"))),
    };
    let dictionary = options.get::<_, Option<Bytes>>("dictionary")?;
    Ok(Settings {
        format,
        dictionary: dictionary.map(|it| with_bytes(&it, <[u8]>::to_vec)).unwrap_or_default(),
        compresses: options.get("compresses")?,
        window_bits: options.get("windowBits")?,
        level: options.get("level")?,
        mem_level: options.get("memLevel")?,
        strategy: options.get("strategy")?,
        stops_at_first_end: options.get("rejectGarbageAfterEnd")?,
    })
}

impl IntoJs<'static> for Step {
    fn into_js(self, ctx: &Ctx) -> Result<Value> {
        // A copy, so that the engine's heap limit counts it.
        let output = ArrayBuffer::new_copy(ctx.clone(), self.output)?;
        List((output, self.taken, self.left, self.failure.map(List))).into_js(ctx)
    }
}
