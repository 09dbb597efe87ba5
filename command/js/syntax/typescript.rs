//! Turns TypeScript into JavaScript by putting spaces where the types were, so that everything else
//! keeps its line and column. Syntax that would need code to be generated is refused, as in Node.

mod blanks;
mod classes;
mod declarations;

use oxc_ast::ast::*;
use oxc_ast_visit::{Visit, walk};
use oxc_span::{GetSpan, SourceType, Span};

use self::blanks::Blanks;
use super::{Failure, parse_as};

/// Why there is no JavaScript for a source.
pub(in crate::js) enum Refusal {
    Unparsed(Failure),
    /// It is TypeScript, but at this offset it means more than its types.
    Unsupported(u32, String),
}

pub(in crate::js) fn strip(source: &str) -> Result<String, Refusal> {
    let strip_as = |kind| {
        parse_as(source, kind, |program| {
            let mut stripper = Stripper { text: Blanks::new(source), refusal: None };
            stripper.visit_program(program);
            stripper.refusal.map_or_else(|| Ok(stripper.text.finish()), Err)
        })
    };
    // Whether it is a module is decided later, from what is left.
    strip_as(SourceType::ts().with_module(true))
        .or_else(|failure| strip_as(SourceType::ts().with_script(true)).map_err(|_| failure))
        .map_err(Refusal::Unparsed)?
}

struct Stripper<'s> {
    text: Blanks<'s>,
    /// The first one.
    refusal: Option<Refusal>,
}

impl Stripper<'_> {
    fn refuse(&mut self, span: Span, message: &str) {
        self.refusal.get_or_insert_with(|| Refusal::Unsupported(span.start, message.into()));
    }

    fn refuse_feature(&mut self, span: Span, name: &str) {
        self.refuse(span, &format!("TypeScript {name} is not supported in strip-only mode"));
    }

    /// Removes the `as T` or `satisfies T` that follows `value`.
    fn strip_assertion<'a>(&mut self, value: &Expression<'a>, end: u32) {
        self.visit_expression(value);
        let keyword = self.text.token_after(value.span().end).start;
        self.text.blank(Span::new(keyword, end));
        // These cannot continue a type, so they began a new statement. They can continue a value.
        if self.text.is_followed_by(end, b"([`") {
            self.text.put(keyword, b';');
        }
    }
}

/// The value under any number of `as` and `satisfies`.
fn without_assertions<'e, 'a>(mut value: &'e Expression<'a>) -> &'e Expression<'a> {
    loop {
        value = match value {
            Expression::TSAsExpression(it) => &it.expression,
            Expression::TSSatisfiesExpression(it) => &it.expression,
            _ => return value,
        };
    }
}

