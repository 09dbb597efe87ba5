//! Adds calls to the hooks of [`Watch`](super::Watch) to a source. A function becomes, in effect,
//!
//! ```js
//! function f() { const frame = enter(site); try { … } finally { leave(frame) } }
//! ```
//!
//! and `await x` becomes `running(frame, await pause(frame, x))`. The hooks return their value
//! unchanged, so no microtask turn is added. Line numbers stay the same too: the only line break
//! that is added comes at the very end.

use oxc_ast::AstKind;
use oxc_ast::ast::{ArrowFunctionBody, FormalParameters, FunctionBody, Program};
use oxc_ast_visit::Visit;
use oxc_span::{GetSpan, Span};

use super::insertions::{CLOSE, ColumnShifts, Insertions, OPEN};
use super::{FrameId, Site, SiteKind, names};
use crate::js::modules::compile::page_named;
use crate::js::syntax::{Lines, with_tree};

pub(super) const HOOKS: &str = "$watch$";
const FRAME: &str = "$watch$frame";
/// The line of the `return` that was last begun.
const LINE: &str = "$watch$line";
const THREW: &str = "$watch$threw";
const THROWN: &str = "$watch$thrown";
const CAUGHT: &str = "$watch$caught";
/// How a source begins that a host has wrapped in a function, as for an `onclick` attribute. Neither
/// the file nor that function is the script's.
const WRAPPER: &str = "(function $wrapper$(";
/// Ends the text of every instrumented function, followed by its site.
const SIGNATURE: &str = "/*site ";

pub(super) struct Instrumented {
    pub text: String,
    pub shifts: ColumnShifts,
    /// The file itself, then its functions.
    pub sites: Vec<Site>,
}

pub(super) fn instrument(
    file: &str,
    source: &str,
    is_module: bool,
    first_site: usize,
) -> Option<Instrumented> {
    if source.contains(HOOKS) || source.contains(OPEN) {
        return None;
    }
    // Labels quote TypeScript with its types, which leave every offset as it is.
    let written = page_named(file).filter(|whole| whole.len() == source.len());
    with_tree(source, is_module, |program| {
        let mut instrumenter = Instrumenter {
            file,
            source: written.as_deref().unwrap_or(source),
            lines: Lines::of(source),
            first_site,
            is_module,
            is_wrapped: source.trim_start().starts_with(WRAPPER),
            sites: Vec::new(),
            insertions: Insertions::default(),
            ancestors: Vec::new(),
            scopes: Vec::new(),
            closers: Vec::new(),
        };
        instrumenter.visit_program(program);
        let (text, shifts) = instrumenter.insertions.apply(source, &instrumenter.lines);
        Instrumented { text, shifts, sites: instrumenter.sites }
    })
}

/// The top level of a file has no private variable to keep its frame id in, so the id is a
/// constant.
pub(super) fn frame_of_file(site: usize) -> FrameId {
    -1 - site as FrameId
}

/// The site of the function whose instrumented text this is.
pub(super) fn site_of(text: &str) -> Option<usize> {
    let (site, rest) = text.rsplit_once(SIGNATURE)?.1.split_once("*/")?;
    (rest.strip_prefix(CLOSE).unwrap_or(rest) == "}").then(|| site.parse().ok())?
}

/// The function or file that is being visited.
#[derive(Clone)]
struct Scope {
    /// An expression for its frame.
    frame: String,
    is_file: bool,
    /// An async generator awaits what it returns.
    awaits_result: bool,
}

struct Instrumenter<'a> {
    file: &'a str,
    source: &'a str,
    lines: Lines,
    first_site: usize,
    is_module: bool,
    is_wrapped: bool,
    sites: Vec<Site>,
    insertions: Insertions,
    ancestors: Vec<AstKind<'a>>,
    /// `None` for a function that is left as it is.
    scopes: Vec<Option<Scope>>,
    /// For each of the ancestors, what to add on leaving it, last first.
    closers: Vec<Vec<(u32, String)>>,
}

