//! Which loop a script is stuck in. The engine knows only where its last call was.

use oxc_ast::AstKind;
use oxc_ast::ast::{Expression, Program};
use oxc_ast_visit::Visit;
use oxc_span::{GetSpan, Span};

use super::{Lines, typescript, with_tree};

/// The line of the innermost loop around a position, or else of the first loop after it. Only the
/// loops of the function that has the position count. Line 0 is the start of the top level.
pub(in crate::js) fn line_of_loop(source: &str, line: u32, column: u32) -> Option<u32> {
    let lines = Lines::of(source);
    let offset = lines.offset(line, column);
    let found = with_any_tree(source, |program| {
        let mut finder = Finder { offset, functions: Vec::new(), owner: None, loops: Vec::new() };
        finder.visit_program(program);
        finder.best()
    });
    Some(lines.line(found??.start))
}

/// For source that may be CommonJS, a module or TypeScript.
fn with_any_tree<R: Send>(source: &str, read: impl Fn(&Program<'_>) -> R + Sync) -> Option<R> {
    let parse = |text: &str| with_tree(text, false, &read).or_else(|| with_tree(text, true, &read));
    parse(source).or_else(|| parse(&typescript::strip(source).ok()?))
}

/// The lines of the loops that have no condition, or `true` for one.
pub(crate) fn unconditional_loops(source: &str) -> Vec<u32> {
    struct Starts(Vec<u32>);
    impl<'a> Visit<'a> for Starts {
        fn enter_node(&mut self, node: AstKind<'a>) {
            let test = match node {
                AstKind::ForStatement(it) => it.test.as_ref(),
                AstKind::WhileStatement(it) => Some(&it.test),
                AstKind::DoWhileStatement(it) => Some(&it.test),
                _ => return,
            };
            if test.is_none_or(|test| matches!(test, Expression::BooleanLiteral(it) if it.value)) {
                self.0.push(node.span().start);
            }
        }
    }
    let starts = with_any_tree(source, |program| {
        let mut starts = Starts(Vec::new());
        starts.visit_program(program);
        starts.0
    });
    let lines = Lines::of(source);
    starts.into_iter().flatten().map(|start| lines.line(start)).collect()
}

struct Finder {
    offset: Option<u32>,
    functions: Vec<Span>,
    /// The innermost function around the offset.
    owner: Option<Span>,
    /// In the order of the source, each with its function.
    loops: Vec<(Span, Option<Span>)>,
}

impl Finder {
    fn is_around(&self, span: Span) -> bool {
        self.offset.is_some_and(|offset| (span.start..span.end).contains(&offset))
    }

    fn best(&self) -> Option<Span> {
        let own = self.loops.iter().filter(|(_, function)| *function == self.owner);
        let mut own = own.map(|&(span, _)| span);
        let around = own.clone().rfind(|&span| self.is_around(span));
        around.or_else(|| own.find(|span| Some(span.start) >= self.offset))
    }
}

impl<'a> Visit<'a> for Finder {
    fn enter_node(&mut self, node: AstKind<'a>) {
        if node.is_iteration_statement() {
            self.loops.push((node.span(), self.functions.last().copied()));
        } else if node.is_function_like() {
            self.functions.push(node.span());
            if self.is_around(node.span()) {
                self.owner = Some(node.span());
            }
        }
    }

    fn leave_node(&mut self, node: AstKind<'a>) {
        if node.is_function_like() {
            self.functions.pop();
        }
    }
}
