//! Puts the library back for a program that this process becomes, or has a shell run.
//!
//! Inside libc these functions call each other directly, so each needs a hook of its own. None may
//! set `environ`, which the child of a `vfork` shares with its parent.

use std::ffi::{c_char, c_int, c_void};

use crate::environment::{
    Strings, current, entries, with_library, with_library_in_every_model, with_library_in_shell,
};

type Text = *const c_char;

hooks! {
    fn execve(path: Text, arguments: Strings, given: Strings) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe { with_library_in_every_model(given, |with| original::execve(path, arguments, with)) }
    }

    fn execvpe(file: Text, arguments: Strings, given: Strings) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe { with_library(given, |with| original::execvpe(file, arguments, with)) }
    }

    fn fexecve(fd: c_int, arguments: Strings, given: Strings) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe { with_library(given, |with| original::fexecve(fd, arguments, with)) }
    }

    fn execveat(folder: c_int, path: Text, arguments: Strings, given: Strings, flags: c_int) -> c_int {
        // SAFETY: the arguments are the caller's.
        unsafe { with_library(given, |with| original::execveat(folder, path, arguments, with, flags)) }
    }

    fn system(command: Text) -> c_int {
        // SAFETY: the argument is the caller's.
        unsafe { with_library_in_shell(command, |with| original::system(with)) }
    }

    fn popen(command: Text, mode: Text) -> *mut c_void {
        // SAFETY: the arguments are the caller's.
        unsafe { with_library_in_shell(command, |with| original::popen(with, mode)) }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn execvp(file: Text, arguments: Strings) -> c_int {
    // SAFETY: the arguments are the caller's.
    unsafe {
        with_library_in_every_model(current(), |with| original::execvpe(file, arguments, with))
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn execv(path: Text, arguments: Strings) -> c_int {
    // SAFETY: the arguments are the caller's.
    unsafe { with_library(current(), |with| original::execve(path, arguments, with)) }
}

variadic_hook!(execl => execl_with_list);
variadic_hook!(execlp => execlp_with_list);
variadic_hook!(execle => execle_with_list);

unsafe extern "C" fn execl_with_list(path: Text, arguments: Strings) -> c_int {
    // SAFETY: the arguments are the caller's.
    unsafe { with_library(current(), |with| original::execve(path, arguments, with)) }
}

unsafe extern "C" fn execlp_with_list(file: Text, arguments: Strings) -> c_int {
    // SAFETY: the arguments are the caller's.
    unsafe { with_library(current(), |with| original::execvpe(file, arguments, with)) }
}

unsafe extern "C" fn execle_with_list(path: Text, arguments: Strings) -> c_int {
    // SAFETY: the arguments are the caller's, and the environment follows the null that ends them.
    unsafe {
        let given = arguments.add(entries(arguments).count() + 1).cast::<Strings>().read();
        with_library(given, |with| original::execve(path, arguments, with))
    }
}
