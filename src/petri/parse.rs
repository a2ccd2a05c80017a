//! From text to an expression, by recursive descent with Python's precedence.

use super::expression::{Binary, Expression, Term, Unary};
use crate::Fault;

/// The most characters in an expression.
const MAX_LENGTH: usize = 10_000;
/// The deepest nesting of brackets, calls, signs and powers. It bounds the stack of the parser.
const MAX_DEPTH: usize = 50;

const FUNCTIONS: [&str; 6] = ["if", "min", "max", "floor", "ceil", "abs"];
/// Longer signs come before those that they begin with.
const COMPARISONS: [(&str, Binary); 6] = [
    ("==", Binary::Equal),
    ("!=", Binary::Unequal),
    ("<=", Binary::AtMost),
    (">=", Binary::AtLeast),
    ("<", Binary::Less),
    (">", Binary::Greater),
];

type Parsed = Result<Term, Fault>;

/// The expression in `text`. `place` gives the index of a name, or the fault of an unknown one.
pub(super) fn parse(
    text: &str,
    place: &dyn Fn(&str) -> Result<usize, Fault>,
) -> Result<Expression, Fault> {
    if text.chars().count() > MAX_LENGTH {
        let fault = Fault::new(format!("the expression has over {MAX_LENGTH} characters"));
        return Err(fault.help("shorten it, or keep a part of it as the tokens of a place"));
    }
    let mut parser = Parser { rest: text, place, depth: 0 };
    let root = parser.either()?;
    if !parser.rest.trim().is_empty() {
        return Err(parser.expected("an operator"));
    }
    Ok(Expression { text: text.to_owned(), root })
}

