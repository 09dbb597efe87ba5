//! JSON as a table of its distinct values. A step mostly repeats the one before, so this is many times smaller.
//!
//! A row is a string, number, boolean or null as it is, a list as `[null, ...items]`, or an object as
//! `[keys, ...values]`. Items, values and the list of keys are the numbers of earlier rows. The last row is the whole.

use std::collections::HashMap;

use serde_json::Value;

/// The table for `value`, as JSON. `unpack` in recording.js reads it.
pub(super) fn pack(value: &Value) -> String {
    let mut table = Table::default();
    table.add(value);
    let mut rows = vec![""; table.numbers.len()];
    for (row, &number) in &table.numbers {
        rows[number] = row;
    }
    format!("[{}]", rows.join(","))
}

#[derive(Default)]
struct Table<'a> {
    numbers: HashMap<String, usize>,
    /// Objects come in a few shapes, so this saves adding the same keys again for each.
    shapes: HashMap<Vec<&'a str>, usize>,
}

impl<'a> Table<'a> {
    fn add(&mut self, value: &'a Value) -> usize {
        let row = match value {
            Value::Array(items) => compound(None, items.iter().map(|item| self.add(item))),
            Value::Object(fields) => {
                let keys = self.add_keys(fields.keys().map(String::as_str).collect());
                compound(Some(keys), fields.values().map(|field| self.add(field)))
            }
            scalar => scalar.to_string(),
        };
        self.number(row)
    }

    fn add_keys(&mut self, keys: Vec<&'a str>) -> usize {
        if let Some(&number) = self.shapes.get(&keys) {
            return number;
        }
        let row = compound(None, keys.iter().map(|&key| self.number(Value::from(key).to_string())));
        let number = self.number(row);
        self.shapes.insert(keys, number);
        number
    }

    fn number(&mut self, row: String) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(row).or_insert(next)
    }
}

fn compound(keys: Option<usize>, parts: impl Iterator<Item = usize>) -> String {
    Value::from_iter([keys].into_iter().chain(parts.map(Some))).to_string()
}

#[cfg(test)]
pub(super) fn unpack(table: &str) -> Value {
    let mut values: Vec<Value> = Vec::new();
    for row in serde_json::from_str::<Vec<Value>>(table).unwrap() {
        let earlier = |number: &Value| values[number.as_u64().unwrap() as usize].clone();
        let value = match row.as_array().map(Vec::as_slice) {
            Some([Value::Null, items @ ..]) => items.iter().map(earlier).collect(),
            Some([keys, fields @ ..]) => {
                let keys: Vec<String> = serde_json::from_value(earlier(keys)).unwrap();
                keys.into_iter().zip(fields.iter().map(earlier)).collect()
            }
            _ => row,
        };
        values.push(value);
    }
    values.pop().unwrap()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn values_that_look_alike_stay_apart() {
        let value = json!([0, "0", [0], [], {}, null, [null], "[null]", 1.5, true, { "a": ["a"] }, ["a"], { "a": {} }]);
        assert_eq!(unpack(&pack(&value)), value);
    }

    #[test]
    fn what_repeats_is_stored_once() {
        let steps: Vec<_> =
            (0..100).map(|line| json!({ "line": line, "stack": [{ "label": "retry" }] })).collect();
        let table = pack(&steps.into());
        assert_eq!((table.matches("retry").count(), table.matches("stack").count()), (1, 1));
    }
}
