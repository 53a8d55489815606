//! The rules, the facts and the requests that every engine is given, and the right answers.

use fastrand::Rng;

use crate::error::Error;

pub(crate) const ORG: &str = "ttd";
pub(crate) const APP: &str = "annual-report";
pub(crate) const TASKS: [&str; 4] = ["fill-in", "audit", "sign", "pay"];
pub(crate) const ACTIONS: [&str; 8] =
    ["instantiate", "read", "write", "confirm", "sign", "pay", "reject", "delete"];
/// No rule names the last two.
pub(crate) const ROLES: [&str; 12] = [
    "dagl", "lede", "innh", "regn", "regna", "revi", "utinn", "sisk", "a0239", "kontr", "loper",
    "hvask",
];

const USERS: u32 = 100;
/// The mix has this many requests that are permitted, and as many that are refused.
const REQUESTS_PER_DECISION: usize = 200;

/// Permits any of `roles` any of `actions` on the app, in `task` or else in every task.
pub(crate) struct Rule {
    pub(crate) name: &'static str,
    pub(crate) roles: &'static [&'static str],
    pub(crate) task: Option<&'static str>,
    pub(crate) actions: &'static [&'static str],
}

const fn rule(
    name: &'static str,
    roles: &'static [&'static str],
    task: Option<&'static str>,
    actions: &'static [&'static str],
) -> Rule {
    Rule { name, roles, task, actions }
}

pub(crate) const RULES: [Rule; 10] = [
    rule("start", &["dagl", "lede", "innh"], None, &["instantiate", "read"]),
    rule("fill-in", &["dagl", "regn", "regna"], Some("fill-in"), &["read", "write"]),
    rule("assist", &["utinn"], Some("fill-in"), &["read", "write", "confirm"]),
    rule("audit", &["revi", "a0239"], Some("audit"), &["read", "confirm", "reject"]),
    rule("answer-auditor", &["regn"], Some("audit"), &["read", "write"]),
    rule("sign", &["dagl", "lede", "sisk"], Some("sign"), &["sign", "reject"]),
    rule("read-to-sign", &["sisk", "revi"], Some("sign"), &["read"]),
    rule("pay", &["dagl", "regna"], Some("pay"), &["read", "pay"]),
    rule("withdraw", &["dagl", "innh"], None, &["delete"]),
    rule("inspect", &["kontr"], None, &["read"]),
];

/// A user, with one to three roles for one party.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct User {
    pub(crate) id: u32,
    pub(crate) party: u32,
    pub(crate) roles: Vec<&'static str>,
}

/// Whether `user` may do `action` to the form of their party, which is in `task`.
#[derive(Debug, PartialEq)]
pub(crate) struct Question {
    pub(crate) user: User,
    pub(crate) task: &'static str,
    pub(crate) action: &'static str,
}

impl Question {
    pub(crate) fn is_permitted(&self) -> bool {
        RULES.iter().any(|rule| {
            rule.roles.iter().any(|role| self.user.roles.contains(role))
                && rule.task.is_none_or(|task| task == self.task)
                && rule.actions.contains(&self.action)
        })
    }

    /// The peers' name for the resource.
    pub(crate) fn form(&self) -> String {
        format!("{}/{}", self.user.party, self.task)
    }

    /// Fails unless `engine` decided as the rules say. `None` is an answer that is no decision.
    pub(crate) fn check(&self, engine: &str, permitted: Option<bool>) -> Result<(), Error> {
        let answer = match permitted {
            Some(permitted) if permitted == self.is_permitted() => return Ok(()),
            Some(true) => "wrongly permits",
            Some(false) => "wrongly refuses",
            None => "does not decide",
        };
        Err(Error::WrongAnswer(format!("{engine} {answer} {self:?}")))
    }
}

pub(crate) struct Model {
    pub(crate) users: Vec<User>,
    pub(crate) questions: Vec<Question>,
}

impl Model {
    pub(crate) fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let user = |index| {
            let count = random.usize(1..=3);
            let roles = random.choose_multiple(ROLES, count);
            User { id: 1_000 + index, party: 52_000_000 + index, roles }
        };
        let users: Vec<_> = (0..USERS).map(user).collect();

        let mut all = Vec::new();
        for user in &users {
            for task in TASKS {
                all.extend(ACTIONS.map(|action| Question { user: user.clone(), task, action }));
            }
        }
        let (permitted, refused): (Vec<_>, Vec<_>) =
            all.into_iter().partition(Question::is_permitted);
        let mut questions = random.choose_multiple(permitted, REQUESTS_PER_DECISION);
        questions.extend(random.choose_multiple(refused, REQUESTS_PER_DECISION));
        random.shuffle(&mut questions);
        Self { users, questions }
    }

    pub(crate) fn permits(&self) -> usize {
        self.questions.iter().filter(|question| question.is_permitted()).count()
    }
}

#[cfg(test)]
mod tests {
    use super::{Model, Question, User};

    #[test]
    fn a_seed_fixes_a_mix_that_is_half_permitted() {
        let model = Model::new(1);
        assert_eq!((model.questions.len(), model.permits()), (400, 200));
        assert_eq!(model.questions, Model::new(1).questions);
        assert_ne!(model.questions, Model::new(2).questions);
    }

    #[test]
    fn only_the_decision_of_the_rules_passes() {
        for (task, right) in [("sign", true), ("pay", false)] {
            let user = User { id: 1, party: 2, roles: vec!["loper", "sisk"] };
            let question = Question { user, task, action: "sign" };
            assert!(question.check("it", Some(right)).is_ok());
            assert!(question.check("it", Some(!right)).is_err());
            assert!(question.check("it", None).is_err());
        }
    }
}
