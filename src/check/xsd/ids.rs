//! The set of the ids that a document has declared so far.

use foldhash::HashSet;

/// Numbers below this get a bit each, which is 16 MiB at most.
const MOST_IN_BITS: usize = 1 << 27;

#[derive(Default)]
pub(super) struct Ids {
    /// One bit for each id that is `i` and a number, as nearly all are.
    numbered: Vec<u64>,
    others: HashSet<Box<str>>,
}

/// The number in an id such as `i42`, if no other id has that number.
#[inline]
fn number(id: &str) -> Option<usize> {
    let [b'i', digits @ ..] = id.as_bytes() else {
        return None;
    };
    let add_digit = |sum: usize, digit: &u8| {
        let sum = sum * 10 + char::from(*digit).to_digit(10)? as usize;
        // A sum of zero is a leading zero.
        (1..MOST_IN_BITS).contains(&sum).then_some(sum)
    };
    digits.iter().try_fold(0, add_digit)
}

impl Ids {
    /// Returns whether the id is new.
    #[inline]
    pub fn insert(&mut self, id: &str) -> bool {
        let Some(number) = number(id) else {
            return self.others.insert(id.into());
        };
        if self.numbered.len() <= number / 64 {
            self.numbered.resize(number / 64 + 1, 0);
        }
        let word = &mut self.numbered[number / 64];
        let bit = 1 << (number % 64);
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }

    #[inline]
    pub fn contains(&self, id: &str) -> bool {
        match number(id) {
            Some(number) => {
                let word = self.numbered.get(number / 64);
                word.is_some_and(|word| word >> (number % 64) & 1 == 1)
            }
            None => self.others.contains(id),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_that_differ_only_in_spelling_are_told_apart() {
        let all = [
            "i",
            "i0",
            "i00",
            "i1",
            "i01",
            "i64",
            "I1",
            "i1a",
            "i134217727",
            "i134217728",
        ];
        let mut ids = Ids::default();
        for id in all {
            assert!(!ids.contains(id) && ids.insert(id), "{id}");
        }
        assert!(all.iter().all(|id| ids.contains(id) && !ids.insert(id)));
    }
}
