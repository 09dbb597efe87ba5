//! Mirrors of the engine's private structs and enums, for what it has no API to tell.
//!
//! Nothing outside this folder knows the engine's layout. Each file asks [`is_known_engine`] before
//! it relies on a mirror, and only ever reads through one.

pub(super) mod iterators;
pub(super) mod promise_functions;
pub(super) mod queued_jobs;
pub(super) mod reactions;

use std::ffi::CStr;

use rquickjs::qjs;

/// Change this only after comparing each mirror with the new version's `quickjs.c`.
const KNOWN_ENGINE: &CStr = c"0.18.0";

fn is_known_engine() -> bool {
    // SAFETY: the version is a static string.
    KNOWN_ENGINE == unsafe { CStr::from_ptr(qjs::JS_GetVersion()) }
}

/// `struct list_head`. A list is a ring through its head.
#[repr(C)]
struct Link {
    previous: *const Link,
    next: *const Link,
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_engine_is_the_version_that_is_mirrored() {
        assert!(super::is_known_engine(), "compare each mirror with the new engine's source");
    }
}
