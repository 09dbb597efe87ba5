//! System errors. A binding hands one to JavaScript as libuv does: a negative number.

use std::io;

use rquickjs::convert::List;

use super::Exports;
use crate::js::Result;

/// libuv's own number for an error that the system has none for.
const UNKNOWN: i32 = -4094;

/// The errors that Node has names for. libuv numbers those that are not the system's itself.
const KNOWN: &[(i32, &str, &str)] = &[
    (-libc::E2BIG, "E2BIG", "argument list too long"),
    (-libc::EACCES, "EACCES", "permission denied"),
    (-libc::EADDRINUSE, "EADDRINUSE", "address already in use"),
    (-libc::EADDRNOTAVAIL, "EADDRNOTAVAIL", "address not available"),
    (-libc::EAFNOSUPPORT, "EAFNOSUPPORT", "address family not supported"),
    (-libc::EAGAIN, "EAGAIN", "resource temporarily unavailable"),
    (-3000, "EAI_ADDRFAMILY", "address family not supported"),
    (-3001, "EAI_AGAIN", "temporary failure"),
    (-3002, "EAI_BADFLAGS", "bad ai_flags value"),
    (-3013, "EAI_BADHINTS", "invalid value for hints"),
    (-3003, "EAI_CANCELED", "request canceled"),
    (-3004, "EAI_FAIL", "permanent failure"),
    (-3005, "EAI_FAMILY", "ai_family not supported"),
    (-3006, "EAI_MEMORY", "out of memory"),
    (-3007, "EAI_NODATA", "no address"),
    (-3008, "EAI_NONAME", "unknown node or service"),
    (-3009, "EAI_OVERFLOW", "argument buffer overflow"),
    (-3014, "EAI_PROTOCOL", "resolved protocol is unknown"),
    (-3010, "EAI_SERVICE", "service not available for socket type"),
    (-3011, "EAI_SOCKTYPE", "socket type not supported"),
    (-libc::EALREADY, "EALREADY", "connection already in progress"),
    (-libc::EBADF, "EBADF", "bad file descriptor"),
    (-libc::EBUSY, "EBUSY", "resource busy or locked"),
    (-libc::ECANCELED, "ECANCELED", "operation canceled"),
    (-4080, "ECHARSET", "invalid Unicode character"),
    (-libc::ECONNABORTED, "ECONNABORTED", "software caused connection abort"),
    (-libc::ECONNREFUSED, "ECONNREFUSED", "connection refused"),
    (-libc::ECONNRESET, "ECONNRESET", "connection reset by peer"),
    (-libc::EDESTADDRREQ, "EDESTADDRREQ", "destination address required"),
    (-libc::EEXIST, "EEXIST", "file already exists"),
    (-libc::EFAULT, "EFAULT", "bad address in system call argument"),
    (-libc::EFBIG, "EFBIG", "file too large"),
    (-libc::EHOSTUNREACH, "EHOSTUNREACH", "host is unreachable"),
    (-libc::EINTR, "EINTR", "interrupted system call"),
    (-libc::EINVAL, "EINVAL", "invalid argument"),
    (-libc::EIO, "EIO", "i/o error"),
    (-libc::EISCONN, "EISCONN", "socket is already connected"),
    (-libc::EISDIR, "EISDIR", "illegal operation on a directory"),
    (-libc::ELOOP, "ELOOP", "too many symbolic links encountered"),
    (-libc::EMFILE, "EMFILE", "too many open files"),
    (-libc::EMSGSIZE, "EMSGSIZE", "message too long"),
    (-libc::ENAMETOOLONG, "ENAMETOOLONG", "name too long"),
    (-libc::ENETDOWN, "ENETDOWN", "network is down"),
    (-libc::ENETUNREACH, "ENETUNREACH", "network is unreachable"),
    (-libc::ENFILE, "ENFILE", "file table overflow"),
    (-libc::ENOBUFS, "ENOBUFS", "no buffer space available"),
    (-libc::ENODEV, "ENODEV", "no such device"),
    (-libc::ENOENT, "ENOENT", "no such file or directory"),
    (-libc::ENOMEM, "ENOMEM", "not enough memory"),
    #[cfg(target_os = "linux")]
    (-libc::ENONET, "ENONET", "machine is not on the network"),
    (-libc::ENOPROTOOPT, "ENOPROTOOPT", "protocol not available"),
    (-libc::ENOSPC, "ENOSPC", "no space left on device"),
    (-libc::ENOSYS, "ENOSYS", "function not implemented"),
    (-libc::ENOTCONN, "ENOTCONN", "socket is not connected"),
    (-libc::ENOTDIR, "ENOTDIR", "not a directory"),
    (-libc::ENOTEMPTY, "ENOTEMPTY", "directory not empty"),
    (-libc::ENOTSOCK, "ENOTSOCK", "socket operation on non-socket"),
    (-libc::ENOTSUP, "ENOTSUP", "operation not supported on socket"),
    (-libc::EOVERFLOW, "EOVERFLOW", "value too large for defined data type"),
    (-libc::EPERM, "EPERM", "operation not permitted"),
    (-libc::EPIPE, "EPIPE", "broken pipe"),
    (-libc::EPROTO, "EPROTO", "protocol error"),
    (-libc::EPROTONOSUPPORT, "EPROTONOSUPPORT", "protocol not supported"),
    (-libc::EPROTOTYPE, "EPROTOTYPE", "protocol wrong type for socket"),
    (-libc::ERANGE, "ERANGE", "result too large"),
    (-libc::EROFS, "EROFS", "read-only file system"),
    (-libc::ESHUTDOWN, "ESHUTDOWN", "cannot send after transport endpoint shutdown"),
    (-libc::ESPIPE, "ESPIPE", "invalid seek"),
    (-libc::ESRCH, "ESRCH", "no such process"),
    (-libc::ETIMEDOUT, "ETIMEDOUT", "connection timed out"),
    (-libc::ETXTBSY, "ETXTBSY", "text file is busy"),
    (-libc::EXDEV, "EXDEV", "cross-device link not permitted"),
    (UNKNOWN, "UNKNOWN", "unknown error"),
    (-4095, "EOF", "end of file"),
    (-libc::ENXIO, "ENXIO", "no such device or address"),
    (-libc::EMLINK, "EMLINK", "too many links"),
    (-libc::EHOSTDOWN, "EHOSTDOWN", "host is down"),
    #[cfg(target_os = "linux")]
    (-libc::EREMOTEIO, "EREMOTEIO", "remote I/O error"),
    (-libc::ENOTTY, "ENOTTY", "inappropriate ioctl for device"),
    (-4028, "EFTYPE", "inappropriate file type or format"),
    (-libc::EILSEQ, "EILSEQ", "illegal byte sequence"),
    (-libc::ESOCKTNOSUPPORT, "ESOCKTNOSUPPORT", "socket type not supported"),
    (-libc::ENODATA, "ENODATA", "no data available"),
    #[cfg(target_os = "linux")]
    (-libc::EUNATCH, "EUNATCH", "protocol driver not attached"),
    (-libc::ENOEXEC, "ENOEXEC", "exec format error"),
];

