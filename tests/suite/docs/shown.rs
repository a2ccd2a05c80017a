//! Output as the docs show it, where a line `...` stands for any lines.

const SKIP: &str = "...";

pub fn matches(shown: &[&str], actual: &[&str]) -> bool {
    match shown.split_first() {
        None => actual.is_empty(),
        Some((&SKIP, rest)) => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        Some((line, rest)) => {
            actual.first() == Some(&line.trim_end()) && matches(rest, &actual[1..])
        }
    }
}

/// `actual`, with the same parts left out as in `shown`.
pub fn refreshed<'a>(shown: &[&str], mut actual: &[&'a str]) -> Vec<&'a str> {
    let parts: Vec<&[&str]> = shown.split(|&line| line == SKIP).collect();
    if parts.len() == 1 {
        return actual.to_vec();
    }
    let mut fresh = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        let last_start = actual.len().saturating_sub(part.len());
        let distance = |&start: &usize| -> usize {
            part.iter().zip(&actual[start..]).map(|(old, new)| strsim::levenshtein(old, new)).sum()
        };
        let start = match index {
            0 => 0,
            _ if index + 1 == parts.len() => last_start,
            _ => (0..=last_start).min_by_key(distance).unwrap(),
        };
        let end = actual.len().min(start + part.len());
        fresh.extend((index > 0).then_some(SKIP));
        fresh.extend(&actual[start..end]);
        actual = &actual[end..];
    }
    fresh
}

#[test]
fn skipped_lines_stay_skipped() {
    let actual = ["head", "a 1.1", "b 2.2", "c 3.3"];
    assert!(matches(&["head", SKIP, "c 3.3"], &actual));
    assert!(!matches(&[SKIP, "b 2.0", SKIP], &actual));
    assert_eq!(refreshed(&[SKIP, "b 2.0", SKIP], &actual), [SKIP, "b 2.2", SKIP]);
}
