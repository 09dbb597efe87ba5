//! This library is also a Node-API addon, through which `hunt`'s script talks to it. Unlike a file
//! or a socket, that cannot be mocked by a test, reads no clock and leaves no point.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::null_mut;
use std::sync::OnceLock;

use crate::libc::exported;
use crate::loop_thread::{self, LoopThread};
use crate::protocol::Scope;
use crate::{process, work};

type Env = *mut c_void;
/// Any other of Node-API's handles. Null is `undefined` as a result.
type Handle = *mut c_void;
type Callback = unsafe extern "C" fn(Env, Handle) -> Handle;
/// Zero for success.
type Status = c_int;

/// What the script can call. `bootstrap.js` has their types.
const FUNCTIONS: [&CStr; 9] = [
    c"scope",
    c"settings",
    c"enter",
    c"leave",
    c"setOwnerSource",
    c"report",
    c"draw",
    c"resource",
    c"callback",
];

/// A script has called the addon. `None` is `undefined`.
unsafe fn answer(function: &CStr, call: Call, thread: &mut LoopThread) -> Option<Handle> {
    let memory = thread.process.memory;
    match function.to_bytes() {
        b"scope" => return call.new_number(thread.scopes.inherited()),
        b"settings" => return call.new_text(&memory.script_settings.get()),
        b"enter" => thread.enter_scope(call.number(0)?, call.number(1)?),
        b"leave" => thread.leave_scope(call.number(0)?),
        b"setOwnerSource" => thread.scopes.owner_source = call.keep(0),
        b"report" => work::report(memory, thread.number, call.text(0)?),
        // SAFETY: the caller vouches for the place.
        b"draw" => unsafe { thread.report_draw() },
        // SAFETY: the caller vouches for the place.
        b"resource" => unsafe { thread.note_resource(call.number(0)?, call.text(1)?) },
        b"callback" => thread.note_callback(call.number(0)?),
        _ => {}
    }
    None
}

/// Declares Node's functions, which other programs lack, so they are looked up only when needed.
macro_rules! node_api {
    ($($name:ident($($type:ty),*);)*) => {
        struct Api { $($name: unsafe extern "C" fn(Env, $($type),*) -> Status),* }

        fn api() -> Option<&'static Api> {
            static API: OnceLock<Option<Api>> = OnceLock::new();
            // SAFETY: each has the signature that `js_native_api.h` gives.
            let find = || unsafe {
                Some(Api { $($name: exported(
                    CStr::from_bytes_until_nul(concat!("napi_", stringify!($name), "\0").as_bytes()).ok()?
                )?),* })
            };
            API.get_or_init(find).as_ref()
        }
    };
}

node_api! {
    create_function(*const c_char, usize, Callback, usize, *mut Handle);
    set_named_property(Handle, *const c_char, Handle);
    get_cb_info(Handle, *mut usize, *mut Handle, *mut Handle, *mut usize);
    create_int64(i64, *mut Handle);
    get_value_int64(Handle, *mut i64);
    create_string_utf8(*const u8, usize, *mut Handle);
    get_value_string_utf8(Handle, *mut u8, usize, *mut usize);
    create_reference(Handle, u32, *mut Handle);
    get_reference_value(Handle, *mut Handle);
    open_handle_scope(*mut Handle);
    close_handle_scope(Handle);
    call_function(Handle, Handle, usize, *const Handle, *mut Handle);
}

/// Makes a call that fills in its last argument.
fn result_of<T: Default>(call: impl FnOnce(*mut T) -> Status) -> Option<T> {
    let mut result = T::default();
    (call(&raw mut result) == 0).then_some(result)
}

/// A call from the script. It exists only while that lasts, so its handles are valid.
#[derive(Clone, Copy)]
struct Call {
    api: &'static Api,
    env: Env,
    arguments: [Handle; 2],
}

impl Call {
    fn number(self, index: usize) -> Option<u64> {
        // SAFETY: the handles are valid.
        let get = |out| unsafe { (self.api.get_value_int64)(self.env, self.arguments[index], out) };
        result_of(get).map(i64::cast_unsigned)
    }

    fn text(self, index: usize) -> Option<String> {
        let get = |buffer, room| {
            // SAFETY: the handles are valid, and the buffer is null or has the room that is passed.
            result_of(|out| unsafe {
                (self.api.get_value_string_utf8)(self.env, self.arguments[index], buffer, room, out)
            })
        };
        let mut bytes = vec![0; get(null_mut(), 0)? + 1];
        let length = get(bytes.as_mut_ptr(), bytes.len())?;
        Some(String::from_utf8_lossy(&bytes[..length]).into_owned())
    }

    fn keep(self, index: usize) -> Option<OwnerSource> {
        // SAFETY: the handles are valid.
        let keep =
            |out| unsafe { (self.api.create_reference)(self.env, self.arguments[index], 1, out) };
        Some(OwnerSource { env: self.env, reference: result_of(keep)? })
    }

    fn new_number(self, number: u64) -> Option<Handle> {
        // SAFETY: the handle is valid.
        result_of(|out| unsafe { (self.api.create_int64)(self.env, number.cast_signed(), out) })
    }

    fn new_text(self, text: &str) -> Option<Handle> {
        // SAFETY: the handle is valid, and the text has the length that is passed.
        result_of(|out| unsafe {
            (self.api.create_string_utf8)(self.env, text.as_ptr(), text.len(), out)
        })
    }
}

/// The hook's function that tells the current test.
#[derive(Clone, Copy)]
pub struct OwnerSource {
    env: Env,
    reference: Handle,
}

impl OwnerSource {
    /// A script of the thread that gave the function has called Node or an addon.
    pub unsafe fn call(self) -> Option<Scope> {
        let (api, env) = (api()?, self.env);
        // SAFETY: while a script runs, its environment lives and may be called back.
        unsafe {
            let handles = result_of(|out| (api.open_handle_scope)(env, out))?;
            let scope = result_of(|out| (api.get_reference_value)(env, self.reference, out))
                .and_then(|it| {
                    result_of(|out| (api.call_function)(env, it, it, 0, null_mut(), out))
                })
                .and_then(|answer| result_of(|out| (api.get_value_int64)(env, answer, out)));
            (api.close_handle_scope)(env, handles);
            scope.map(i64::cast_unsigned)
        }
    }
}

unsafe extern "C" fn dispatch(env: Env, info: Handle) -> Handle {
    let run = |thread: &mut LoopThread| {
        let mut call = Call { api: api()?, env, arguments: [null_mut(); 2] };
        let (arguments, mut count) = (call.arguments.as_mut_ptr(), call.arguments.len());
        // SAFETY: there is room for `count` arguments, and a script has called the addon.
        unsafe {
            let get =
                |out| (call.api.get_cb_info)(env, info, &mut count, arguments, null_mut(), out);
            let index: usize = result_of(get)?;
            answer(FUNCTIONS[index], call, thread)
        }
    };
    loop_thread::with_current(run).flatten().unwrap_or_default()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn napi_register_module_v1(env: Env, exports: Handle) -> Handle {
    let Some(api) = api().filter(|_| process::controlled().is_some()) else { return exports };
    for (index, name) in FUNCTIONS.iter().enumerate() {
        // SAFETY: Node passes valid handles, and the name is a C string of this length.
        unsafe {
            let (name, length) = (name.as_ptr(), name.count_bytes());
            result_of(|out| (api.create_function)(env, name, length, dispatch, index, out))
                .map(|function| (api.set_named_property)(env, exports, name, function));
        }
    }
    exports
}
