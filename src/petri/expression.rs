//! A function of the marking.

/// An expression whose names are known to be places.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Expression {
    pub(super) text: String,
    pub(super) root: Term,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Term {
    Number(f64),
    Tokens(usize),
    Unary(Unary, Box<Term>),
    /// Operators applied from left to right, so that a long sum is not deep.
    Series(Box<Term>, Vec<(Binary, Term)>),
    If(Box<[Term; 3]>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Unary {
    Minus,
    Not,
    Floor,
    Ceil,
    Abs,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Binary {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Plus,
    Minus,
    Times,
    Over,
    Power,
    Min,
    Max,
}

impl Expression {
    pub fn constant(number: f64) -> Self {
        Self { text: number.to_string(), root: Term::Number(number) }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The value in `marking`. It is NaN if it depends on something like 0 / 0.
    pub fn value(&self, marking: &[u32]) -> f64 {
        self.root.value(marking)
    }

    /// The places that it reads, in rising order.
    pub fn places(&self) -> Vec<usize> {
        let (mut places, mut open) = (Vec::new(), vec![&self.root]);
        while let Some(term) = open.pop() {
            match term {
                Term::Number(_) => {}
                Term::Tokens(place) => places.push(*place),
                Term::Unary(_, inner) => open.push(inner),
                Term::Series(first, rest) => {
                    open.push(first);
                    open.extend(rest.iter().map(|(_, term)| term));
                }
                Term::If(parts) => open.extend(parts.iter()),
            }
        }
        places.sort_unstable();
        places.dedup();
        places
    }

    /// 1 where this is `wanted` as a truth value, and 0 elsewhere.
    pub fn is(&self, wanted: bool) -> Self {
        let test = if wanted { Binary::Unequal } else { Binary::Equal };
        let root = Term::Series(Box::new(self.root.clone()), vec![(test, Term::Number(0.0))]);
        Self { text: self.text.clone(), root }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let sum = vec![(Binary::Plus, other.root.clone())];
        let text = format!("({}) + ({})", self.text, other.text);
        Self { text, root: Term::Series(Box::new(self.root.clone()), sum) }
    }
}

impl Term {
    fn value(&self, marking: &[u32]) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Tokens(place) => f64::from(marking[*place]),
            Self::Unary(operator, inner) => operator.apply(inner.value(marking)),
            Self::Series(first, rest) => {
                rest.iter().fold(first.value(marking), |left, (operator, term)| match operator {
                    Binary::And if left == 0.0 => 0.0,
                    Binary::Or if left != 0.0 && !left.is_nan() => 1.0,
                    _ => operator.apply(left, term.value(marking)),
                })
            }
            Self::If(parts) => match parts[0].value(marking) {
                0.0 => parts[2].value(marking),
                condition if condition.is_nan() => condition,
                _ => parts[1].value(marking),
            },
        }
    }
}

impl Unary {
    fn apply(self, x: f64) -> f64 {
        match self {
            Self::Minus => -x,
            Self::Not if x.is_nan() => x,
            Self::Not => f64::from(x == 0.0),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            Self::Abs => x.abs(),
        }
    }
}

impl Binary {
    fn apply(self, x: f64, y: f64) -> f64 {
        // A comparison would hide a NaN, and so would `min`.
        if x.is_nan() || y.is_nan() {
            return f64::NAN;
        }
        match self {
            Self::Or => f64::from(x != 0.0 || y != 0.0),
            Self::And => f64::from(x != 0.0 && y != 0.0),
            Self::Equal => f64::from(x == y),
            Self::Unequal => f64::from(x != y),
            Self::Less => f64::from(x < y),
            Self::AtMost => f64::from(x <= y),
            Self::Greater => f64::from(x > y),
            Self::AtLeast => f64::from(x >= y),
            Self::Plus => x + y,
            Self::Minus => x - y,
            Self::Times => x * y,
            Self::Over => x / y,
            Self::Power => x.powf(y),
            Self::Min => x.min(y),
            Self::Max => x.max(y),
        }
    }
}