struct Parser<'a> {
    rest: &'a str,
    place: &'a dyn Fn(&str) -> Result<usize, Fault>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn either(&mut self) -> Parsed {
        self.series(&[("or", Binary::Or)], |parser| {
            parser.series(&[("and", Binary::And)], Self::negation)
        })
    }

    fn negation(&mut self) -> Parsed {
        if self.take("not") {
            return Ok(Term::Unary(Unary::Not, Box::new(self.nested(Self::negation)?)));
        }
        let left = self.sum()?;
        let Some(operator) = self.operator(&COMPARISONS) else { return Ok(left) };
        let right = self.sum()?;
        if self.operator(&COMPARISONS).is_some() {
            let fault = Fault::new("comparisons cannot be chained");
            return Err(fault.help("write `a < b and b < c`"));
        }
        Ok(Term::Series(Box::new(left), vec![(operator, right)]))
    }

    fn sum(&mut self) -> Parsed {
        self.series(&[("+", Binary::Plus), ("-", Binary::Minus)], |parser| {
            parser.series(&[("*", Binary::Times), ("/", Binary::Over)], Self::signed)
        })
    }

    fn signed(&mut self) -> Parsed {
        if self.take("-") {
            return Ok(Term::Unary(Unary::Minus, Box::new(self.nested(Self::signed)?)));
        }
        if self.take("+") {
            return self.nested(Self::signed);
        }
        let base = self.operand()?;
        if !self.take("^") {
            return Ok(base);
        }
        Ok(Term::Series(Box::new(base), vec![(Binary::Power, self.nested(Self::signed)?)]))
    }

    fn operand(&mut self) -> Parsed {
        if self.take("(") {
            let inner = self.nested(Self::either)?;
            return if self.take(")") { Ok(inner) } else { Err(self.expected("`)`")) };
        }
        if self.take("`") {
            return self.quoted();
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return self.number();
        }
        let name = self.word();
        if ["", "and", "or", "not"].contains(&name) {
            return Err(self.expected("a number, a place or `(`"));
        }
        self.rest = &self.rest[name.len()..];
        if self.take("(") {
            return self.call(name);
        }
        (self.place)(name).map(Term::Tokens).or_else(|fault| match name {
            "true" | "false" => Ok(Term::Number(f64::from(name == "true"))),
            _ => Err(fault),
        })
    }

    /// A name after its opening backtick. Two backticks within it stand for one.
    fn quoted(&mut self) -> Parsed {
        let mut name = String::new();
        loop {
            let Some((part, rest)) = self.rest.split_once('`') else {
                return Err(Fault::new("a quoted name has no end").help("close it with a backtick"));
            };
            name += part;
            self.rest = rest.strip_prefix('`').unwrap_or(rest);
            if self.rest.len() == rest.len() {
                return (self.place)(&name).map(Term::Tokens);
            }
            name.push('`');
        }
    }

    fn number(&mut self) -> Parsed {
        let mut before = ' ';
        let end = self.rest.find(|c: char| {
            let after_e = matches!(std::mem::replace(&mut before, c), 'e' | 'E');
            !(is_letter(c) || c == '.' || after_e && matches!(c, '+' | '-'))
        });
        let (digits, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        let number = digits.parse::<f64>().ok().filter(|number| number.is_finite());
        number.map(Term::Number).ok_or_else(|| {
            Fault::new(format!("`{digits}` is not a number"))
                .help("write it as 2, 0.5 or 1e-3, with `*` before a place")
        })
    }

    fn call(&mut self, name: &str) -> Parsed {
        if !FUNCTIONS.contains(&name) {
            return Err(
                Fault::new(format!("there is no function `{name}`")).suggest(name, FUNCTIONS)
            );
        }
        let first = self.nested(Self::either)?;
        let mut rest = Vec::new();
        while self.take(",") {
            rest.push(self.nested(Self::either)?);
        }
        if !self.take(")") {
            return Err(self.expected("`,` or `)`"));
        }
        let first = Box::new(first);
        match (name, rest.len()) {
            ("floor", 0) => Ok(Term::Unary(Unary::Floor, first)),
            ("ceil", 0) => Ok(Term::Unary(Unary::Ceil, first)),
            ("abs", 0) => Ok(Term::Unary(Unary::Abs, first)),
            ("if", 2) => Ok(Term::If(Box::new([*first, rest.remove(0), rest.remove(0)]))),
            ("min" | "max", 1..) => {
                let operator = if name == "min" { Binary::Min } else { Binary::Max };
                Ok(Term::Series(first, rest.into_iter().map(|term| (operator, term)).collect()))
            }
            _ => Err(Fault::new(format!("`{name}` has the wrong number of arguments"))
                .help("write `if(condition, a, b)`, `min(a, b, …)` or `floor(a)`")),
        }
    }

    fn series(&mut self, operators: &[(&str, Binary)], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some(operator) = self.operator(operators) {
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { Term::Series(Box::new(first), rest) })
    }

    fn nested(&mut self, inner: fn(&mut Self) -> Parsed) -> Parsed {
        if self.depth == MAX_DEPTH {
            let fault = Fault::new(format!("the expression is nested over {MAX_DEPTH} deep"));
            return Err(fault.help("write it with fewer brackets"));
        }
        self.depth += 1;
        let term = inner(self);
        self.depth -= 1;
        term
    }

    fn operator(&mut self, operators: &[(&str, Binary)]) -> Option<Binary> {
        operators.iter().find(|(sign, _)| self.take(sign)).map(|&(_, operator)| operator)
    }

    /// Passes `token` if it comes next.
    fn take(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        let is_word = token.starts_with(is_letter);
        let found = if is_word { self.word() == token } else { self.rest.starts_with(token) };
        if found {
            self.rest = &self.rest[token.len()..];
        }
        found
    }

    fn word(&self) -> &'a str {
        &self.rest[..self.rest.find(|c| !is_letter(c)).unwrap_or(self.rest.len())]
    }

    fn expected(&self, wanted: &str) -> Fault {
        let rest = self.rest.trim();
        let found = match rest {
            "" => "the end".to_owned(),
            _ => format!("`{}`", rest.chars().take(12).collect::<String>()),
        };
        let help = match rest.chars().next() {
            Some('=') => "compare with `==`",
            Some('&' | '|' | '!') => "write `and`, `or` and `not` as words",
            Some('*') => "write a power as `a ^ b`",
            _ => {
                "use places, numbers, `+ - * / ^`, comparisons, `not`, `and`, `or`, `if`, `min` \
                  and `max`, and put a name with blanks in backticks"
            }
        };
        Fault::new(format!("the expression needs {wanted} at {found}")).help(help)
    }
}

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}
