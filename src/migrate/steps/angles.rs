//! A site's latitude and longitude: degrees, minutes, seconds and millionths of a second.
//!
//! IFC2X3's rules pass over the fourth number, so programs write it without the sign that the others
//! have, or round it up to a whole second. They also allow -60 minutes. IFC4 forbids all three.

use crate::migrate::plan::{New, Plan};
use crate::schema::Release;

/// How many of each of the last three make one of the number before it.
const BASES: [i64; 3] = [60, 60, 1_000_000];

pub(super) fn run(plan: &mut Plan<'_>) {
    if plan.model.release() != Release::Ifc2x3 {
        return;
    }
    for site in plan.all("IfcSite") {
        for attribute in ["RefLatitude", "RefLongitude"] {
            let items = site.get(attribute).and_then(|it| it.as_list());
            let numbers: Option<Vec<_>> = items.and_then(|all| all.map(|it| it.as_i64()).collect());
            if let Some(numbers) = numbers
                && let Some(regular) = regular(&numbers).filter(|it| *it != numbers)
            {
                plan.set(
                    site,
                    attribute,
                    New::List(regular.into_iter().map(New::Integer).collect()),
                );
                let how = " was written with one sign, and with each number in its range";
                plan.notes.change(site, &["IfcSite.", attribute, how]);
            }
        }
    }
}

/// The same angle as IFC4 writes it. `None` where IFC2X3 too forbids the signs.
fn regular(numbers: &[i64]) -> Option<Vec<i64>> {
    let whole = numbers.get(..3).filter(|_| numbers.len() <= 4)?;
    if whole.iter().any(|it| *it < 0) && whole.iter().any(|it| *it > 0) {
        return None;
    }
    let sign = numbers.iter().find(|it| **it != 0)?.signum();
    let mut sizes: Vec<_> = numbers
        .iter()
        .map(|it| it.checked_abs())
        .collect::<Option<_>>()?;
    for at in (1..sizes.len()).rev() {
        sizes[at - 1] = sizes[at - 1].checked_add(sizes[at] / BASES[at - 1])?;
        sizes[at] %= BASES[at - 1];
    }
    Some(sizes.into_iter().map(|it| sign * it).collect())
}

#[cfg(test)]
mod tests {
    use super::regular;

    #[test]
    fn the_first_number_that_is_not_zero_gives_the_sign() {
        assert_eq!(regular(&[0, -3, -24, 5]), Some(vec![0, -3, -24, -5]));
        assert_eq!(regular(&[42, 21, 31, -5]), Some(vec![42, 21, 31, 5]));
        assert_eq!(regular(&[0, 0, 0, -5]), Some(vec![0, 0, 0, -5]));
        assert_eq!(regular(&[-71, 3, 24]), None);
    }

    #[test]
    fn a_number_beyond_its_range_is_carried() {
        assert_eq!(regular(&[-71, -59, -60]), Some(vec![-72, 0, 0]));
        assert_eq!(regular(&[1, 2, 59, 1_000_000]), Some(vec![1, 3, 0, 0]));
        assert_eq!(regular(&[i64::MAX, 60, 0]), None);
    }
}
