//! Where a data directory keeps each kind of policy.

/// The policies of apps.
pub const APPS: &str = "policies/apps";
/// The policies of registry resources.
pub const RESOURCES: &str = "policies/resources";
/// The policies of delegations.
pub const DELEGATIONS: &str = "policies/delegations";
/// The policies that references can reach.
pub const LIBRARY: &str = "policies/library";
/// The policies for plain XACML requests.
pub const ROOT: &str = "policies/root";

/// Whether `path` is `folder`, or lies below it.
pub fn is_within(path: &str, folder: &str) -> bool {
    path.strip_prefix(folder).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}
