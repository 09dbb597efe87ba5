//! Prints C++ that compiles only if the layouts and numbers in `hunt/preload` are those of the real
//! headers. It takes each number from the library's own source. `check-layouts.sh` runs it.

#![allow(dead_code, unused_macros, reason = "only the library's declarations are needed")]

#[path = "../hunt/preload/arch.rs"]
mod arch;
#[path = "../hunt/preload/libc.rs"]
mod libc;
#[path = "../hunt/preload/node/libuv.rs"]
mod libuv;
#[path = "../hunt/src/protocol.rs"]
mod protocol;
#[path = "../hunt/preload/node/v8.rs"]
mod v8;

/// `arch` replaces `clock_gettime` with a jump to this. Nothing here reads the clock.
mod clock {
    pub extern "C" fn clock_gettime_from() {
        std::process::abort()
    }
}

/// `libc` refers to this, in a function that is not called here.
mod descriptors {
    pub mod original {
        pub fn close(_: i32) {}
    }
}

use std::fmt::Display;
use std::mem::offset_of;

const HEADERS: &str = "cstddef ctime netdb.h sys/epoll.h sys/socket.h \
    sys/syscall.h type_traits uv.h v8.h";

fn require(theirs: &str, relation: &str, ours: impl Display, name: &str) {
    println!("static_assert({theirs} {relation} {ours}, \"{name}\");");
}

fn size_of_field<T, Field>(_: fn(T) -> Field) -> usize {
    size_of::<Field>()
}

/// Each field has the offset and the size of theirs.
macro_rules! fields {
    ($ours:ty, $theirs:literal, $($field:ident: $member:literal),*) => {$(
        let name = concat!(stringify!($ours), "::", stringify!($field));
        let (offset, size) = (offset_of!($ours, $field), size_of_field(|it: $ours| it.$field));
        require(concat!("offsetof(", $theirs, ", ", $member, ")"), "==", offset, name);
        require(concat!("sizeof(", $theirs, "::", $member, ")"), "==", size, name);
    )*};
}

/// How the size of their type relates to that of ours.
macro_rules! size {
    ($theirs:literal $relation:tt $ours:ty) => {
        let theirs = concat!("sizeof(", $theirs, ")");
        require(theirs, stringify!($relation), size_of::<$ours>(), stringify!($ours));
    };
}

macro_rules! numbers {
    ($($ours:path: $theirs:literal),* $(,)?) => {
        $(require($theirs, "==", $ours, stringify!($ours));)*
    };
}

fn main() {
    HEADERS.split(' ').for_each(|header| println!("#include <{header}>"));
    check_libuv();
    check_v8();
    check_linux();
}

fn check_libuv() {
    use libuv::{FileRequest, Link, LookupRequest, Work, WorkRequest};

    size!("uv__queue" == Link);
    fields!(Link, "uv__queue", next: "next", previous: "prev");
    size!("uv__work" == Work);
    fields!(Work, "uv__work", run: "work", done: "done", link: "wq");

    // Ours may end early, but a reference to one must not reach past the real request.
    size!("uv_fs_t" >= FileRequest);
    fields!(FileRequest, "uv_fs_t", operation: "fs_type", path: "path", fd: "file");
    fields!(FileRequest, "uv_fs_t", work: "work_req");
    size!("uv_getaddrinfo_t" >= LookupRequest);
    fields!(LookupRequest, "uv_getaddrinfo_t", work: "work_req", host: "hostname");
    size!("uv_work_t" >= WorkRequest);
    fields!(WorkRequest, "uv_work_t", work: "work_req");

    for request in ["uv_fs_t", "uv_getaddrinfo_t", "uv_work_t"] {
        let room = size_of::<[usize; libuv::REQUEST_WORDS]>();
        require(&format!("sizeof({request})"), "<=", room, "REQUEST_WORDS");
    }
    require("sizeof(addrinfo)", "==", size_of_val(&libuv::HINTS), "HINTS");
    require("AI_NUMERICHOST", "==", libuv::HINTS[0], "HINTS");
    for (number, name) in (1..).zip(libuv::FILE_OPERATIONS.split(' ')) {
        require(&format!("UV_FS_{}", name.to_uppercase()), "==", number, "FILE_OPERATIONS");
    }
}

fn check_v8() {
    use v8::{Location, RegisterState, SampleInfo, Utf8Value};

    size!("v8::Location" == Location);
    fields!(Location, "v8::Location", line: "line_number_", column: "column_number_");
    // Otherwise it would not be returned in a register.
    require("std::is_trivially_copyable_v<v8::Location>", "==", true, "Location");

    // We provide the memory of these three, so ours may be larger.
    size!("v8::String::Utf8Value" <= Utf8Value);
    fields!(Utf8Value, "v8::String::Utf8Value", text: "str_");
    size!("v8::RegisterState" <= RegisterState);
    fields!(RegisterState, "v8::RegisterState", stack_pointer: "sp");
    size!("v8::SampleInfo" <= SampleInfo);
    fields!(SampleInfo, "v8::SampleInfo", external_callback: "external_callback_entry");
    let (offset, size) = (offset_of!(SampleInfo, state), size_of_field(|it: SampleInfo| it.state));
    require("offsetof(v8::SampleInfo, vm_state)", "==", offset, "SampleInfo::state");
    require("sizeof(v8::StateTag)", ">=", size, "SampleInfo::state");

    numbers! {
        v8::FRAMES_OF_ALL_CONTEXTS: "v8::StackTrace::kExposeFramesAcrossSecurityOrigins",
        v8::TAG_JS: "v8::JS",
        v8::TAG_EXTERNAL: "v8::EXTERNAL",
        v8::TAG_ATOMICS_WAIT: "v8::ATOMICS_WAIT",
        v8::TAG_IDLE: "v8::IDLE",
    }
    // Node 24 has V8 13, which lacks this one.
    println!("#if V8_MAJOR_VERSION >= 14");
    numbers!(v8::TAG_IDLE_EXTERNAL: "v8::IDLE_EXTERNAL");
    println!("#endif");
}

fn check_linux() {
    use arch::EpollEvent;
    use libc::{MessageHeader, Timespec};

    size!("epoll_event" == EpollEvent);
    fields!(EpollEvent, "epoll_event", events: "events", data: "data");
    size!("timespec" == Timespec);
    fields!(Timespec, "timespec", seconds: "tv_sec", nanos: "tv_nsec");
    size!("msghdr" == MessageHeader);
    fields!(MessageHeader, "msghdr", address: "msg_name", address_length: "msg_namelen");
    fields!(MessageHeader, "msghdr", buffers: "msg_iov", buffer_count: "msg_iovlen");
    fields!(MessageHeader, "msghdr", control: "msg_control", control_length: "msg_controllen");
    fields!(MessageHeader, "msghdr", flags: "msg_flags");
    numbers! {
        arch::SYS_CLOSE: "SYS_close",
        arch::SYS_GETTID: "SYS_gettid",
        arch::SYS_FUTEX: "SYS_futex",
        arch::SYS_COPY_FILE_RANGE: "SYS_copy_file_range",
        arch::SYS_STATX: "SYS_statx",
        arch::SYS_IO_URING_SETUP: "SYS_io_uring_setup",
    }
}
