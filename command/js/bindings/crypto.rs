//! Hashes, derived keys and random bytes.

mod digests;

use std::cell::RefCell;
use std::rc::Rc;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use rquickjs::convert::List;
use rquickjs::{ArrayBuffer, Exception, IntoJs};
use subtle::ConstantTimeEq;

use self::digests::{ALGORITHMS, Algorithm, Hasher};
use super::{Exports, pool, with_bytes};
use crate::js::async_context::Callback;
use crate::js::{Bytes, Ctx, Object, Result, Value, realm};
use phaseloop::phases::simulation::Simulation;

pub(super) fn define(exports: &Exports) -> Result {
    exports.value("algorithms", Vec::from_iter(ALGORITHMS.iter().map(|it| it.name)))?;
    exports.function("makeHasher", |ctx: Ctx, name: String, key: Option<Bytes>| {
        let algorithm = algorithm(&ctx, &name)?;
        lend_hasher(ctx, key.map_or_else(algorithm.hasher, |key| with_bytes(&key, algorithm.hmac)))
    })?;
    exports.function("areEqual", |a: Bytes, b: Bytes| {
        with_bytes(&a, |a| with_bytes(&b, |b| bool::from(a.ct_eq(b))))
    })?;
    exports.function("perform", |request: Object| prepare(&request).map(|work| Output(work())))?;
    exports.function("start", |request: Object, caller: Object, Callback(done)| -> Result {
        let work = prepare(&request)?;
        pool::start(&caller, move || Output(work()), done);
        Ok(())
    })
}

fn algorithm(ctx: &Ctx, name: &str) -> Result<&'static Algorithm> {
    let found = ALGORITHMS.iter().find(|it| it.name == name);
    found.ok_or_else(|| Exception::throw_type(ctx, &format!("no algorithm {name}")))
}

fn lend_hasher(ctx: Ctx, hasher: Box<dyn Hasher>) -> Result<Object> {
    let hasher = Rc::new(RefCell::new(hasher));
    let (updated, copied) = (hasher.clone(), hasher.clone());
    let methods = Exports(Object::new(ctx)?);
    methods.function("update", move |bytes: Bytes| {
        with_bytes(&bytes, |bytes| updated.borrow_mut().update(bytes));
    })?;
    methods.function("copy", move |ctx: Ctx| {
        let copy = copied.borrow().copy();
        lend_hasher(ctx, copy)
    })?;
    methods.function("digest", move || Output(Some(hasher.borrow().digest())))?;
    Ok(methods.0)
}

/// The bytes that a piece of work made, or `None` if it failed.
struct Output(Option<Vec<u8>>);

impl IntoJs<'static> for Output {
    fn into_js(self, ctx: &Ctx) -> Result<Value> {
        // A copy, so that the engine's heap limit counts it.
        self.0.map(|bytes| ArrayBuffer::new_copy(ctx.clone(), bytes)).transpose()?.into_js(ctx)
    }
}

type Work = Box<dyn FnOnce() -> Option<Vec<u8>> + Send>;

/// Copies all that a request needs, so that the work can be done on any thread. `crypto.d.ts` lists
/// the fields.
fn prepare(request: &Object) -> Result<Work> {
    let bytes = |name| request.get(name).map(|it: Bytes| with_bytes(&it, <[u8]>::to_vec));
    let number = |name| request.get::<_, u32>(name);
    let algorithm = || algorithm(request.ctx(), &request.get::<_, String>("algorithm")?);
    Ok(match request.get::<_, String>("call")?.as_str() {
        "digest" => {
            let (make, data) = (algorithm()?.hasher, bytes("data")?);
            Box::new(move || {
                let mut hasher = make();
                hasher.update(&data);
                Some(hasher.digest())
            })
        }
        "pbkdf2" => {
            let (password, salt, length) = (bytes("password")?, bytes("salt")?, number("length")?);
            let (derive, rounds) = (algorithm()?.pbkdf2, number("iterations")?);
            Box::new(move || {
                let mut key = vec![0; length as usize];
                (length > 0 && derive(&password, &salt, rounds, &mut key).is_ok()).then_some(key)
            })
        }
        "scrypt" => {
            let (password, salt, length) = (bytes("password")?, bytes("salt")?, number("length")?);
            let List((n, r, p)) = request.get("costs")?;
            Box::new(move || scrypt(&password, &salt, (n, r, p), length as usize))
        }
        "random" => random(number("length")? as usize),
        call => return Err(Exception::throw_type(request.ctx(), &format!("no call {call}"))),
    })
}

fn scrypt(
    password: &[u8],
    salt: &[u8],
    (n, r, p): (u32, u32, u32),
    size: usize,
) -> Option<Vec<u8>> {
    let params = scrypt::Params::new(n.checked_ilog2()? as u8, r, p).ok()?;
    // The crate would end the process if it could not have its table.
    Vec::<u8>::new().try_reserve_exact(128 * r as usize * n as usize).ok()?;
    let mut key = vec![0; size];
    (size == 0 || scrypt::scrypt(password, salt, &params, &mut key).is_ok()).then_some(key)
}

/// The random bytes of a simulated run. It is apart from `Math.random`, so neither moves the other.
struct Seeded(RefCell<ChaCha8Rng>);

impl Default for Seeded {
    fn default() -> Self {
        // Replay tokens depend on this seed.
        Self(RefCell::new(ChaCha8Rng::from_seed([0; 32])))
    }
}

fn random(length: usize) -> Work {
    let mut bytes = vec![0; length];
    if Simulation::current().is_none() {
        return Box::new(move || getrandom::fill(&mut bytes).ok().map(|()| bytes));
    }
    // They are drawn at the call, so that a job gets the same bytes however late it is.
    realm::current().state::<Seeded>().0.borrow_mut().fill_bytes(&mut bytes);
    Box::new(move || Some(bytes))
}