impl<'a> Visit<'a> for Instrumenter<'a> {
    fn enter_node(&mut self, node: AstKind<'a>) {
        self.closers.push(Vec::new());
        if let Some(scope) = self.scopes.last().cloned().flatten() {
            self.wrap_for_parent(node.span(), &scope);
            self.wrap_for_kind(node, &scope);
        }
        match node {
            AstKind::Program(_) | AstKind::Function(_)
                if self.is_wrapped && self.scopes.len() < 2 =>
            {
                self.scopes.push(None);
            }
            AstKind::Program(program) => self.begin_file(program),
            AstKind::Function(function) => {
                let name = function.id.as_ref().map(|id| id.name.to_string());
                let awaits_result = function.r#async && function.generator;
                let body = function.body.as_deref();
                self.begin_function(function.span, name, &function.params, body, awaits_result);
            }
            AstKind::ArrowFunctionExpression(arrow) => match &arrow.body {
                ArrowFunctionBody::FunctionBody(body) => {
                    self.begin_function(arrow.span, None, &arrow.params, Some(body), false);
                }
                result => self.begin_concise_arrow(arrow.span, result.span()),
            },
            _ => {}
        }
        let is_async = match node {
            AstKind::Function(function) => function.r#async,
            AstKind::ArrowFunctionExpression(arrow) => arrow.r#async,
            _ => false,
        };
        if is_async && let (Some(Some(_)), Some(site)) = (self.scopes.last(), self.sites.last_mut())
        {
            site.kind = SiteKind::AsyncFunction;
        }
        self.ancestors.push(node);
    }

    fn leave_node(&mut self, node: AstKind<'a>) {
        self.ancestors.pop();
        if node.is_function_like() {
            self.scopes.pop();
        }
        // With no semicolon, the next line could continue a call that we have just closed.
        if self.insertions.last_offset() == Some(node.span().end) && self.takes_semicolon(node) {
            self.insertions.add(node.span().end, ";");
        }
        for (offset, text) in self.closers.pop().into_iter().flatten().rev() {
            self.insertions.add(offset, text);
        }
    }
}

impl<'a> Instrumenter<'a> {
    fn wrap(&mut self, span: Span, before: impl Into<String>, after: impl Into<String>) {
        self.insertions.add(span.start, before);
        self.closers.last_mut().expect("a node was entered").push((span.end, after.into()));
    }

    fn add_site(&mut self, label: String, offset: u32, kind: SiteKind) -> usize {
        let (file, line) = (self.file.to_owned(), self.lines.line(offset));
        self.sites.push(Site { label, file, line, kind });
        self.first_site + self.sites.len() - 1
    }

    /// A module's imports and exports cannot be in a `try`, so a file that throws reports no
    /// `leave`.
    fn begin_file(&mut self, program: &Program<'a>) {
        let start = program.body.first().map(|statement| statement.span().start);
        let kind = if self.is_module { SiteKind::Module } else { SiteKind::Script };
        let site = self.add_site(String::new(), start.unwrap_or(0), kind);
        let frame = frame_of_file(site).to_string();
        if let (Some(start), Some(last)) = (start, program.body.last()) {
            let line = self.lines.line(last.span().end - 1);
            self.wrap(
                Span::new(start, self.source.len() as u32),
                format!(";{HOOKS}.enter({site});"),
                // A declaration has no value, so a script keeps that of its own last statement.
                format!("\n;{{const _={HOOKS}.leave({frame},{line},false)}}"),
            );
        }
        self.scopes.push(Some(Scope { frame, is_file: true, awaits_result: false }));
    }

    fn begin_function(
        &mut self,
        span: Span,
        name: Option<String>,
        parameters: &FormalParameters<'a>,
        body: Option<&FunctionBody<'a>>,
        awaits_result: bool,
    ) {
        let Some(body) = body.filter(|body| names::fits_in_block(parameters, body)) else {
            return self.scopes.push(None);
        };
        let start = body.directives.last().map_or(body.span.start + 1, |last| last.span.end);
        let inside = Span::new(start, body.span.end - 1);
        // The brace that ends an attribute's code is the wrapper's, on a line of its own.
        let end = inside.end - u32::from(self.is_wrapped && self.scopes.len() == 2);
        let (before, after) = self.frame_around(span, name, awaits_result);
        self.wrap(inside, before, format!(";{LINE}={}{after}", self.lines.line(end)));
    }

    fn begin_concise_arrow(&mut self, span: Span, result: Span) {
        let (before, after) = self.frame_around(span, None, false);
        self.wrap(result, format!("{{{before}return("), format!("){after}}}"));
    }

    fn frame_around(&mut self, span: Span, name: Option<String>, awaits: bool) -> (String, String) {
        let name = name.or_else(|| names::from_context(self.source, span, &self.ancestors));
        let label = name.unwrap_or_else(|| names::excerpt(span.source_text(self.source)));
        let site = self.add_site(label, span.start, SiteKind::Function);
        let line = self.lines.line(span.start);
        self.scopes.push(Some(Scope {
            frame: FRAME.into(),
            is_file: false,
            awaits_result: awaits,
        }));
        let before = format!(
            ";let {FRAME}={HOOKS}.enter({site}),{LINE}={line},{THREW}=false,{THROWN};try{{"
        );
        let after = format!(
            "}}catch({CAUGHT}){{{THREW}=true;throw {THROWN}={CAUGHT}}}\
             finally{{{HOOKS}.leave({FRAME},{LINE},{THREW},{THROWN})}}{SIGNATURE}{site}*/"
        );
        (before, after)
    }

