//! Finds what a CommonJS file exports without running it.
//!
//! Node recognises a fixed set of forms and ignores scope and control flow. It reads tokens, not a
//! tree, so it often judges an expression by how that begins. The same is done here.

use std::collections::HashMap;

use oxc_allocator::Allocator;
use oxc_ast::ast::{
    Argument, AssignmentExpression, AssignmentOperator, BinaryExpression, CallExpression,
    Expression, Function, MemberExpression, ObjectExpression, ObjectProperty, ObjectPropertyKind,
    Program, PropertyKey, PropertyKind, Statement,
};
use oxc_ast_visit::{Visit, walk};
use oxc_parser::{ParseOptions, Parser};
use oxc_span::{GetSpan, SourceType};
use oxc_syntax::identifier::is_identifier_start;
use rquickjs::convert::List;

/// The parser recurses with no check of its own. The engine has already accepted the source, which
/// bounds its nesting, so a bundle of any size can be parsed on a stack of bounded size.
const STACK_PER_BYTE: usize = 8 << 10;
const MIN_STACK: usize = 8 << 20;
const MAX_STACK: usize = 1 << 30;
/// A chain such as `a + b + c` is parsed in a loop, yet gives a tree as deep as the chain is long.
const MAX_VISIT_DEPTH: usize = 20_000;

/// Returns the exported names, and the specifiers of the modules that are re-exported.
pub(super) fn find(source: String) -> List<(Vec<String>, Vec<String>)> {
    let scan = || {
        let allocator = Allocator::default();
        let options = ParseOptions { allow_return_outside_function: true, ..Default::default() };
        let parsed =
            Parser::new(&allocator, &source, SourceType::cjs()).with_options(options).parse();
        let mut finder = Finder { source: &source, ..Finder::default() };
        finder.visit_program(&parsed.program);
        (finder.names, finder.reexports)
    };
    let stack = source.len().saturating_mul(STACK_PER_BYTE).clamp(MIN_STACK, MAX_STACK);
    let thread = std::thread::Builder::new().stack_size(stack);
    let found = std::thread::scope(|scope| thread.spawn_scoped(scope, scan).ok()?.join().ok());
    List(found.unwrap_or_default())
}

#[derive(Default)]
struct Finder<'a> {
    source: &'a str,
    names: Vec<String>,
    reexports: Vec<String>,
    /// The specifier that each top-level variable was required from.
    required: HashMap<&'a str, &'a str>,
    depth: usize,
}

impl<'a> Visit<'a> for Finder<'a> {
    fn visit_program(&mut self, program: &Program<'a>) {
        for statement in &program.body {
            self.note_top_level(statement);
            self.visit_statement(statement);
        }
    }

    fn visit_expression(&mut self, expression: &Expression<'a>) {
        self.depth += 1;
        if self.depth <= MAX_VISIT_DEPTH {
            walk::walk_expression(self, expression);
        }
        self.depth -= 1;
    }

    fn visit_assignment_expression(&mut self, assignment: &AssignmentExpression<'a>) {
        if assignment.operator == AssignmentOperator::Assign
            && let Some(target) = assignment.left.as_member_expression()
        {
            if is_member(target, "module", "exports") {
                self.note_replaced_exports(&assignment.right);
            } else {
                self.note_member(target);
            }
        }
        walk::walk_assignment_expression(self, assignment);
    }

    /// Node looks no further than the first `=`, so a comparison counts as an assignment.
    fn visit_binary_expression(&mut self, binary: &BinaryExpression<'a>) {
        if binary.operator.as_str().starts_with('=')
            && let Some(member) = binary.left.as_member_expression()
        {
            self.note_member(member);
        }
        walk::walk_binary_expression(self, binary);
    }

    fn visit_call_expression(&mut self, call: &CallExpression<'a>) {
        if calls(call, "Object", "defineProperty")
            && argument(call, 0).is_some_and(is_exports)
            && let Some(Expression::StringLiteral(name)) = argument(call, 1)
            && let Some(Expression::ObjectExpression(descriptor)) = argument(call, 2)
            && is_safe_to_read(descriptor)
        {
            self.names.push(name.value.to_string());
        }
        walk::walk_call_expression(self, call);
    }
}

