//! The stepper: recordings and the page that shows them, in one file that works offline.

mod packing;
mod table;
#[cfg(can_hunt)]
pub(crate) mod timeline;

use data_encoding::BASE64;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::files::Files;
use super::{Recording, host_of};
use crate::js::Script;

const BODY: &str = include_str!("page/body.html");

const STYLES: [&str; 3] = [
    include_str!("page/theme.css"),
    include_str!("page/layout.css"),
    include_str!("page/panels.css"),
];

/// Each module is listed after those that it imports.
const MODULES: [&str; 13] = [
    include_str!("page/dom.js"),
    include_str!("page/theme.js"),
    include_str!("page/recording.js"),
    include_str!("page/rows.js"),
    include_str!("page/highlight.js"),
    include_str!("page/source.js"),
    include_str!("page/output.js"),
    include_str!("page/ring.js"),
    include_str!("page/queues.js"),
    include_str!("page/orders.js"),
    include_str!("page/story.js"),
    include_str!("page/controls.js"),
    include_str!("page/main.js"),
];

/// Renders the page. `orders` has one recording for each order that the script can run in, and the
/// page opens on `orders[first_shown]`. `as_typed` is what follows the token in a replay command.
pub(crate) fn render(
    script: &Script,
    as_typed: &str,
    mut orders: Vec<Recording>,
    first_shown: usize,
) -> String {
    let (host, files) = (host_of(script), Files::new(script));
    for cause in orders.iter_mut().flat_map(|order| &mut order.because) {
        *cause = files.shorten_paths(cause);
    }
    let host = json!({ "title": host.title, "note": host.note });
    stepper(orders, json!({ "first_shown": first_shown, "host": host, "as_typed": as_typed }))
}

/// `fields` is the rest of the page's data.
fn stepper(orders: Vec<Recording>, fields: Value) -> String {
    assemble(BODY, &STYLES, &MODULES, &packing::pack(orders, fields))
}

/// Makes one file of a page's parts and its data, which is JSON.
fn assemble(body: &str, styles: &[&str], modules: &[&str], data: &str) -> String {
    let data = escape_for_html(data);
    let style = styles.concat();
    let script = script(modules);
    let policy = format!(
        "default-src 'none'; script-src '{}'; style-src '{}'; img-src data:; base-uri 'none'; form-action 'none'; \
         require-trusted-types-for 'script'",
        csp_hash(&script),
        csp_hash(&style),
    );
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>phaseloop</title>
<link rel="icon" href="data:,">
<style>{style}</style>
</head>
<body>
{body}<script type="application/json" id="recordings">{data}</script>
<script type="module">{script}</script>
</body>
</html>
"#
    )
}

/// Joins the modules into one. They then share a scope, so their imports, which take one line each,
/// are dropped.
fn script(modules: &[&str]) -> String {
    modules
        .iter()
        .flat_map(|module| module.split_inclusive('\n'))
        .filter(|line| !line.starts_with("import "))
        .collect()
}

/// The hash by which a content security policy allows one inline script or style.
fn csp_hash(text: &str) -> String {
    format!("sha256-{}", BASE64.encode(&Sha256::digest(text)))
}

/// Escapes every character that an HTML parser or a terminal would act on. In JSON, these can only
/// occur inside strings.
fn escape_for_html(json: &str) -> String {
    let mut text = String::with_capacity(json.len());
    for character in json.chars() {
        if character.is_control() || matches!(character, '<' | '\u{2028}' | '\u{2029}') {
            text.push_str(&format!("\\u{:04x}", u32::from(character)));
        } else {
            text.push(character);
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explain::recording::{Entry, Step};

    const HOSTILE: &str = "</script><!--<script><img src=x onerror=alert(1)>&lt;\u{2028}\u{2029}\x1b[2J\u{9b}\0\r\\u003c{data}";

    /// The data as a browser finds it: up to the first end tag.
    fn embedded(page: &str) -> &str {
        let (_, rest) = page.split_once(r#"id="recordings">"#).unwrap();
        rest.split_once("</script").unwrap().0
    }

    #[test]
    fn text_from_the_script_comes_back_whole_and_is_never_markup() {
        let entry = |id| Entry { id, label: HOSTILE.into(), ..Entry::default() };
        let order = Recording {
            file: HOSTILE.into(),
            sources: [(HOSTILE.into(), HOSTILE.into())].into(),
            steps: vec![Step {
                printed: Some(HOSTILE.into()),
                stack: [entry(1), entry(2)].into(),
                queues: [("ticks", [entry(2)].into())].into(),
                ..Step::default()
            }],
            ..Recording::default()
        };
        let page = stepper(vec![order.clone()], json!({ "as_typed": HOSTILE }));
        let data = embedded(&page);
        assert!(
            !data.contains(['<', '\u{2028}', '\u{2029}']) && !data.contains(char::is_control),
            "{data}"
        );
        assert_eq!(table::unpack(data), json!({ "orders": [order], "as_typed": HOSTILE }));

        let empty = stepper(Vec::new(), json!({}));
        assert_eq!(
            page.replace(data, ""),
            empty.replace(embedded(&empty), ""),
            "only the data depends on the script"
        );
    }

    #[test]
    fn the_pages_own_code_neither_ends_its_element_nor_imports() {
        let code = script(&MODULES) + &STYLES.concat();
        for forbidden in ["</script", "</style", "<!--", "\nimport "] {
            assert!(!code.contains(forbidden), "{forbidden}");
        }
    }
}
