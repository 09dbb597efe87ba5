//! Which loop a script is stuck in. The engine knows only where its last call was.

use oxc_ast::AstKind;
use oxc_ast_visit::Visit;
use oxc_span::{GetSpan, Span};

use super::{Lines, with_tree};

/// The line of the innermost loop around a position, or else of the first loop after it. Only the
/// loops of the function that has the position count.
pub(in crate::js) fn line_of_loop(source: &str, line: u32, column: u32) -> Option<u32> {
    let lines = Lines::of(source);
    let offset = lines.offset(line, column)?;
    let search = |is_module| {
        with_tree(source, is_module, |program| {
            let mut finder =
                Finder { offset, functions: Vec::new(), owner: None, loops: Vec::new() };
            finder.visit_program(program);
            finder.best()
        })
    };
    Some(lines.line(search(false).or_else(|| search(true))??.start))
}

struct Finder {
    offset: u32,
    functions: Vec<Span>,
    /// The innermost function around the offset.
    owner: Option<Span>,
    /// In the order of the source, each with its function.
    loops: Vec<(Span, Option<Span>)>,
}

impl Finder {
    fn is_around(&self, span: Span) -> bool {
        (span.start..span.end).contains(&self.offset)
    }

    fn best(&self) -> Option<Span> {
        let own = self.loops.iter().filter(|(_, function)| *function == self.owner);
        let mut own = own.map(|&(span, _)| span);
        let around = own.clone().rfind(|&span| self.is_around(span));
        around.or_else(|| own.find(|span| span.start >= self.offset))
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
