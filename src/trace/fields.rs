//! The fields of one span or event, gathered so that they can be asked for by name.

use std::fmt::{self, Write};

use tracing::field::{Field, Visit};

#[derive(Default)]
pub(super) struct Fields {
    numbers: Vec<(&'static str, u64)>,
    texts: Vec<(&'static str, String)>,
}

impl Fields {
    pub fn number(&self, name: &str) -> Option<u64> {
        self.numbers.iter().find(|(field, _)| *field == name).map(|&(_, number)| number)
    }

    pub fn count(&self, name: &str) -> u64 {
        self.number(name).unwrap_or(0)
    }

    pub fn flag(&self, name: &str) -> bool {
        self.texts.iter().any(|(field, text)| *field == name && text == "true")
    }

    pub fn take_text(&mut self, name: &str) -> Option<String> {
        let index = self.texts.iter().position(|(field, _)| *field == name)?;
        Some(self.texts.remove(index).1)
    }

    pub fn take_string(&mut self, name: &str) -> String {
        self.take_text(name).unwrap_or_default()
    }

    /// `message`, then the fields that have not been taken, as `name=value`.
    pub fn after(self, mut message: String) -> String {
        let numbers = self.numbers.into_iter().map(|(name, number)| (name, number.to_string()));
        for (name, value) in numbers.chain(self.texts) {
            let _ = write!(message, " {name}={value}");
        }
        message
    }
}

impl Visit for Fields {
    fn record_u64(&mut self, field: &Field, value: u64) {
        self.numbers.push((field.name(), value));
    }

    fn record_str(&mut self, field: &Field, value: &str) {
        self.texts.push((field.name(), value.to_owned()));
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.texts.push((field.name(), format!("{value:?}")));
    }
}
