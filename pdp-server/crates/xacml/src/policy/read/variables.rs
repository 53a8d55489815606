//! Reads variables. A definition may follow its use, so each is read when it is first needed.

use hashbrown::HashMap;

use super::Reader;
use super::expression::Checked;
use crate::Quoted;
use crate::function::Type;
use crate::policy::{Expression, Variable};
use crate::xml::{Element, Result};

#[derive(Default)]
pub(super) struct Variables<'a> {
    states: HashMap<&'a str, State<'a>>,
    pub(super) defined: Vec<Variable>,
    /// The places of those whose regular expressions have been compiled.
    pub(super) compiled: hashbrown::HashSet<usize>,
}

#[derive(Clone, Copy)]
enum State<'a> {
    Declared(Element<'a>),
    BeingRead,
    Read { place: usize, returns: Type, height: usize },
}

impl<'a> Variables<'a> {
    pub(super) fn declared_in(policy: Element<'a>) -> Result<Self> {
        let mut variables = Self::default();
        for child in policy.children() {
            let child = child?;
            if child.name() == "VariableDefinition" {
                let id = child.required("VariableId")?;
                if variables.states.insert(id, State::Declared(child)).is_some() {
                    return Err(
                        child.error(format_args!("variable {} is defined twice", Quoted(id)))
                    );
                }
            }
        }
        Ok(variables)
    }

    pub(super) fn finish(self) -> Box<[Variable]> {
        self.defined.into()
    }
}

impl<'a> Reader<'a> {
    /// A reference to the variable that `element` names or defines.
    pub(super) fn variable(&mut self, element: Element<'a>, depth: usize) -> Result<Checked> {
        let id = element.required("VariableId")?;
        let error = |fault| element.error(format_args!("variable {} {fault}", Quoted(id)));
        let (place, returns, height) = match self.variables.states.get(id).copied() {
            None => return Err(error("is not defined in this policy")),
            Some(State::BeingRead) => return Err(error("is defined in terms of itself")),
            Some(State::Read { place, returns, height }) => (place, returns, height),
            Some(State::Declared(definition)) => {
                self.variables.states.insert(id, State::BeingRead);
                let Checked { expression, returns, height } =
                    self.sole_expression(definition, depth)?;
                let place = self.variables.defined.len();
                self.variables.defined.push(Variable { id: id.into(), expression });
                self.variables.states.insert(id, State::Read { place, returns, height });
                (place, returns, height)
            }
        };
        Ok(Checked { expression: Expression::Variable(place), returns, height: height + 1 })
    }
}
