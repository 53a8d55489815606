//! The keys of a TOML file of cases.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::{Spanned, Table, Value};

use crate::answer::Decision;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FileTable {
    pub(super) data: Option<Spanned<String>>,
    #[serde(default)]
    pub(super) files: BTreeMap<DataPath, String>,
    pub(super) policy: Option<String>,
    pub(super) case: Vec<Spanned<CaseTable>>,
}

// The keys of a result are repeated here, because serde cannot both flatten and deny unknown keys.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct CaseTable {
    pub(super) name: String,
    pub(super) checks: Option<String>,
    pub(super) policy: Option<String>,
    #[serde(default)]
    pub(super) files: BTreeMap<DataPath, String>,
    pub(super) route: Option<RouteName>,
    pub(super) request: Option<String>,
    pub(super) request_file: Option<String>,
    pub(super) also_as_json: Option<bool>,
    pub(super) subject: Option<Table>,
    pub(super) resource: Option<Table>,
    pub(super) action: Option<Value>,
    pub(super) environment: Option<Table>,
    pub(super) decision: Option<Decision>,
    pub(super) status: Option<String>,
    pub(super) obligations: Option<Vec<DirectiveTable>>,
    pub(super) advice: Option<Vec<DirectiveTable>>,
    pub(super) attributes: Option<Vec<AttributeTable>>,
    pub(super) policies: Option<Vec<String>>,
    pub(super) results: Option<Vec<ResultTable>>,
    #[serde(default)]
    pub(super) unordered: bool,
    pub(super) http_status: Option<u16>,
    #[serde(default)]
    pub(super) refused: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ResultTable {
    pub(super) decision: Decision,
    pub(super) status: Option<String>,
    pub(super) obligations: Option<Vec<DirectiveTable>>,
    pub(super) advice: Option<Vec<DirectiveTable>>,
    pub(super) attributes: Option<Vec<AttributeTable>>,
    pub(super) policies: Option<Vec<String>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct DirectiveTable {
    pub(super) id: String,
    pub(super) assignments: Option<Vec<AttributeTable>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct AttributeTable {
    pub(super) category: Option<String>,
    pub(super) id: String,
    pub(super) value: Value,
    #[serde(rename = "type")]
    pub(super) data_type: Option<String>,
    pub(super) issuer: Option<String>,
    pub(super) xpath_category: Option<String>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum RouteName {
    Pdp,
    Authorize,
    Decision,
}

/// A path that a data directory is read from, and that cannot lead out of it.
#[derive(PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct DataPath(pub(super) String);

impl TryFrom<String> for DataPath {
    type Error = String;

    fn try_from(path: String) -> Result<Self, String> {
        let parts: Vec<_> = path.split('/').collect();
        let is_plain = |part: &&str| {
            !part.is_empty() && !part.starts_with('.') && !part.contains(['\\', ':', '\0'])
        };
        let is_read = match parts.as_slice() {
            ["pip", table] => table.ends_with(".jsonl"),
            ["policies", "apps", _, _, "policy.xml"]
            | ["policies", "resources", _, "policy.xml"] => true,
            ["policies", "delegations" | "library" | "root", .., file] => file.ends_with(".xml"),
            _ => false,
        };
        if is_read && parts.iter().all(is_plain) {
            return Ok(Self(path));
        }
        Err(format!("{path:?} is not where a data directory keeps a table or a policy"))
    }
}
