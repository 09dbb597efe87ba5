//! The URL standard's parser and setters, its query strings and its percent-decoding.

use percent_encoding::percent_decode_str;
use rquickjs::convert::List;
use url::{Url, quirks};

use super::Exports;
use crate::js::Result;

pub(super) fn define(exports: &Exports) -> Result {
    exports.function("parse", parse)?;
    exports.function("update", update)?;
    exports.function("parseQuery", parse_query)?;
    exports.function("serializeQuery", serialize_query)?;
    exports.function("percentDecode", |text: String| {
        percent_decode_str(&text).decode_utf8_lossy().into_owned()
    })
}

fn parse_query(query: String) -> Vec<Vec<String>> {
    let pairs = form_urlencoded::parse(query.as_bytes()).into_owned();
    pairs.map(|(name, value)| vec![name, value]).collect()
}

fn serialize_query(pairs: Vec<List<(String, String)>>) -> String {
    let pairs = pairs.into_iter().map(|List(pair)| pair);
    form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish()
}

fn parse(input: String, base: Option<String>) -> Option<Vec<String>> {
    let base = base.as_deref().map(Url::parse).transpose().ok()?;
    Url::options().base_url(base.as_ref()).parse(&input).ok().as_ref().map(parts)
}

fn update(href: String, part: String, value: String) -> Option<Vec<String>> {
    let mut url = Url::parse(&href).ok()?;
    match &*part {
        "protocol" => quirks::set_protocol(&mut url, &value).ok()?,
        "username" => quirks::set_username(&mut url, &value).ok()?,
        "password" => quirks::set_password(&mut url, &value).ok()?,
        "host" => quirks::set_host(&mut url, &value).ok()?,
        "hostname" => quirks::set_hostname(&mut url, &value).ok()?,
        "port" => quirks::set_port(&mut url, &value).ok()?,
        "pathname" => quirks::set_pathname(&mut url, &value),
        "search" => quirks::set_search(&mut url, &value),
        "hash" => quirks::set_hash(&mut url, &value),
        _ => return None,
    }
    Some(parts(&url))
}

fn parts(url: &Url) -> Vec<String> {
    let parts = [
        url.as_str(),
        &quirks::origin(url),
        quirks::protocol(url),
        quirks::username(url),
        quirks::password(url),
        quirks::host(url),
        quirks::hostname(url),
        quirks::port(url),
        quirks::pathname(url),
        quirks::search(url),
        quirks::hash(url),
    ];
    parts.map(String::from).into()
}
