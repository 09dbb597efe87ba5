//! The parts of V8's public C++ API that are needed, found by their mangled names.
//!
//! The names and layouts are the same in Node 20 to 26. A process that lacks any of the names is
//! left alone, and `hunt` says so. `tools/check-layouts.sh` compares the layouts with the headers.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::{NonNull, null_mut};

use crate::libc::{exported, text_at};

/// Deep enough to find the user's code under a few packages.
pub const MAX_FRAMES: c_int = 32;
/// Test runners run the user's code in contexts of their own.
pub const FRAMES_OF_ALL_CONTEXTS: c_int = 1 << 8;

// From `v8::StateTag`.
pub const TAG_JS: u16 = 0;
pub const TAG_EXTERNAL: u16 = 6;
pub const TAG_ATOMICS_WAIT: u16 = 7;
pub const TAG_IDLE: u16 = 8;
pub const TAG_IDLE_EXTERNAL: u16 = 10;

/// A `v8::Local`, or a pointer to an isolate. Null is the empty handle.
type Handle = *mut c_void;
type Getter<T> = unsafe extern "C" fn(Handle) -> T;
type Interrupt = unsafe extern "C" fn(Handle, *mut c_void);
type EntropySource = unsafe extern "C" fn(*mut u8, usize) -> bool;

#[repr(C)]
pub struct Location {
    pub line: c_int,
    pub column: c_int,
}

#[derive(Default)]
#[repr(C)]
pub struct RegisterState {
    program_counter: usize,
    pub stack_pointer: usize,
    rest: [usize; 6],
}

#[derive(Default)]
#[repr(C)]
pub struct SampleInfo {
    frame_count: usize,
    pub external_callback: usize,
    contexts: [usize; 2],
    /// In Node 20, the low half of an `int`.
    pub state: u16,
    after_state: [usize; 4],
}

#[repr(C)]
pub struct Utf8Value {
    pub text: *const c_char,
    length: usize,
}

/// What the thread is doing, from `v8::StateTag`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    /// JavaScript, or a function of Node that optimised or cached code called directly.
    Script,
    /// Node's own C++, whether a script called it or the loop did.
    External {
        is_called_by_script: bool,
    },
    AtomicsWait,
    Idle,
    /// Collecting garbage, compiling, and so on.
    Engine,
}

impl State {
    /// Whether a script is running, or a function of Node that it has called.
    pub fn is_in_script(self) -> bool {
        matches!(self, Self::Script | Self::External { is_called_by_script: true })
    }
}

pub struct V8 {
    current_isolate: unsafe extern "C" fn() -> Handle,
    stack_sample: unsafe extern "C" fn(Handle, &RegisterState, *mut c_void, usize, &mut SampleInfo),
    request_interrupt: unsafe extern "C" fn(Handle, Interrupt, *mut c_void),
    set_entropy_source: unsafe extern "C" fn(EntropySource),
    tracing_controller: unsafe extern "C" fn() -> *mut c_void,
    current_event_loop: Getter<*mut c_void>,
    current_script_name: Getter<Handle>,
    current_stack: unsafe extern "C" fn(Handle, c_int, c_int) -> Handle,
    frame_count: Getter<c_int>,
    frame: unsafe extern "C" fn(Handle, Handle, u32) -> Handle,
    script_id: Getter<c_int>,
    script_name: Getter<Handle>,
    source_map_url: Getter<Handle>,
    function_name: Getter<Handle>,
    location: Getter<Location>,
    /// The last argument is for Node 24, and the others ignore it.
    new_utf8: unsafe extern "C" fn(&mut Utf8Value, Handle, Handle, c_int),
    drop_utf8: unsafe extern "C" fn(&mut Utf8Value),
}

impl V8 {
    pub fn find() -> Option<Self> {
        // SAFETY: each field has the signature that its mangled name spells out.
        unsafe {
            Some(Self {
                stack_sample: exported(
                    c"_ZN2v87Isolate14GetStackSampleERKNS_13RegisterStateEPPvmPNS_10SampleInfoE",
                )?,
                current_isolate: exported(c"_ZN2v87Isolate13TryGetCurrentEv")?,
                request_interrupt: exported(c"_ZN2v87Isolate16RequestInterruptEPFvPS0_PvES2_")?,
                set_entropy_source: exported(c"_ZN2v82V816SetEntropySourceEPFbPhmE")?,
                tracing_controller: exported(c"_ZN4node20GetTracingControllerEv")?,
                current_event_loop: exported(c"_ZN4node19GetCurrentEventLoopEPN2v87IsolateE")?,
                current_script_name: exported(
                    c"_ZN2v810StackTrace28CurrentScriptNameOrSourceURLEPNS_7IsolateE",
                )?,
                current_stack: exported(
                    c"_ZN2v810StackTrace17CurrentStackTraceEPNS_7IsolateEiNS0_17StackTraceOptionsE",
                )?,
                frame_count: exported(c"_ZNK2v810StackTrace13GetFrameCountEv")?,
                frame: exported(c"_ZNK2v810StackTrace8GetFrameEPNS_7IsolateEj")?,
                script_id: exported(c"_ZNK2v810StackFrame11GetScriptIdEv")?,
                script_name: exported(c"_ZNK2v810StackFrame24GetScriptNameOrSourceURLEv")?,
                source_map_url: exported(c"_ZNK2v810StackFrame25GetScriptSourceMappingURLEv")?,
                function_name: exported(c"_ZNK2v810StackFrame15GetFunctionNameEv")?,
                location: exported(c"_ZNK2v810StackFrame11GetLocationEv")?,
                new_utf8: exported(c"_ZN2v86String9Utf8ValueC1EPNS_7IsolateENS_5LocalINS_5ValueEEE")
                    .or_else(|| {
                        exported(c"_ZN2v86String9Utf8ValueC1EPNS_7IsolateENS_5LocalINS_5ValueEEENS0_12WriteOptionsE")
                    })?,
                drop_utf8: exported(c"_ZN2v86String9Utf8ValueD1Ev")?,
            })
        }
    }

