//! This file finds the name that a misspelled one was meant to be. It bounds the time that a file full of nonsense
//! can take.

pub(super) struct Speller {
    comparisons_left: usize,
}

impl Default for Speller {
    fn default() -> Self {
        Self { comparisons_left: 200_000 }
    }
}

impl Speller {
    /// Returns the known name that is fewest slips away, if it is near enough to be what was meant.
    pub fn closest<S: AsRef<str>>(&mut self, wrong: &str, known: impl IntoIterator<Item = S>) -> Option<S> {
        const MAX_LENGTH: usize = 100;
        if wrong.len() > MAX_LENGTH {
            return None;
        }
        let (wrong, slips_at_most) = (wrong.to_lowercase(), (wrong.len() / 4).clamp(1, 3));
        let scored = known.into_iter().take(self.comparisons_left).filter_map(|name| {
            self.comparisons_left -= 1;
            let is_near = name.as_ref().len().abs_diff(wrong.len()) <= slips_at_most;
            let slips = is_near.then(|| strsim::osa_distance(&wrong, &name.as_ref().to_lowercase()))?;
            (slips <= slips_at_most).then_some((slips, name))
        });
        scored.min_by_key(|(slips, _)| *slips).map(|(_, name)| name)
    }
}
