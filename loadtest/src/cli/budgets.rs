//! The flags that give budgets.

use std::path::PathBuf;

use crate::budget::{BudgetError, Budgets};

#[derive(Debug, clap::Args)]
pub(super) struct BudgetArguments {
    /// A rule to keep, such as 'p99<2ms', 'p99.9<=5ms for save-form', 'error-rate<0.1%', 'rps>=1000' or 'regression<10%'. Repeatable
    #[arg(long, value_name = "RULE")]
    budget: Vec<String>,

    /// A TOML file of rules: budgets = ["p99<2ms"]. Repeatable
    #[arg(long, value_name = "FILE")]
    budget_file: Vec<PathBuf>,
}

impl BudgetArguments {
    /// The rules of the files and of the command line. All of them count.
    pub(super) fn load(&self) -> Result<Budgets, BudgetError> {
        let mut budgets = Budgets::default();
        for path in &self.budget_file {
            budgets.extend(Budgets::read(path)?);
        }
        budgets.extend(Budgets::parse(&self.budget)?);
        Ok(budgets)
    }

    pub(super) fn is_given(&self) -> bool {
        !(self.budget.is_empty() && self.budget_file.is_empty())
    }
}
