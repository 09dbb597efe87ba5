//! What `URL.createObjectURL` has registered, for a page and all its workers.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use crate::js::bindings::{Exports, with_bytes};
use crate::js::site::Answer;
use crate::js::{Bytes, Result, realm};

#[derive(Clone, Default)]
pub(super) struct ObjectUrls(Arc<Mutex<Registry>>);

#[derive(Default)]
struct Registry {
    count: u64,
    blobs: HashMap<String, Answer>,
}

fn with_registry<R>(action: impl FnOnce(&mut Registry) -> R) -> R {
    let urls = realm::current().state::<ObjectUrls>();
    action(&mut urls.0.lock().unwrap_or_else(PoisonError::into_inner))
}

pub(in crate::js::bindings) fn find(url: &str) -> Option<Answer> {
    with_registry(|registry| registry.blobs.get(url).cloned())
}

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("createObjectUrl", |bytes: Bytes, content_type: String| {
        with_registry(|registry| {
            // The URL comes from a counter and is not random, so that a simulated run can be
            // repeated.
            registry.count += 1;
            let url = format!("blob:null/00000000-0000-4000-8000-{:012x}", registry.count);
            let body = with_bytes(&bytes, <[u8]>::to_vec);
            registry.blobs.insert(url.clone(), Answer { status: 200, content_type, body });
            url
        })
    })?;
    exports.function("revokeObjectUrl", |url: String| {
        with_registry(|registry| drop(registry.blobs.remove(&url)));
    })?;
    exports.function("readObjectUrl", |url: String| {
        with_registry(|registry| {
            Some(String::from_utf8_lossy(&registry.blobs.get(&url)?.body).into_owned())
        })
    })
}
