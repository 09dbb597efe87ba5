//! The HTML parser. It returns the steps that build the tree, so that scripts can run between them.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use html5ever::tendril::StrTendril;
use html5ever::tree_builder::{ElementFlags, NodeOrText, QuirksMode, TreeSink};
use html5ever::{Attribute, ParseOpts, QualName, TokenizerResult, local_name, ns};
use serde_json::{Value as Json, json};

use super::Exports;
use super::browser::browser;
use crate::js::modules::compile;
use crate::js::realm::{call, describe};
use crate::js::{Function, Result};
use phaseloop::phases::browser::TaskSource;

/// Chromium stops nesting here, and the parser's time grows with the square of the depth.
const MAX_DEPTH: u32 = 512;

pub(super) fn define(exports: &Exports) -> Result {
    exports.value("deepest", MAX_DEPTH)?;
    exports.function("parse", parse)?;
    exports.function("queueInputTask", |callback: Function, subject: String| {
        describe(subject);
        browser().queue_task(TaskSource::UserInput, "click", move || call(&callback, ()))
    })?;
    exports.function("declarePage", compile::declare_page)
}

fn parse(text: String, context: Option<String>, namespace: String) -> Option<String> {
    let (recorder, options) = (Recorder::default(), ParseOpts::default());
    let parser = match context {
        None => html5ever::parse_document(recorder, options),
        Some(name) => {
            let name = QualName::new(None, namespace.into(), name.into());
            html5ever::parse_fragment(recorder, options, name, Vec::new(), true)
        }
    };
    let (tokenizer, input) = (&parser.tokenizer, &parser.input_buffer);
    let recorder = &tokenizer.sink.sink;
    let mut units_read = 0;
    // Feed the text up to each `>` separately, so that we know the offset at which a script ends.
    for piece in text.split_inclusive('>') {
        units_read += piece.encode_utf16().count();
        input.push_back(piece.into());
        loop {
            match tokenizer.feed(input) {
                TokenizerResult::Done => break,
                TokenizerResult::Script(node) => {
                    recorder.record(json!(["script", node.id, units_read]))
                }
                _ => {}
            }
        }
        if recorder.is_too_deep.get() {
            return None;
        }
    }
    tokenizer.end();
    Some(format!("[{}]", recorder.steps.borrow().join(",")))
}

/// The label in the first `<meta>` that names an encoding.
pub(in crate::js) fn declared_charset(page: &str) -> Option<String> {
    let parser = html5ever::parse_document(Recorder::default(), ParseOpts::default());
    parser.input_buffer.push_back(page.into());
    loop {
        match parser.tokenizer.feed(&parser.input_buffer) {
            TokenizerResult::Done => return None,
            TokenizerResult::EncodingIndicator(label) => return Some(label.to_string()),
            TokenizerResult::Script(_) => {}
        }
    }
}

struct Node {
    id: u32,
    name: QualName,
    depth: Cell<u32>,
    is_integration_point: bool,
}

type Handle = Rc<Node>;

#[derive(Default)]
struct Recorder {
    steps: RefCell<Vec<String>>,
    last_id: Cell<u32>,
    line: Cell<u64>,
    is_too_deep: Cell<bool>,
}

fn nameless(id: u32, depth: u32) -> Handle {
    let name = QualName::new(None, ns!(), local_name!(""));
    Rc::new(Node { id, name, depth: Cell::new(depth), is_integration_point: false })
}

fn pairs(attributes: &[Attribute]) -> Json {
    let pair = |Attribute { name, value }: &Attribute| match name.prefix.as_deref() {
        None | Some("") => json!([&*name.local, &**value]),
        Some(prefix) => json!([format!("{prefix}:{}", &*name.local), &**value]),
    };
    attributes.iter().map(pair).collect()
}

impl Recorder {
    fn record(&self, step: Json) {
        self.steps.borrow_mut().push(step.to_string());
    }

    fn next_id(&self) -> u32 {
        self.last_id.update(|id| id + 1);
        self.last_id.get()
    }

    fn place(&self, child: NodeOrText<Handle>, depth: u32) -> Json {
        match child {
            NodeOrText::AppendText(text) => json!(&*text),
            NodeOrText::AppendNode(node) => {
                node.depth.set(depth);
                self.is_too_deep.update(|already| already || depth > MAX_DEPTH);
                json!(node.id)
            }
        }
    }
}

impl TreeSink for Recorder {
    type Handle = Handle;
    type Output = ();
    type ElemName<'a> = &'a QualName;

    fn finish(self) {}

    fn parse_error(&self, _: Cow<'static, str>) {}

    fn set_quirks_mode(&self, _: QuirksMode) {}

    fn set_current_line(&self, line: u64) {
        self.line.set(line);
    }

    fn get_document(&self) -> Handle {
        nameless(0, 0)
    }

    fn elem_name<'a>(&'a self, target: &'a Handle) -> &'a QualName {
        &target.name
    }

    fn same_node(&self, one: &Handle, other: &Handle) -> bool {
        one.id == other.id
    }

    fn is_mathml_annotation_xml_integration_point(&self, node: &Handle) -> bool {
        node.is_integration_point
    }

    fn create_element(&self, name: QualName, list: Vec<Attribute>, flags: ElementFlags) -> Handle {
        let (id, line) = (self.next_id(), self.line.get().max(1));
        self.record(json!(["element", id, &*name.local, &*name.ns, pairs(&list), line]));
        let is_integration_point = flags.mathml_annotation_xml_integration_point;
        Rc::new(Node { id, name, depth: Cell::new(0), is_integration_point })
    }

    fn create_comment(&self, text: StrTendril) -> Handle {
        let id = self.next_id();
        self.record(json!(["comment", id, &*text]));
        nameless(id, 0)
    }

    fn create_pi(&self, target: StrTendril, data: StrTendril) -> Handle {
        self.create_comment(format!("?{target} {data}?").into())
    }

    fn get_template_contents(&self, template: &Handle) -> Handle {
        let id = self.next_id();
        self.record(json!(["content", id, template.id]));
        nameless(id, template.depth.get())
    }

    fn append(&self, parent: &Handle, child: NodeOrText<Handle>) {
        self.record(json!(["append", parent.id, self.place(child, parent.depth.get() + 1)]));
    }

    fn append_before_sibling(&self, sibling: &Handle, child: NodeOrText<Handle>) {
        self.record(json!(["before", sibling.id, self.place(child, sibling.depth.get())]));
    }

    fn append_based_on_parent_node(&self, table: &Handle, or: &Handle, child: NodeOrText<Handle>) {
        self.record(json!(["foster", table.id, self.place(child, table.depth.get() + 1), or.id]));
    }

    fn append_doctype_to_document(&self, name: StrTendril, _: StrTendril, _: StrTendril) {
        self.record(json!(["doctype", &*name]));
    }

    fn add_attrs_if_missing(&self, target: &Handle, attributes: Vec<Attribute>) {
        self.record(json!(["attributes", target.id, pairs(&attributes)]));
    }

    fn remove_from_parent(&self, target: &Handle) {
        self.record(json!(["remove", target.id]));
    }

    fn reparent_children(&self, from: &Handle, to: &Handle) {
        self.record(json!(["reparent", from.id, to.id]));
    }
}
