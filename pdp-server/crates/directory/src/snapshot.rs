//! One version of a data directory, ready to decide on.

use pdp_flow::Policies;
use pdp_tables::Tables;

/// The policies and the embedded facts at one moment. A request, a batch too, sees one snapshot.
#[derive(Debug, Clone, Default)]
pub struct Snapshot {
    /// The compiled policies.
    pub policies: Policies,
    /// The facts of the data directory.
    pub tables: Tables,
}
