//! Reads targets.

use super::leaf::function;
use super::{Reader, pattern};
use crate::function::Type;
use crate::policy::{AllOf, AnyOf, Match, Target};
use crate::xml::{Element, Result};

impl<'a> Reader<'a> {
    pub(super) fn target(&mut self, element: Element<'a>) -> Result<Target> {
        Ok(Target { any_of: element.each("AnyOf", |child| self.any_of(child))?, indexed: false })
    }

    fn any_of(&mut self, element: Element<'a>) -> Result<AnyOf> {
        let all_of = element.some("AllOf", |all_of| {
            Ok(AllOf { matches: all_of.some("Match", |child| self.one_match(child))? })
        })?;
        Ok(AnyOf { all_of, position: self.position(element), indexed: false })
    }

    fn one_match(&mut self, element: Element<'a>) -> Result<Match> {
        let function = self.predicate(element, function(element, "MatchId")?);
        let (mut value, mut bag) = (None, None);
        for child in element.children() {
            let child = child?;
            match child.name() {
                "AttributeValue" => child.once(&mut value, child)?,
                "AttributeDesignator" | "AttributeSelector" => child.once(&mut bag, child)?,
                _ => return Err(child.unexpected()),
            }
        }
        let (Some(value), Some(bag)) = (value, bag) else {
            return Err(element.error(
                "<Match> needs <AttributeValue> and <AttributeDesignator> or <AttributeSelector>",
            ));
        };
        if let Some(mistyped) = self.mistyped_match(element, function, value, bag)? {
            return Ok(mistyped);
        }
        let (mut literal, bag) = (self.literal(value)?, self.expression(bag, 0)?);
        let arguments = [Type::One(literal.lexical().data_type), bag.returns.member()];
        let name = function.name();
        match function.check(None, &arguments) {
            Ok(Type::BOOLEAN) => {}
            Ok(_) => return Err(element.error(format_args!("{name} cannot be a MatchId"))),
            Err(mismatch) => return Err(element.error(format_args!("{name} {mismatch}"))),
        }
        if function.takes_pattern() {
            pattern::compile(&mut literal, &mut self.shared.patterns)
                .map_err(|error| element.error(error))?;
        }
        Ok(Match {
            function,
            literal,
            bag: bag.expression,
            position: self.position(element),
            reads_texts_as: None,
        })
    }
}
