//! Packs recordings into a [`Table`] one step at a time, because a whole recording as a JSON value
//! can take hundreds of megabytes.

use std::collections::HashMap;
use std::mem::take;

use serde_json::{Value, json};

use super::table::Table;
use crate::explain::recording::{Entry, Recording, Step};

pub(super) fn pack(orders: Vec<Recording>, fields: Value) -> String {
    let mut packer = Packer::default();
    let orders = orders.into_iter().map(|order| packer.add_order(order)).collect();
    let mut table = packer.table;
    let orders = table.add_list(orders);
    table.add_object(fields, &[("orders", orders)]);
    table.finish()
}

#[derive(Default)]
struct Packer {
    table: Table,
    /// The row of each entry seen so far. Entries make up most of a step, and nearly all of them
    /// were in the step before.
    rows: HashMap<Entry, usize>,
}

impl Packer {
    fn add_order(&mut self, mut order: Recording) -> usize {
        let steps = take(&mut order.steps).into_iter().map(|step| self.add_step(step)).collect();
        let steps = self.table.add_list(steps);
        self.table.add_object(json!(order), &[("steps", steps)])
    }

    fn add_step(&mut self, mut step: Step) -> usize {
        let stack = self.add_entries(&take(&mut step.stack));
        let queues = take(&mut step.queues).into_iter();
        let queues = Vec::from_iter(queues.map(|(name, queue)| (name, self.add_entries(&queue))));
        let queues = self.table.add_object(json!({}), &queues);
        self.table.add_object(json!(step), &[("stack", stack), ("queues", queues)])
    }

    fn add_entries(&mut self, entries: &[Entry]) -> usize {
        let rows = entries.iter().map(|entry| self.add_entry(entry)).collect();
        self.table.add_list(rows)
    }

    fn add_entry(&mut self, entry: &Entry) -> usize {
        if let Some(&row) = self.rows.get(entry) {
            return row;
        }
        let row = self.table.add(json!(entry));
        self.rows.insert(entry.clone(), row);
        row
    }
}
