//! What to call a function, and which names its body declares.

use oxc_ast::AstKind;
use oxc_ast::ast::{
    ArrowFunctionExpression, BindingIdentifier, FormalParameters, Function, FunctionBody,
    MethodDefinitionKind, PropertyKind, Statement, VariableDeclaration,
};
use oxc_ast_visit::Visit;
use oxc_span::{GetSpan, Span};
use oxc_syntax::scope::ScopeFlags;

const EXCERPT_LENGTH: usize = 48;

/// The start of some source, on one line.
pub(super) fn excerpt(source: &str) -> String {
    let words = source.split_whitespace().flat_map(|word| " ".chars().chain(word.chars()));
    let mut characters = words.skip(1);
    let start = String::from_iter(characters.by_ref().take(EXCERPT_LENGTH));
    if characters.next().is_some() { format!("{}…", start.trim_end()) } else { start }
}

/// The name that a function or class gets from its context. `ancestors` ends with its parent.
pub(super) fn from_context(source: &str, span: Span, ancestors: &[AstKind<'_>]) -> Option<String> {
    let text = |span: Span| excerpt(span.source_text(source));
    let (parent, above) = ancestors.split_last()?;
    Some(match parent {
        AstKind::VariableDeclarator(variable) => text(variable.id.span()),
        AstKind::AssignmentExpression(assignment) => text(assignment.left.span()),
        AstKind::PropertyDefinition(field) if field.key.span() != span => text(field.key.span()),
        AstKind::ObjectProperty(property) if property.key.span() != span => match property.kind {
            PropertyKind::Init => text(property.key.span()),
            PropertyKind::Get => format!("get {}", text(property.key.span())),
            PropertyKind::Set => format!("set {}", text(property.key.span())),
        },
        AstKind::MethodDefinition(method) if method.key.span() != span => {
            let (class, key) = (class_name(source, above), text(method.key.span()));
            let path = class.as_ref().map_or(key.clone(), |class| format!("{class}.{key}"));
            match method.kind {
                MethodDefinitionKind::Constructor => {
                    class.map_or(key, |name| format!("new {name}"))
                }
                MethodDefinitionKind::Method => path,
                MethodDefinitionKind::Get => format!("get {path}"),
                MethodDefinitionKind::Set => format!("set {path}"),
            }
        }
        _ => return None,
    })
}

fn class_name(source: &str, ancestors: &[AstKind<'_>]) -> Option<String> {
    let [above @ .., AstKind::Class(class), _body] = ancestors else { return None };
    let own = class.id.as_ref().map(|id| id.name.to_string());
    own.or_else(|| from_context(source, class.span, above))
}

/// Whether a body would mean the same inside a block. It would not if it declares a function
/// under a name that is also a parameter's, a `var`'s or another function's.
pub(super) fn fits_in_block(parameters: &FormalParameters<'_>, body: &FunctionBody<'_>) -> bool {
    let mut declared = Declared { names: Vec::new(), is_binding: true };
    declared.visit_formal_parameters(parameters);
    declared.is_binding = false;
    declared.visit_function_body(body);
    declared.names.sort_unstable();
    body.statements.iter().all(|statement| {
        let Statement::FunctionDeclaration(function) = statement else { return true };
        let name = function.id.as_ref().map_or("", |id| id.name.as_str());
        let first = declared.names.partition_point(|other| other.as_str() < name);
        declared.names.get(first + 1).is_none_or(|next| next != name)
    })
}

struct Declared {
    names: Vec<String>,
    is_binding: bool,
}

impl<'a> Visit<'a> for Declared {
    fn visit_binding_identifier(&mut self, identifier: &BindingIdentifier<'a>) {
        if self.is_binding {
            self.names.push(identifier.name.to_string());
        }
    }

    fn visit_variable_declaration(&mut self, declaration: &VariableDeclaration<'a>) {
        let outer = std::mem::replace(&mut self.is_binding, declaration.kind.is_var());
        declaration.declarations.iter().for_each(|each| self.visit_binding_pattern(&each.id));
        self.is_binding = outer;
    }

    fn visit_function(&mut self, function: &Function<'a>, _: ScopeFlags) {
        let id = function.id.as_ref().filter(|_| function.is_declaration());
        self.names.extend(id.map(|id| id.name.to_string()));
    }

    fn visit_arrow_function_expression(&mut self, _: &ArrowFunctionExpression<'a>) {}
}
