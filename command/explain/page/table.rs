//! JSON as a table of its distinct values. A step mostly repeats the one before, so this is many times smaller.
//!
//! A row is a string, number, boolean or null as it is, a list as `[null, ...items]`, or an object as
//! `[keys, ...values]`. Items, values and the list of keys are the numbers of earlier rows. The last row is the whole.

use std::collections::HashMap;

use serde_json::Value;

/// Each method that adds a value gives the number of its row.
#[derive(Default)]
pub(super) struct Table {
    numbers: HashMap<String, usize>,
    /// Objects come in a few shapes, so this saves adding the same keys again for each.
    shapes: HashMap<Vec<String>, usize>,
}

impl Table {
    pub fn add(&mut self, value: Value) -> usize {
        match value {
            Value::Array(items) => {
                let items = items.into_iter().map(|item| self.add(item)).collect();
                self.add_list(items)
            }
            Value::Object(_) => self.add_object(value, &[]),
            scalar => self.number(scalar.to_string()),
        }
    }

    pub fn add_list(&mut self, rows: Vec<usize>) -> usize {
        self.number(compound(None, &rows))
    }

    /// Adds `object`, with the values of some keys `given` as earlier rows.
    pub fn add_object(&mut self, object: Value, given: &[(&str, usize)]) -> usize {
        let Value::Object(mut fields) = object else { panic!("{object} is no object") };
        for (key, _) in given {
            fields.remove(*key);
        }
        let own = fields.into_iter().map(|(key, value)| (key, self.add(value)));
        let (keys, values): (_, Vec<_>) =
            own.chain(given.iter().map(|&(key, row)| (key.to_owned(), row))).unzip();
        let keys = self.add_keys(keys);
        self.number(compound(Some(keys), &values))
    }

    /// The table as JSON. `unpack` in recording.js reads it.
    pub fn finish(self) -> String {
        let mut rows = vec![""; self.numbers.len()];
        for (row, &number) in &self.numbers {
            rows[number] = row;
        }
        format!("[{}]", rows.join(","))
    }

    fn add_keys(&mut self, keys: Vec<String>) -> usize {
        if let Some(&number) = self.shapes.get(&keys) {
            return number;
        }
        let number = self.add(keys.as_slice().into());
        self.shapes.insert(keys, number);
        number
    }

    fn number(&mut self, row: String) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(row).or_insert(next)
    }
}

fn compound(keys: Option<usize>, parts: &[usize]) -> String {
    let row = Vec::from_iter([keys].into_iter().chain(parts.iter().copied().map(Some)));
    serde_json::to_string(&row).expect("numbers")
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

    fn pack(value: &Value) -> String {
        let mut table = Table::default();
        table.add(value.clone());
        table.finish()
    }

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
