//! The memory and the work allowance of a decision.

use std::cell::Cell;
use std::fmt::{self, Write};

use bumpalo::Bump;
use bumpalo::collections::{String, Vec};

use crate::MAX_STEPS;

/// An arena keeps no more than this between uses, so one large request does not pin its memory.
const RETAINED_BYTES: usize = 256 << 10;

/// The memory and the work allowance of a decision. Once warm, it serves a decision without
/// calling the allocator.
#[derive(Debug, Default)]
pub struct Arena {
    bump: Bump,
    steps: Cell<u64>,
}

impl Arena {
    /// Frees everything for the next decision.
    #[inline]
    pub fn reset(&mut self) {
        if self.bump.allocated_bytes() > RETAINED_BYTES {
            self.bump = Bump::new();
        }
        self.bump.reset();
        self.steps.set(0);
    }

    /// The allocator behind the arena.
    #[doc(hidden)]
    pub fn bump(&self) -> &Bump {
        &self.bump
    }

    /// An empty vector with room for `capacity` items.
    #[doc(hidden)]
    pub fn vec<T>(&self, capacity: usize) -> Vec<'_, T> {
        Vec::with_capacity_in(capacity, &self.bump)
    }

    /// A copy of `text`.
    #[inline]
    pub fn copy(&self, text: &str) -> &str {
        self.bump.alloc_str(text)
    }

    /// `parts`, one after the other.
    #[inline]
    #[doc(hidden)]
    pub fn concat(&self, parts: &[&str]) -> &str {
        let length = parts.iter().map(|part| part.len()).sum();
        let mut text = String::with_capacity_in(length, &self.bump);
        parts.iter().for_each(|part| text.push_str(part));
        text.into_bump_str()
    }

    /// The text of `value`.
    #[doc(hidden)]
    pub fn display(&self, value: impl fmt::Display) -> &str {
        let mut text = String::with_capacity_in(40, &self.bump);
        // Writing to a string cannot fail.
        let _ = write!(text, "{value}");
        text.into_bump_str()
    }

    /// `text` in lower case, as `string-normalize-to-lower-case` defines it.
    pub(crate) fn lower_case<'a>(&'a self, text: &'a str) -> &'a str {
        if text.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) {
            text
        } else if text.is_ascii() {
            let copy = self.bump.alloc_str(text);
            copy.make_ascii_lowercase();
            copy
        } else {
            self.copy(&text.to_lowercase())
        }
    }

    /// The steps spent since the last reset.
    #[doc(hidden)]
    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    /// Sets the count of steps, and gives what it was.
    pub(crate) fn replace_steps(&self, steps: u64) -> u64 {
        self.steps.replace(steps)
    }

    /// Counts `steps` of work, and tells whether the decision is still within [`MAX_STEPS`].
    #[must_use]
    #[doc(hidden)]
    pub fn spend(&self, steps: usize) -> bool {
        self.steps.set(self.steps.get().saturating_add(steps as u64));
        self.steps.get() <= MAX_STEPS
    }
}
