//! The page of `hunt --html`, made of the stepper's parts and its own.

use serde_json::Value;

const STYLES: [&str; 3] =
    [include_str!("theme.css"), include_str!("panels.css"), include_str!("timeline/layout.css")];

/// Each module is listed after those that it imports.
const MODULES: [&str; 10] = [
    include_str!("dom.js"),
    include_str!("theme.js"),
    include_str!("rows.js"),
    include_str!("highlight.js"),
    include_str!("source.js"),
    include_str!("timeline/data.js"),
    include_str!("timeline/lanes.js"),
    include_str!("timeline/events.js"),
    include_str!("timeline/snippets.js"),
    include_str!("timeline/main.js"),
];

pub(crate) fn render(timeline: &Value) -> String {
    super::assemble(include_str!("timeline/body.html"), &STYLES, &MODULES, &timeline.to_string())
}
