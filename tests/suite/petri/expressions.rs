//! The parser of expressions: its grammar, its limits, and random text.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use queuenet::petri::{Net, Reward};
use queuenet::regenerative::{Measure, Options, Subject, solve};

/// The value with 3 tokens in `a` and none in `b c`.
fn value(text: &str) -> queuenet::Result<f64> {
    let net = Net::builder()
        .place("a", 3)
        .place("b c", 0)
        .reward(Reward::new("it").rate(text))
        .build()?;
    Ok(solve(&net, Subject::Rewards(&["it"]), Measure::Rate, &[0.0], &Options::default())?.points
        [0]
    .value)
}

#[test]
fn precedence_is_pythons() {
    for (text, truth) in [
        ("-2 ^ 2", -4.0),
        ("2 ^ 3 ^ 2", 512.0),
        ("2 ^ -1", 0.5),
        ("7 - a - 1", 3.0),
        ("a / 2 * 4", 6.0),
        ("not a == 2", 1.0),
        ("1 or 1 and 0", 1.0),
        ("a and 5", 1.0),
        ("if(`b c`, 1 / `b c`, 1e-1)", 0.1),
        ("max(1, a, 2) + min(a, .5)", 3.5),
    ] {
        assert_eq!(value(text), Ok(truth), "{text}");
    }
}

#[test]
fn faults_say_how_to_mend_them() {
    let (deep, long) = ("(".repeat(5000) + "1", "1 + ".repeat(3000) + "1");
    for (text, words) in [
        ("1 < a < 5", "cannot be chained"),
        ("a = 1", "`==`"),
        ("a && a", "as words"),
        ("mx(a, 1)", "did you mean `max`"),
        ("a / `b c`", "division by 0"),
        (&deep, "over 50 deep"),
        (&long, "over 10000 characters"),
    ] {
        let message = value(text).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

/// Text with its value, which is worked out here as the text is built.
fn formulas() -> impl Strategy<Value = (String, f64)> {
    let leaf = prop_oneof![
        Just(("a".to_owned(), 3.0)),
        (0..9).prop_map(|n: i32| (n.to_string(), f64::from(n)))
    ];
    leaf.prop_recursive(4, 24, 2, |inner| {
        (inner.clone(), inner, 0..7).prop_map(|((p, x), (q, y), kind)| match kind {
            0 => (format!("({p} + {q})"), x + y),
            1 => (format!("({p}-{q})"), x - y),
            2 => (format!("{p} * {q}"), x * y),
            3 => (format!("({p} <= {q})"), f64::from(x <= y)),
            4 => (format!("(not {p} or {q})"), f64::from(x == 0.0 || y != 0.0)),
            5 => (format!("min({p},{q})"), x.min(y)),
            _ => (format!("if( {p}, {q}, -1 )"), if x != 0.0 { y } else { -1.0 }),
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_formula_has_its_value((text, truth) in formulas()) {
        prop_assert_eq!(value(&text), Ok(truth));
    }

    #[test]
    fn any_text_gives_a_number_or_a_fault_with_a_place(
        text in "(a|`b c`|`|[0-9.e]|if|min|not|and|or|[-+*/^<>=!(), ]|\\PC){0,30}"
    ) {
        match value(&text) {
            Ok(number) => prop_assert!(number.is_finite()),
            Err(error) => prop_assert_eq!(&error.faults()[0].path, &["rewards", "it", "rate"]),
        }
    }
}
