//! Which statements are only types, and so are removed whole.

use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::Stripper;

impl Stripper<'_> {
    /// Returns whether it was.
    pub(super) fn strip_if_only_types(&mut self, statement: &Statement<'_>) -> bool {
        let is_only_types = is_only_types(statement);
        if is_only_types {
            self.text.blank(statement.span());
        }
        is_only_types
    }
}

/// With or without `export`.
fn declaration_in<'s, 'a>(statement: &'s Statement<'a>) -> Option<&'s Declaration<'a>> {
    match statement {
        Statement::ExportDeclaration(it) => Some(&it.declaration),
        _ => statement.as_declaration(),
    }
}

fn is_only_types(statement: &Statement<'_>) -> bool {
    match statement {
        Statement::ImportDeclaration(it) => it.import_kind.is_type(),
        Statement::ExportAllDeclaration(it) => it.export_kind.is_type(),
        Statement::ExportNamedDeclaration(it) => it.export_kind.is_type(),
        Statement::ExportFromDeclaration(it) => it.export_kind.is_type(),
        Statement::ExportDefaultDeclaration(it) => match &it.declaration {
            ExportDefaultDeclarationKind::FunctionDeclaration(it) => it.body.is_none(),
            ExportDefaultDeclarationKind::TSInterfaceDeclaration(_) => true,
            _ => false,
        },
        _ => declaration_in(statement).is_some_and(|it| is_type(it) || is_ambient(it)),
    }
}

/// Whether it describes a value that is made elsewhere.
fn is_ambient(declaration: &Declaration<'_>) -> bool {
    match declaration {
        Declaration::FunctionDeclaration(it) => it.body.is_none(),
        Declaration::TSNamespaceDeclaration(it) => it.declare && has_modern_keyword(it),
        Declaration::TSGlobalDeclaration(_) | Declaration::TSExternalModuleDeclaration(_) => true,
        _ => declaration.declare(),
    }
}

fn is_type(declaration: &Declaration<'_>) -> bool {
    match declaration {
        Declaration::TSTypeAliasDeclaration(_) | Declaration::TSInterfaceDeclaration(_) => true,
        Declaration::TSImportEqualsDeclaration(it) => it.import_kind.is_type(),
        Declaration::TSNamespaceDeclaration(it) => has_modern_keyword(it) && holds_only_types(it),
        _ => false,
    }
}

/// Node refuses `module Name {}` even if it is empty.
fn has_modern_keyword(namespace: &TSNamespaceDeclaration<'_>) -> bool {
    namespace.kind == TSNamespaceDeclarationKind::Namespace
}

/// Even an ambient value makes TypeScript create an object for the namespace around it.
fn holds_only_types(namespace: &TSNamespaceDeclaration<'_>) -> bool {
    match &namespace.body {
        TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => holds_only_types(inner),
        TSNamespaceDeclarationBody::TSModuleBlock(block) => block
            .body
            .iter()
            .all(|it| declaration_in(it).map_or_else(|| is_only_types(it), is_type)),
    }
}