    /// The start of a call to the `await`, `yield` or `throw` hook, for the node at `span`.
    fn hook_call(&self, hook: &str, scope: &Scope, span: Span) -> String {
        format!("{HOOKS}.{hook}({},{}", scope.frame, self.lines.line(span.start))
    }

    /// Adds the hooks that a node needs because of its parent, such as around the operand of
    /// `await`.
    fn wrap_for_parent(&mut self, span: Span, scope: &Scope) {
        let Some(&parent) = self.ancestors.last() else { return };
        let running = format!("{HOOKS}.running({});", scope.frame);
        let call = |hook| self.hook_call(hook, scope, parent.span());
        let (before, after) = match parent {
            AstKind::AwaitExpression(_) => (call("await") + ",(", "))".into()),
            AstKind::YieldExpression(_) => (call("yield") + ",(", "))".into()),
            AstKind::ThrowStatement(_) => (call("throw") + ",(", "))".into()),
            AstKind::ReturnStatement(_) if !scope.is_file => {
                let note = format!("{LINE}={},", self.lines.line(parent.span().start));
                if !scope.awaits_result {
                    return self.insertions.add(span.start, note);
                }
                (note + &call("await") + ",(", "))".into())
            }
            AstKind::ForOfStatement(each) if each.r#await && each.right.span() == span => {
                (call("await") + ",(", "))".into())
            }
            AstKind::ForOfStatement(each) if each.r#await && each.body.span() == span => {
                (format!("{{{running}try{{"), format!("}}finally{{{})}}}}", call("await")))
            }
            // After an `await` or `yield` throws, the function resumes in a `catch` or a `finally`.
            AstKind::CatchClause(clause) if clause.body.span == span => {
                return self.insertions.add(span.start + 1, running);
            }
            AstKind::TryStatement(statement)
                if statement.finalizer.as_ref().is_some_and(|block| block.span == span) =>
            {
                return self.insertions.add(span.start + 1, running);
            }
            _ => return,
        };
        self.wrap(span, before, after);
    }

    /// Adds the hooks that a node needs because of its own kind.
    fn wrap_for_kind(&mut self, node: AstKind<'a>, scope: &Scope) {
        let (span, running) = (node.span(), format!("{HOOKS}.running({}", scope.frame));
        match node {
            AstKind::YieldExpression(bare) if bare.argument.is_none() => {
                self.wrap(span, running + ",", self.hook_call("yield", scope, span) + "))");
            }
            AstKind::AwaitExpression(_) | AstKind::YieldExpression(_) => {
                self.wrap(span, running + ",", ")");
            }
            AstKind::ForOfStatement(each) if each.r#await => {
                // Its labels have to stay directly on the loop.
                let is_label = |above: &&AstKind<'a>| matches!(above, AstKind::LabeledStatement(_));
                let labelled = self.ancestors.iter().rev().take_while(is_label).last();
                let whole = labelled.map_or(span, GetSpan::span);
                self.wrap(whole, "try{", format!("}}finally{{{running})}}"));
            }
            // The engine notes lines at calls but not at patterns, whose errors would get an earlier one.
            AstKind::VariableDeclaration(declaration)
                if declaration.declarations.iter().any(|it| it.id.is_destructuring_pattern())
                    && matches!(
                        self.ancestors.last(),
                        Some(
                            AstKind::Program(_)
                                | AstKind::FunctionBody(_)
                                | AstKind::BlockStatement(_)
                                | AstKind::SwitchCase(_)
                        )
                    ) =>
            {
                self.insertions.add(span.start, format!(";{{const _={HOOKS}.mark()}}"));
            }
            AstKind::ReturnStatement(bare) if bare.argument.is_none() && !scope.is_file => {
                self.wrap(span, format!("{{{LINE}={};", self.lines.line(span.start)), "}");
            }
            _ => {}
        }
    }

    fn takes_semicolon(&self, node: AstKind<'a>) -> bool {
        let is_in_loop_head = || match self.ancestors.last() {
            Some(AstKind::ForStatement(each)) => each.body.span() != node.span(),
            Some(AstKind::ForInStatement(each)) => each.body.span() != node.span(),
            Some(AstKind::ForOfStatement(each)) => each.body.span() != node.span(),
            _ => false,
        };
        match node {
            AstKind::VariableDeclaration(_) => !is_in_loop_head(),
            AstKind::ExpressionStatement(_)
            | AstKind::ReturnStatement(_)
            | AstKind::ThrowStatement(_) => true,
            _ => false,
        }
    }
}
