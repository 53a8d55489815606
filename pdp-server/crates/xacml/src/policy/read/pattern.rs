//! Compiles the regular expressions that a policy spells out.

use hashbrown::HashSet;

use crate::pattern::{PatternError, Patterns};
use crate::policy::{Expression, Literal, Variable};

pub(super) fn compile(literal: &mut Literal, patterns: &mut Patterns) -> Result<(), PatternError> {
    literal.keep_compiled(patterns.compile(literal.lexical().text)?);
    Ok(())
}

/// Compiles the literals that `expression` gives as they are: itself, the members of a
/// `string-bag`, and the same through variables. `seen` holds the variables that are done.
pub(super) fn compile_within(
    expression: &mut Expression,
    variables: &mut [Variable],
    seen: &mut HashSet<usize>,
    patterns: &mut Patterns,
) -> Result<(), PatternError> {
    match expression {
        Expression::Literal(literal) => compile(literal, patterns),
        Expression::Apply(apply) if apply.function.name() == "string-bag" => (apply.arguments)
            .iter_mut()
            .try_for_each(|member| compile_within(member, variables, seen, patterns)),
        // A variable refers only to those before it.
        Expression::Variable(place) if seen.insert(*place) => {
            match variables.split_at_mut_checked(*place) {
                Some((earlier, [variable, ..])) => {
                    compile_within(&mut variable.expression, earlier, seen, patterns)
                }
                _ => Ok(()),
            }
        }
        _ => Ok(()),
    }
}
