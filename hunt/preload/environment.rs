//! Keeps this library out of the environment that a program sees, and in that of its children.
//!
//! Each process takes the two variables out as it starts. It puts them back for each program that
//! it runs, even one that is given an empty environment.

use std::ffi::{CStr, CString, c_char, c_int};
use std::sync::OnceLock;

use crate::libc::{self, AT_FDCWD, keeping_errno};
use crate::protocol::{MEMORY_VARIABLE, RunMemory};
use crate::spawn;

const PRELOAD_VARIABLE: &str = "LD_PRELOAD";
const R_OK: c_int = 4;
const AT_EACCESS: c_int = 0x200;

/// Null, or a list of C strings that ends with null.
pub type Strings = *const *const c_char;

struct Hidden {
    library: String,
    variable: String,
    is_first_model: bool,
}

static HIDDEN: OnceLock<Hidden> = OnceLock::new();

/// The list must outlive the result.
pub unsafe fn entries<'a>(list: Strings) -> impl Iterator<Item = &'a CStr> {
    // SAFETY: the caller vouches for the list, which is read up to its end.
    (0..).map_while(move |index| unsafe {
        let entry = if list.is_null() { std::ptr::null() } else { *list.add(index) };
        (!entry.is_null()).then(|| CStr::from_ptr(entry))
    })
}

fn name_and_value(entry: &CStr) -> Option<(&str, &str)> {
    entry.to_str().ok()?.split_once('=')
}

fn new_entry(name: &str, value: &str) -> CString {
    CString::new(format!("{name}={value}")).unwrap_or_default()
}

pub fn current() -> Strings {
    // SAFETY: a program that starts another must not change its environment meanwhile.
    unsafe { libc::environ }
}

/// The list that the kernel made stays as it is. Go reads that one, and starts its children past
/// libc, so they still get the library. `variable` is the value of [`MEMORY_VARIABLE`].
pub fn hide(memory: &RunMemory, variable: &str) {
    let Hidden { library, .. } = HIDDEN.get_or_init(|| Hidden {
        library: memory.library_path.get(),
        variable: variable.to_owned(),
        is_first_model: memory.is_first_model(),
    });
    let shown = |entry: &CStr| match name_and_value(entry) {
        Some((MEMORY_VARIABLE, _)) => None,
        Some((PRELOAD_VARIABLE, list)) => {
            let others = Vec::from_iter(list.split(':').filter(|other| other != library)).join(":");
            (!others.is_empty())
                .then(|| new_entry(PRELOAD_VARIABLE, &others).into_raw().cast_const())
        }
        _ => Some(entry.as_ptr()),
    };
    // SAFETY: the process is still being loaded, so it has no other thread. The list is never freed.
    unsafe {
        let list = Vec::from_iter(entries(current()).filter_map(shown).chain([std::ptr::null()]));
        libc::environ = list.leak().as_mut_ptr();
    }
}

/// What the next child is to get. After a change of user or of root folder it could not open the
/// library, and the loader would complain on the child's standard error.
fn within_reach() -> Option<&'static Hidden> {
    let hidden = HIDDEN.get()?;
    let library = CString::new(hidden.library.as_str()).ok()?;
    // SAFETY: the path is a C string.
    let may_read = |flags| unsafe { libc::faccessat(AT_FDCWD, library.as_ptr(), R_OK, flags) } == 0;
    keeping_errno(|| may_read(0) && may_read(AT_EACCESS)).then_some(hidden)
}

fn is_first_model() -> bool {
    HIDDEN.get().is_some_and(|hidden| hidden.is_first_model)
}

/// Calls `start` with a copy of the environment `given` that loads this library.
pub unsafe fn with_library<T>(given: Strings, start: impl FnOnce(Strings) -> T) -> T {
    match is_first_model() {
        true => start(given),
        // SAFETY: the caller vouches for the list.
        false => unsafe { with_library_in_every_model(given, start) },
    }
}

/// The same, for the calls that `h1-` tokens know.
pub unsafe fn with_library_in_every_model<T>(
    given: Strings,
    start: impl FnOnce(Strings) -> T,
) -> T {
    let Some(hidden) = within_reach() else { return start(given) };
    let (mut list, mut preload) = (Vec::new(), hidden.library.clone());
    // SAFETY: the caller vouches for the list.
    for entry in unsafe { entries(given) } {
        match name_and_value(entry) {
            Some((PRELOAD_VARIABLE, others)) => preload = format!("{preload}:{others}"),
            // The command is itself a `hunt`, and this child is for that one to control.
            Some((MEMORY_VARIABLE, _)) => return start(given),
            _ => list.push(entry.as_ptr()),
        }
    }
    let variable = spawn::variable_for_child(&hidden.variable);
    let added = [new_entry(PRELOAD_VARIABLE, &preload), new_entry(MEMORY_VARIABLE, &variable)];
    list.extend(added.iter().map(|entry| entry.as_ptr()).chain([std::ptr::null()]));
    start(list.as_ptr())
}

/// Calls `start` with a shell command that loads this library into what `command` runs. That is for
/// the functions that take no environment. `command` is null or a C string.
pub unsafe fn with_library_in_shell<T>(
    command: *const c_char,
    start: impl FnOnce(*const c_char) -> T,
) -> T {
    let hidden = within_reach().filter(|_| !command.is_null() && !is_first_model());
    let Some(Hidden { library, variable, .. }) = hidden else { return start(command) };
    let variable = spawn::variable_for_child(variable);
    let exports = format!(
        "export LD_PRELOAD=\"{library}${{LD_PRELOAD:+:$LD_PRELOAD}}\" {MEMORY_VARIABLE}='{variable}'; "
    );
    // SAFETY: the caller vouches for the command.
    let whole =
        [exports.as_bytes(), unsafe { CStr::from_ptr(command) }.to_bytes_with_nul()].concat();
    start(whole.as_ptr().cast())
}
