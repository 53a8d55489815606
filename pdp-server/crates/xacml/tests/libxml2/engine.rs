//! What the engine answers. XACML shows only node sets, so a value of another type is put in a
//! predicate, and every question is asked through `xpath-node-count`.

use pdp_xacml::{Arena, Individual, Library, Policy, Request};
use serde_json::json;

use crate::NAMESPACES;
use crate::document::Document;
use crate::xmllint::{Answer, visible};

const RESOURCE: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:resource";
/// libxml2 writes 15 digits of a number, and can read a fraction wrongly in its last bit.
const TOLERANCE: f64 = 1e-12;

const COUNT_EACH_PATH: &str = r#"
<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="p" Version="1"
  RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:permit-unless-deny">
  <Target/>
  <ObligationExpressions><ObligationExpression ObligationId="o" FulfillOn="Permit">
    <AttributeAssignmentExpression AttributeId="count">
      <Apply FunctionId="urn:oasis:names:tc:xacml:3.0:function:map">
        <Function FunctionId="urn:oasis:names:tc:xacml:3.0:function:xpath-node-count"/>
        <AttributeDesignator AttributeId="path" MustBePresent="true"
          Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource"
          DataType="urn:oasis:names:tc:xacml:3.0:data-type:xpathExpression"/>
      </Apply>
    </AttributeAssignmentExpression>
  </ObligationExpression></ObligationExpressions>
</Policy>"#;

pub(crate) struct Engine(Policy);

impl Engine {
    pub(crate) fn new() -> Self {
        Self(Policy::load(COUNT_EACH_PATH.as_bytes()).unwrap())
    }

    /// Checks that `text` gives `expected`, or tells how it does not.
    pub(crate) fn confirm(
        &self,
        document: &Document,
        text: &str,
        expected: &Answer,
    ) -> Result<(), String> {
        for (path, count) in claims(text, expected) {
            let found = self.count(document, &path)?;
            if found != count {
                return Err(format!("{path} selects {found} nodes, not {count}"));
            }
        }
        Ok(())
    }

    fn count(&self, document: &Document, path: &str) -> Result<usize, String> {
        let namespaces =
            NAMESPACES.map(|(prefix, uri)| json!({"Prefix": prefix, "Namespace": uri}));
        let value = json!({"XPathCategory": RESOURCE, "Namespaces": namespaces, "XPath": path});
        let attribute =
            json!({"AttributeId": "path", "DataType": "xpathExpression", "Value": value});
        let resource = json!({"Content": document.xml, "Attribute": [attribute]});
        let body = json!({"Request": {"Resource": resource}}).to_string();
        let (arena, library) = (Arena::default(), Library::default());
        let request = Request::from_json(body.as_bytes(), &arena).unwrap();
        let outcome =
            self.0.evaluate(&Individual::merge(request.groups, &arena).unwrap(), &library);
        match outcome.obligations {
            [obligation] => Ok(obligation.assignments[0].value.text.parse().unwrap()),
            _ => Err(outcome.status.message.unwrap().to_owned()),
        }
    }
}

/// Paths, each with the number of nodes that it selects if `text` gives `expected`.
fn claims(text: &str, expected: &Answer) -> Vec<(String, usize)> {
    let holds = |predicate: String| (format!("(/)[{predicate}]"), 1);
    match expected {
        Answer::Nodes(paths) => {
            // Each node must be at its place. The union adds nothing if it is that very node.
            let places = (1..).zip(paths).map(|(n, path)| (format!("({text})[{n}] | {path}"), 1));
            std::iter::once((text.to_owned(), paths.len())).chain(places).collect()
        }
        Answer::Boolean(value) => vec![(format!("(/)[boolean({text})]"), usize::from(*value))],
        Answer::Number(written) => match written.parse::<f64>().unwrap() {
            number if !number.is_finite() => vec![holds(format!("string({text}) = '{written}'"))],
            0.0 => {
                let sign = written.trim_end_matches('0');
                vec![holds(format!("string(1 div ({text})) = '{sign}Infinity'"))]
            }
            number => {
                let margin = number.abs() * TOLERANCE;
                let bounds = [(">", number - margin), ("<", number + margin)];
                bounds.map(|(side, bound)| holds(format!("({text}) {side} {bound}"))).into()
            }
        },
        Answer::String(length, start) => {
            let mut claims = vec![holds(format!("string-length({text}) = {length}"))];
            // An expression has at most 512 bytes, so the string is compared in pieces.
            let characters: Vec<_> = start.chars().collect();
            for (n, piece) in characters.chunks(20).map(String::from_iter).enumerate() {
                let (whole, from) = (visible(text), n * 20 + 1);
                claims.push(holds(format!("substring({whole}, {from}, 20) = '{piece}'")));
            }
            claims
        }
    }
}