impl<'a> Finder<'a> {
    fn note_member(&mut self, member: &MemberExpression<'a>) {
        if is_exports(member.object()) {
            self.names.extend(member_name(member).map(String::from));
        }
    }

    /// `module.exports = value`. It discards earlier re-exports, but not earlier names.
    fn note_replaced_exports(&mut self, value: &Expression<'a>) {
        self.reexports.clear();
        match value {
            Expression::ObjectExpression(object) => self.note_object_literal(object),
            _ => self.reexports.extend(leading_require(value).map(String::from)),
        }
    }

    /// Stops after the first entry whose value is more than a single word.
    fn note_object_literal(&mut self, object: &ObjectExpression<'a>) {
        for entry in &object.properties {
            let is_simple = match entry {
                ObjectPropertyKind::ObjectProperty(property) => self.note_property(property),
                ObjectPropertyKind::SpreadProperty(spread) => {
                    let value = &spread.argument;
                    self.reexports.extend(leading_require(value).map(String::from));
                    is_word(value) || required_by(value).is_some()
                }
            };
            if !is_simple {
                break;
            }
        }
    }

    /// Returns whether the entries after this one count too.
    fn note_property(&mut self, property: &ObjectProperty<'a>) -> bool {
        let is_async = matches!(&property.value, Expression::FunctionExpression(it) if it.r#async);
        let name = match &property.key {
            // Node takes the first word of a method for its name.
            _ if property.method && is_async => "async",
            _ if property.computed || property.kind != PropertyKind::Init => return false,
            PropertyKey::StaticIdentifier(key) => key.name.as_str(),
            PropertyKey::StringLiteral(key) if !property.method => key.value.as_str(),
            _ => return false,
        };
        let text = if property.method { property.span } else { property.value.span() };
        if text.source_text(self.source).starts_with(is_identifier_start) {
            self.names.push(name.to_owned());
        }
        self.reexports.extend(leading_require(&property.value).map(String::from));
        is_word(&property.value)
    }

    /// The forms in which TypeScript and Babel write `export * from`.
    fn note_top_level(&mut self, statement: &Statement<'a>) {
        match statement {
            Statement::VariableDeclaration(variables) => {
                if let Some(first) = variables.declarations.first()
                    && let Some(name) = first.id.get_identifier_name()
                    && let Some(value) = &first.init
                    && let Some(specifier) = required_by(value)
                        .or_else(|| required_through(value, &["_interopRequireWildcard"]))
                {
                    self.required.insert(name.as_str(), specifier);
                }
            }
            Statement::ExpressionStatement(statement) => {
                let expressions = match &statement.expression {
                    Expression::SequenceExpression(sequence) => sequence.expressions.as_slice(),
                    single => std::slice::from_ref(single),
                };
                for expression in expressions {
                    let specifier = required_through(expression, &["__export", "__exportStar"])
                        .or_else(|| {
                            self.required.get(copied_variable(expression, self.source)?).copied()
                        });
                    self.reexports.extend(specifier.map(String::from));
                }
            }
            _ => {}
        }
    }
}

fn argument<'b, 'a>(call: &'b CallExpression<'a>, index: usize) -> Option<&'b Expression<'a>> {
    call.arguments.get(index).and_then(Argument::as_expression)
}

fn is_named(expression: &Expression, name: &str) -> bool {
    matches!(expression, Expression::Identifier(identifier) if identifier.name == name)
}

/// Whether it is `object.property`, written with a dot.
fn is_member(member: &MemberExpression, object: &str, property: &str) -> bool {
    matches!(member, MemberExpression::StaticMemberExpression(member)
        if is_named(&member.object, object) && member.property.name == property)
}

/// The name in `object.name` or `object['name']`.
fn member_name<'a>(member: &MemberExpression<'a>) -> Option<&'a str> {
    match member {
        MemberExpression::ComputedMemberExpression(member)
            if !matches!(member.expression, Expression::StringLiteral(_)) =>
        {
            None
        }
        _ => member.static_property_name(),
    }
}