impl<'a> Visit<'a> for Stripper<'_> {
    fn visit_statements(&mut self, statements: &oxc_allocator::Vec<'a, Statement<'a>>) {
        for statement in statements {
            let span = statement.span();
            if !self.strip_if_only_types(statement) {
                walk::walk_statement(self, statement);
            } else if self.text.is_followed_by(span.end, b"([`+-/<") {
                // The next statement would otherwise continue the one before.
                self.text.put(span.start, b';');
            }
        }
    }

    /// A statement outside a list, such as the body of an `if`, must leave one behind.
    fn visit_statement(&mut self, statement: &Statement<'a>) {
        if self.strip_if_only_types(statement) {
            self.text.put(statement.span().start, b';');
        } else {
            walk::walk_statement(self, statement);
        }
    }

    fn visit_ts_type_annotation(&mut self, it: &TSTypeAnnotation<'a>) {
        self.text.blank(it.span);
    }

    fn visit_ts_type_parameter_declaration(&mut self, it: &TSTypeParameterDeclaration<'a>) {
        self.text.blank(it.span);
    }

    fn visit_ts_type_parameter_instantiation(&mut self, it: &TSTypeParameterInstantiation<'a>) {
        self.text.blank(it.span);
    }

    fn visit_ts_this_parameter(&mut self, it: &TSThisParameter<'a>) {
        self.text.blank_item(it.span);
    }

    fn visit_ts_as_expression(&mut self, it: &TSAsExpression<'a>) {
        self.strip_assertion(&it.expression, it.span.end);
    }

    fn visit_ts_satisfies_expression(&mut self, it: &TSSatisfiesExpression<'a>) {
        self.strip_assertion(&it.expression, it.span.end);
    }

    fn visit_ts_non_null_expression(&mut self, it: &TSNonNullExpression<'a>) {
        self.visit_expression(&it.expression);
        self.text.blank(Span::new(it.span.end - 1, it.span.end));
    }

    /// In `a ** b as T ** c` the left power comes first, which it would not without the assertion.
    /// The parser itself refuses `a + b as T * c`.
    fn visit_binary_expression(&mut self, it: &BinaryExpression<'a>) {
        if let Expression::BinaryExpression(left) = without_assertions(&it.left)
            && [left.operator, it.operator] == [BinaryOperator::Exponential; 2]
        {
            let message = "Type assertions that would change binary expression grouping are not \
                           supported in strip-only mode.";
            self.refuse(it.span, message);
        }
        walk::walk_binary_expression(self, it);
    }

    fn visit_variable_declarator(&mut self, it: &VariableDeclarator<'a>) {
        if it.definite {
            self.text.blank(self.text.token_after(it.id.span().end));
        }
        walk::walk_variable_declarator(self, it);
    }

    fn visit_formal_parameter(&mut self, it: &FormalParameter<'a>) {
        if it.accessibility.is_some() || it.readonly || it.r#override {
            self.refuse_feature(it.pattern.span(), "parameter property");
        }
        if it.optional {
            self.text.blank(self.text.token_after(it.pattern.span().end));
        }
        walk::walk_formal_parameter(self, it);
    }

    /// No line may end after `async` or `return`, or before `=>`. So where types span lines, the
    /// parentheses move outwards.
    fn visit_arrow_function_expression(&mut self, it: &ArrowFunctionExpression<'a>) {
        walk::walk_arrow_function_expression(self, it);
        let Span { start, end, .. } = it.params.span;
        if let Some(types) = &it.type_parameters
            && self.text.has_line_break(Span::new(types.span.start, start))
        {
            self.text.put(start, b' ');
            self.text.put(types.span.start, b'(');
        }
        if let Some(returned) = &it.return_type
            && self.text.has_line_break(Span::new(end, returned.span.end))
        {
            self.text.put(end - 1, b' ');
            self.text.put(returned.span.end - 1, b')');
        }
    }

    fn visit_class(&mut self, it: &Class<'a>) {
        self.strip_class_heading(it);
        walk::walk_class(self, it);
    }

    fn visit_class_body(&mut self, it: &ClassBody<'a>) {
        self.strip_members(&it.body);
    }

    fn visit_import_specifier(&mut self, it: &ImportSpecifier<'a>) {
        if it.import_kind.is_type() {
            self.text.blank_item(it.span);
        }
    }

    fn visit_export_specifier(&mut self, it: &ExportSpecifier<'a>) {
        if it.export_kind.is_type() {
            self.text.blank_item(it.span);
        }
    }

    // The forms of these that are only types have been removed with their statements.

    fn visit_ts_enum_declaration(&mut self, it: &TSEnumDeclaration<'a>) {
        self.refuse_feature(it.span, "enum");
    }

    fn visit_ts_namespace_declaration(&mut self, it: &TSNamespaceDeclaration<'a>) {
        if it.kind == TSNamespaceDeclarationKind::Module {
            self.refuse(it.span, "`module` keyword is not supported. Use `namespace` instead.");
        }
        self.refuse_feature(it.span, "namespace declaration");
    }

    fn visit_ts_import_equals_declaration(&mut self, it: &TSImportEqualsDeclaration<'a>) {
        self.refuse_feature(it.span, "import equals declaration");
    }

    fn visit_ts_export_assignment(&mut self, it: &TSExportAssignment<'a>) {
        self.refuse_feature(it.span, "export assignment");
    }

    fn visit_ts_type_assertion(&mut self, it: &TSTypeAssertion<'a>) {
        let message = "The angle-bracket syntax for type assertions, `<T>expr`, is not supported \
                       in type strip mode. Instead, use the 'as' syntax: `expr as T`.";
        self.refuse(it.span, message);
    }
}