macro_rules! with_numbers {
    ($($name:ident)+) => { &[$((stringify!($name), libc::$name)),+] };
}

/// The errors of POSIX, which are not the same set.
const CONSTANTS: &[(&str, i32)] = with_numbers! {
    E2BIG EACCES EADDRINUSE EADDRNOTAVAIL EAFNOSUPPORT EAGAIN EALREADY EBADF EBADMSG EBUSY ECANCELED
    ECHILD ECONNABORTED ECONNREFUSED ECONNRESET EDEADLK EDESTADDRREQ EDOM EDQUOT EEXIST EFAULT EFBIG
    EHOSTUNREACH EIDRM EILSEQ EINPROGRESS EINTR EINVAL EIO EISCONN EISDIR ELOOP EMFILE EMLINK
    EMSGSIZE EMULTIHOP ENAMETOOLONG ENETDOWN ENETRESET ENETUNREACH ENFILE ENOBUFS ENODATA ENODEV
    ENOENT ENOEXEC ENOLCK ENOLINK ENOMEM ENOMSG ENOPROTOOPT ENOSPC ENOSR ENOSTR ENOSYS ENOTCONN
    ENOTDIR ENOTEMPTY ENOTSOCK ENOTSUP ENOTTY ENXIO EOPNOTSUPP EOVERFLOW EPERM EPIPE EPROTO
    EPROTONOSUPPORT EPROTOTYPE ERANGE EROFS ESPIPE ESRCH ESTALE ETIME ETIMEDOUT ETXTBSY EWOULDBLOCK
    EXDEV
};

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("constants", || Vec::from_iter(CONSTANTS.iter().copied().map(List)))?;
    exports.function("describe", |number: i32| {
        let known = KNOWN.iter().find(|(known, ..)| *known == number);
        known.map(|&(_, code, meaning)| vec![code, meaning])
    })?;
    exports.function("numbers", || Vec::from_iter(KNOWN.iter().map(|(number, ..)| *number)))
}

pub(super) fn of(error: &io::Error) -> i32 {
    error.raw_os_error().map_or(UNKNOWN, |number| -number)
}

/// 0 for success.
pub(super) fn status<T>(result: &io::Result<T>) -> i32 {
    result.as_ref().err().map_or(0, of)
}