fn calls(call: &CallExpression, object: &str, method: &str) -> bool {
    call.callee.as_member_expression().is_some_and(|callee| is_member(callee, object, method))
}

fn is_exports(expression: &Expression) -> bool {
    is_named(expression, "exports")
        || expression.as_member_expression().is_some_and(|it| is_member(it, "module", "exports"))
}

/// A variable, or a keyword that is a value.
fn is_word(expression: &Expression) -> bool {
    matches!(
        expression,
        Expression::Identifier(_)
            | Expression::BooleanLiteral(_)
            | Expression::NullLiteral(_)
            | Expression::ThisExpression(_)
    )
}

/// The specifier in `require('specifier')`.
fn required_by<'a>(expression: &Expression<'a>) -> Option<&'a str> {
    let Expression::CallExpression(call) = expression else { return None };
    match call.arguments.as_slice() {
        [Argument::StringLiteral(specifier)] if is_named(&call.callee, "require") => {
            Some(specifier.value.as_str())
        }
        _ => None,
    }
}

/// The specifier in an expression that begins with `require('specifier')`.
fn leading_require<'a>(mut expression: &Expression<'a>) -> Option<&'a str> {
    loop {
        if let Some(specifier) = required_by(expression) {
            return Some(specifier);
        }
        expression = match expression {
            Expression::CallExpression(call) => &call.callee,
            Expression::LogicalExpression(logical) => &logical.left,
            _ => expression.as_member_expression()?.object(),
        };
    }
}

/// The specifier in `helper(require('specifier'))`. The helper may be a method.
fn required_through<'a>(expression: &Expression<'a>, helpers: &[&str]) -> Option<&'a str> {
    let Expression::CallExpression(call) = expression else { return None };
    helpers.contains(&call.callee_name()?).then(|| required_by(argument(call, 0)?))?
}

/// The variable in `Object.keys(variable).forEach(function (key) { if … })`, which is how Babel
/// copies all exports but the default.
fn copied_variable<'a>(expression: &Expression<'a>, source: &str) -> Option<&'a str> {
    let Expression::CallExpression(for_each) = expression else { return None };
    if for_each.callee_name() == Some("forEach")
        && let Expression::CallExpression(keys) = for_each.callee.as_member_expression()?.object()
        && calls(keys, "Object", "keys")
        && let Expression::Identifier(variable) = argument(keys, 0)?
        && let Expression::FunctionExpression(copy) = argument(for_each, 0)?
        && let Statement::IfStatement(_) = copy.body.as_ref()?.statements.first()?
        && copy.span.source_text(source).contains("exports")
    {
        return Some(variable.name.as_str());
    }
    None
}

/// Whether a property descriptor has a value, or a getter that can have no effect of its own.
fn is_safe_to_read(descriptor: &ObjectExpression) -> bool {
    let is_enumerable_flag = |property: &&ObjectProperty| {
        property.key.is_specific_id("enumerable")
            && matches!(&property.value, Expression::BooleanLiteral(flag) if flag.value)
    };
    let mut properties =
        descriptor.properties.iter().map_while(ObjectPropertyKind::as_property).peekable();
    properties.next_if(is_enumerable_flag);
    let Some(property) = properties.next() else { return false };
    match &property.value {
        _ if property.key.is_specific_id("value") => !property.shorthand,
        Expression::FunctionExpression(getter) if property.key.is_specific_id("get") => {
            properties.next().is_none() && only_returns_a_variable(getter)
        }
        _ => false,
    }
}

/// Whether its whole body is `return a`, `return a.b` or `return a['b']`.
fn only_returns_a_variable(function: &Function) -> bool {
    let statements = function.body.as_ref().map(|body| body.statements.as_slice());
    let Some([Statement::ReturnStatement(statement)]) = statements else { return false };
    statement.argument.as_ref().is_some_and(|value| match value.as_member_expression() {
        Some(member) => member_name(member).is_some() && is_word(member.object()),
        None => is_word(value),
    })
}