    /// The isolate that this thread has entered.
    pub fn isolate(&'static self) -> Option<Isolate> {
        // SAFETY: it only reads a thread-local variable.
        NonNull::new(unsafe { (self.current_isolate)() }).map(|handle| Isolate { v8: self, handle })
    }

    pub fn set_entropy_source(&self, source: EntropySource) {
        // SAFETY: it stores the pointer under a lock.
        unsafe { (self.set_entropy_source)(source) }
    }
}

/// Only for the hook that asked for it, on the same thread.
#[derive(Clone, Copy)]
pub struct Isolate {
    v8: &'static V8,
    handle: NonNull<c_void>,
}

impl Isolate {
    pub fn state(self) -> State {
        // With the stack pointer above every frame, V8 walks none of them.
        let registers = RegisterState { stack_pointer: usize::MAX, ..RegisterState::default() };
        let mut info = SampleInfo::default();
        // SAFETY: profilers call this from signal handlers, so it is sound at any moment.
        unsafe {
            (self.v8.stack_sample)(self.handle.as_ptr(), &registers, null_mut(), 0, &mut info)
        };
        match info.state {
            TAG_JS => State::Script,
            TAG_EXTERNAL => State::External { is_called_by_script: info.external_callback != 0 },
            TAG_ATOMICS_WAIT => State::AtomicsWait,
            TAG_IDLE | TAG_IDLE_EXTERNAL => State::Idle,
            _ => State::Engine,
        }
    }

    /// Has V8 call `callback` at the script's next function call or turn of a loop.
    pub fn interrupt(self, callback: Interrupt) {
        // SAFETY: it only queues the callback.
        unsafe { (self.v8.request_interrupt)(self.handle.as_ptr(), callback, null_mut()) }
    }

    /// Node's `uv_loop_t` for this thread, or null. Only for use inside a poll.
    pub unsafe fn event_loop(self) -> *mut c_void {
        // SAFETY: the engine is at rest while its loop polls.
        unsafe { (self.v8.current_event_loop)(self.handle.as_ptr()) }
    }

    /// The JavaScript stack, innermost frame first.
    ///
    /// This allocates on V8's heap, so the caller must be in an interrupt, or in a function of Node
    /// that a script has called. `Date.now` is not such a function.
    pub unsafe fn stack(self) -> impl Iterator<Item = StackFrame> {
        let (v8, isolate) = (self.v8, self.handle.as_ptr());
        // SAFETY: in both places a handle scope is open, which frees the handles. The "fast calls"
        // of Node 20 and 22 must not allocate, and there V8 sees no script.
        // `process.exit` shuts V8 down under the script, and starts with the tracing controller.
        let (stack, count) = unsafe {
            if (v8.tracing_controller)().is_null() || (v8.current_script_name)(isolate).is_null() {
                (null_mut(), 0)
            } else {
                let stack = (v8.current_stack)(isolate, MAX_FRAMES, FRAMES_OF_ALL_CONTEXTS);
                (stack, (v8.frame_count)(stack) as u32)
            }
        };
        // SAFETY: the index is below the count.
        let frame = move |index| unsafe { (v8.frame)(stack, isolate, index) };
        (0..count).map(move |index| StackFrame { isolate: self, handle: frame(index) })
    }
}

/// Only for the hook that asked for the stack.
#[derive(Clone, Copy)]
pub struct StackFrame {
    isolate: Isolate,
    handle: Handle,
}

impl StackFrame {
    fn get<T>(self, getter: Getter<T>) -> T {
        // SAFETY: the handle lives until the hook returns, and each getter is a method of its class.
        unsafe { getter(self.handle) }
    }

    fn get_text(self, getter: Getter<Handle>) -> String {
        let (v8, string) = (self.isolate.v8, self.get(getter));
        let mut value = Utf8Value { text: std::ptr::null(), length: 0 };
        // SAFETY: the constructor takes an empty handle too, and the text is copied before it is freed.
        unsafe {
            (v8.new_utf8)(&mut value, self.isolate.handle.as_ptr(), string, 0);
            let text = text_at(value.text);
            (v8.drop_utf8)(&mut value);
            text
        }
    }

    pub fn script_id(self) -> c_int {
        self.get(self.isolate.v8.script_id)
    }

    pub fn location(self) -> Location {
        self.get(self.isolate.v8.location)
    }

    pub fn script_name(self) -> String {
        self.get_text(self.isolate.v8.script_name)
    }

    pub fn function_name(self) -> String {
        self.get_text(self.isolate.v8.function_name)
    }

    pub fn source_map_url(self) -> String {
        self.get_text(self.isolate.v8.source_map_url)
    }
}
