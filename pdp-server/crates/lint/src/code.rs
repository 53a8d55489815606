//! The kinds of finding.

use std::fmt;

/// How bad a finding is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    /// The file does not load, or requests that reach the fault fail.
    Error,
    /// It works, but probably not as it was meant to.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}

macro_rules! codes {
    ($($(#[$doc:meta])* $variant:ident = $severity:ident $name:literal,)*) => {
        /// A kind of finding.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[$doc])* $variant,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The code as it is printed.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// How bad such a finding is.
            pub fn severity(self) -> Severity {
                match self {
                    $(Self::$variant => Severity::$severity,)*
                }
            }
        }
    };
}

codes! {
    /// A policy does not load.
    InvalidPolicy = Error "invalid-policy",
    /// An XPath expression is not valid.
    InvalidXPath = Error "invalid-xpath",
    /// A table does not load.
    InvalidTable = Error "invalid-table",
    /// A reference names no policy of the library, or two.
    UnresolvedReference = Error "unresolved-reference",
    /// A reference leads back to its own file.
    ReferenceCycle = Error "reference-cycle",
    /// A delegation row names a policy file that is not there.
    MissingDelegationPolicy = Error "missing-delegation-policy",
    /// A sealed directory does not match its manifest.
    SealMismatch = Error "seal-mismatch",
    /// A rule, or an alternative of one, that no request meets.
    NeverMatches = Warning "never-matches",
    /// A rule behind one that always decides.
    UnreachableRule = Warning "unreachable-rule",
    /// A Permit rule that asks nothing of the subject.
    OpenToEveryone = Warning "open-to-everyone",
    /// A placeholder that nothing replaces.
    Placeholder = Warning "placeholder",
    /// White space around a string.
    Whitespace = Warning "whitespace",
    /// Two rules of a policy, two policies of a file, or two files of the library, with one id.
    RepeatedId = Warning "repeated-id",
    /// A policy-combining id on a `Policy`.
    CombiningId = Warning "combining-id",
    /// An XML file where no request looks for a policy.
    StrayFile = Warning "stray-file",
    /// Several `AnyOf` for one category, which Altinn's engine joins by OR.
    AltinnSeveralAnyOf = Warning "altinn-several-anyof",
    /// Alternatives that Altinn's engine splits by category.
    AltinnMixedAnyOf = Warning "altinn-mixed-anyof",
    /// Something that Altinn's engine passes over.
    AltinnIgnores = Warning "altinn-ignores",
    /// `MustBePresent` in a target.
    AltinnMustBePresent = Warning "altinn-must-be-present",
    /// A condition that Altinn's engine evaluates otherwise.
    AltinnCondition = Warning "altinn-condition",
    /// Something that Altinn's engine lacks.
    AltinnUnsupported = Warning "altinn-unsupported",
    /// A policy without a `Version`.
    MissingVersion = Warning "missing-version",
    /// A bag function as a `MatchId`.
    MatchFunction = Warning "match-function",
    /// A `Match` whose function, literal and designator disagree on the data type.
    MatchTypes = Warning "match-types",
}
