//! The keywords, marks and members that TypeScript adds to a class.

use oxc_ast::ast::*;
use oxc_ast_visit::Visit;
use oxc_span::{GetSpan, Span};

use super::Stripper;

const MODIFIERS: [&str; 5] = ["public", "protected", "private", "readonly", "override"];

impl Stripper<'_> {
    pub(super) fn strip_class_heading(&mut self, class: &Class<'_>) {
        let start = class.decorators.last().map_or(0, |it| it.span.end).max(class.span.start);
        if class.r#abstract {
            self.text.blank(self.text.token_after(start));
        }
        let Some(last) = class.implements.last() else { return };
        let parent = class.heritage.as_ref().map(|it| {
            it.type_arguments.as_ref().map_or_else(|| it.expression.span(), |types| types.span)
        });
        let before = parent.or(class.type_parameters.as_ref().map(|it| it.span));
        let gap = Span::new(before.map_or(start, |it| it.end), class.implements[0].span.start);
        if let Some(keyword) = self.text.tokens_in(gap).pop() {
            self.text.blank(keyword.merge(last.span));
        }
    }

    pub(super) fn strip_members(&mut self, members: &[ClassElement<'_>]) {
        // A field with no semicolon may run on into the next member once a word between is gone.
        let mut is_field_open = false;
        for member in members {
            let span = member.span();
            let is_kept = !is_only_types(member);
            let has_lost_start = if is_kept {
                self.visit_class_element(member);
                self.strip_around_key(member)
            } else {
                self.text.blank(span);
                true
            };
            if is_field_open && has_lost_start {
                self.text.put(span.start, b';');
            }
            is_field_open = is_kept && member.is_property() && !self.text.of(span).ends_with(';');
        }
    }

    /// Returns whether the member's first word was removed.
    fn strip_around_key(&mut self, member: &ClassElement<'_>) -> bool {
        let (span, Some(key)) = (member.span(), member.property_key().map(GetSpan::span)) else {
            return false;
        };
        let mut modifiers = self.text.tokens_in(Span::new(span.start, key.start));
        modifiers.retain(|&word| MODIFIERS.contains(&self.text.of(word)));
        modifiers.iter().for_each(|&word| self.text.blank(word));

        let key_end = if member.computed() { self.text.token_after(key.end).end } else { key.end };
        let mark = self.text.token_after(key_end);
        if mark.start < span.end && self.text.is_followed_by(key_end, b"?!:") {
            self.text.blank(mark);
            // Left alone on its line, such a name would be read as a modifier of the next member.
            let is_bare =
                matches!(member, ClassElement::PropertyDefinition(it) if it.value.is_none());
            if is_bare && ["get", "set", "static"].contains(&self.text.of(key)) {
                self.text.put(mark.start, b';');
            }
        }
        modifiers.first().is_some_and(|word| word.start == span.start)
    }
}

fn is_only_types(member: &ClassElement<'_>) -> bool {
    match member {
        ClassElement::MethodDefinition(it) => it.value.body.is_none(),
        ClassElement::PropertyDefinition(it) => it.declare || it.r#type.is_abstract(),
        ClassElement::AccessorProperty(it) => it.r#type.is_abstract(),
        ClassElement::TSIndexSignature(_) => true,
        ClassElement::StaticBlock(_) => false,
    }
}
