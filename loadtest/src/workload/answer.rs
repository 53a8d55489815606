//! Reads an answer in Altinn's JSON, the JSON Profile or XML.

use pdp_conformance::answer::{self, Answer, Dialect};
use pdp_context::Format;
use pdp_pep::response::{self, Assignment, Decision, Obligation, Outcome, Status};

/// How an answer may be written.
#[derive(Clone, Copy)]
pub(super) struct Syntax {
    pub(super) format: Format,
    /// On Altinn's routes, JSON must be what an enforcement point can read.
    pub(super) is_altinns: bool,
}

/// The results of an answer.
pub(super) fn read(
    body: &[u8],
    Syntax { format, is_altinns }: Syntax,
) -> Result<Vec<Outcome<'_>>, String> {
    let standard = || {
        let answer = Answer::read(body, format, Dialect::Standard).map_err(|it| it.to_string())?;
        Ok(answer.results.into_iter().map(as_enforced).collect())
    };
    if format == Format::Xml {
        return standard();
    }
    response::read(body).or_else(|error| {
        // The JSON Profile allows a lone object for a list, and numbers as values. Any other fault,
        // such as a member that is given twice, stands.
        let error = error.to_string();
        if !is_altinns && error.starts_with("invalid type") {
            standard().map_err(|_| error)
        } else {
            Err(error)
        }
    })
}

/// The parts of a result that an enforcement point reads.
pub(super) fn as_enforced(result: answer::Outcome) -> Outcome<'static> {
    let assignment = |it: answer::Attribute| Assignment {
        attribute_id: it.id.into(),
        value: it.value.text.into(),
        category: it.category.map(Into::into),
        data_type: Some(it.value.data_type.into()),
    };
    let obligation = |it: answer::Directive| Obligation {
        id: it.id.into(),
        assignments: it.assignments.into_iter().map(assignment).collect(),
    };
    Outcome {
        decision: match result.decision {
            answer::Decision::Permit => Decision::Permit,
            answer::Decision::Deny => Decision::Deny,
            answer::Decision::NotApplicable => Decision::NotApplicable,
            answer::Decision::Indeterminate => Decision::Indeterminate,
        },
        status: Status {
            code: Some(result.status.into()),
            message: result.message.map(Into::into),
        },
        obligations: result.obligations.into_iter().map(obligation).collect(),
    }
}
