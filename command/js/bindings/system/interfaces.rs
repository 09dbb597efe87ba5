//! The addresses of the network interfaces that are up.

use std::ffi::CStr;
use std::net::IpAddr;

use rquickjs::convert::List;

/// The interface's name, the address, its mask, the mask's length, the scope, and whether it is loopback.
type Address = List<(String, String, String, u32, u32, bool)>;

pub(super) fn list() -> Vec<Address> {
    let (mut first, mut addresses) = (std::ptr::null_mut(), Vec::new());
    // SAFETY: on success the call gives a linked list of valid entries, which lives until it is freed
    // here. Nothing that is kept borrows from it.
    unsafe {
        if libc::getifaddrs(&mut first) == 0 {
            let entries = std::iter::successors(first.as_ref(), |entry| entry.ifa_next.as_ref());
            addresses.extend(entries.filter_map(|entry| describe(entry)));
            libc::freeifaddrs(first);
        }
    }
    addresses
}

/// # Safety
///
/// `entry` is from `getifaddrs`, and has not been freed.
unsafe fn describe(entry: &libc::ifaddrs) -> Option<Address> {
    let has = |flag: i32| entry.ifa_flags & flag.cast_unsigned() != 0;
    // SAFETY: such an entry has a name, and its addresses are null or whole.
    let (name, (address, scope), (mask, _)) =
        unsafe { (CStr::from_ptr(entry.ifa_name), ip(entry.ifa_addr)?, ip(entry.ifa_netmask)?) };
    let length = match mask {
        IpAddr::V4(mask) => mask.to_bits().count_ones(),
        IpAddr::V6(mask) => mask.to_bits().count_ones(),
    };
    let (name, is_loopback) = (name.to_string_lossy().into_owned(), has(libc::IFF_LOOPBACK));
    (has(libc::IFF_UP) && has(libc::IFF_RUNNING))
        .then(|| List((name, address.to_string(), mask.to_string(), length, scope, is_loopback)))
}

/// An IP address and its scope.
///
/// # Safety
///
/// `address` is null, or points to the whole struct that its family names.
unsafe fn ip(address: *const libc::sockaddr) -> Option<(IpAddr, u32)> {
    // SAFETY: each read is of the struct that the family names.
    unsafe {
        match i32::from(address.as_ref()?.sa_family) {
            libc::AF_INET => {
                let v4 = address.cast::<libc::sockaddr_in>().read_unaligned();
                Some((v4.sin_addr.s_addr.to_ne_bytes().into(), 0))
            }
            libc::AF_INET6 => {
                let v6 = address.cast::<libc::sockaddr_in6>().read_unaligned();
                Some((v6.sin6_addr.s6_addr.into(), v6.sin6_scope_id))
            }
            _ => None,
        }
    }
}
