//! Parses an expression by precedence climbing, and folds its constant parts.

use std::f64::consts::PI;
use std::fmt::Display;
use std::ops::Range;

use super::lex::{Token, is_name_part, lex};
use super::tree::{Binary, Node, Unary};
use super::{Fault, Names};
use crate::InputError;

/// These two limits bound the recursion of parsing and of evaluating.
const MAX_NESTING: usize = 64;
const MAX_TOKENS: usize = 2000;

const VARIABLES: [&str; 4] = ["x", "y", "z", "t"];

#[derive(Clone, Copy)]
enum Function {
    One(Unary),
    Two(Binary),
    /// Two or more arguments.
    Many(Binary),
    Clamp,
    If,
    /// By its index among the names.
    Series(usize),
}

const FUNCTIONS: [(&str, Function); 27] = [
    ("sqrt", Function::One(Unary::Sqrt)),
    ("exp", Function::One(Unary::Exp)),
    ("ln", Function::One(Unary::Ln)),
    ("log", Function::One(Unary::Ln)),
    ("log10", Function::One(Unary::Log10)),
    ("sin", Function::One(Unary::Sin)),
    ("cos", Function::One(Unary::Cos)),
    ("tan", Function::One(Unary::Tan)),
    ("asin", Function::One(Unary::Asin)),
    ("acos", Function::One(Unary::Acos)),
    ("atan", Function::One(Unary::Atan)),
    ("sinh", Function::One(Unary::Sinh)),
    ("cosh", Function::One(Unary::Cosh)),
    ("tanh", Function::One(Unary::Tanh)),
    ("abs", Function::One(Unary::Abs)),
    ("sign", Function::One(Unary::Sign)),
    ("floor", Function::One(Unary::Floor)),
    ("ceil", Function::One(Unary::Ceil)),
    ("round", Function::One(Unary::Round)),
    ("pow", Function::Two(Binary::Power)),
    ("atan2", Function::Two(Binary::Atan2)),
    ("mod", Function::Two(Binary::Mod)),
    ("hypot", Function::Many(Binary::Hypot)),
    ("min", Function::Many(Binary::Min)),
    ("max", Function::Many(Binary::Max)),
    ("clamp", Function::Clamp),
    ("if", Function::If),
];

/// How tightly comparisons and leading signs bind, on the scale of [`infix`].
const COMPARISON: u8 = 3;
const PREFIX: u8 = 6;

fn infix(token: Token<'_>) -> Option<(Binary, u8)> {
    let Token::Sign(sign) = token else {
        return None;
    };
    Some(match sign {
        "||" => (Binary::Or, 1),
        "&&" => (Binary::And, 2),
        "<" => (Binary::Less, COMPARISON),
        "<=" => (Binary::LessEqual, COMPARISON),
        ">" => (Binary::Greater, COMPARISON),
        ">=" => (Binary::GreaterEqual, COMPARISON),
        "==" => (Binary::Equal, COMPARISON),
        "!=" => (Binary::NotEqual, COMPARISON),
        "+" => (Binary::Add, 4),
        "-" => (Binary::Subtract, 4),
        "*" => (Binary::Multiply, 5),
        "/" => (Binary::Divide, 5),
        "^" | "**" => (Binary::Power, PREFIX + 1),
        _ => return None,
    })
}

/// Whether a user's constant cannot have this name: it is taken, or is not a name.
pub(crate) fn is_reserved(name: &str) -> bool {
    let is_name = name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_name_part);
    !is_name || name == "pi" || VARIABLES.contains(&name) || FUNCTIONS.iter().any(|f| f.0 == name)
}

/// The tree, and the text with the constants' values in place of their names.
pub(super) fn parse(text: &str, names: &Names) -> Result<(Node, String), Fault> {
    let mut parser = Parser {
        text,
        tokens: lex(text)?,
        next: 0,
        names,
    };
    if parser.tokens.len() > MAX_TOKENS {
        let cause = format!("the expression has more than {MAX_TOKENS} numbers, names and signs");
        return Err(fault(0..text.len(), cause, "shorten it"));
    }
    let root = parser.operation(0, 0)?;
    if parser.peek() != Token::End {
        return Err(parser.unexpected("an operator"));
    }
    if root.any(&|node| matches!(node, Node::Number(value) if !value.is_finite())) {
        let remedy = "look for a division by zero, or a root or logarithm of a negative number";
        return Err(fault(0..text.len(), "the expression is not finite", remedy));
    }
    Ok((root, parser.substituted()))
}

fn fault(span: Range<usize>, cause: impl Display, remedy: impl Display) -> Fault {
    let error = InputError::new(cause).remedy(remedy);
    Fault { span, error }
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token<'a>, Range<usize>)>,
    next: usize,
    names: &'a Names,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].0
    }

    fn span(&self) -> Range<usize> {
        self.tokens[self.next].1.clone()
    }

    fn take(&mut self, sign: &'static str) -> bool {
        let found = self.peek() == Token::Sign(sign);
        self.next += usize::from(found);
        found
    }

    /// Operands joined by operators that bind at least as tightly as `weakest`.
    fn operation(&mut self, weakest: u8, depth: usize) -> Result<Node, Fault> {
        if depth > MAX_NESTING {
            let cause = format!("the expression is nested more than {MAX_NESTING} deep");
            return Err(fault(self.span(), cause, "use fewer brackets"));
        }
        let mut left = self.operand(depth)?;
        let mut previous = 0;
        while let Some((op, binding)) = infix(self.peek()).filter(|op| op.1 >= weakest) {
            if (previous, binding) == (COMPARISON, COMPARISON) {
                let remedy = "write `a < x && x < b`";
                return Err(fault(self.span(), "comparisons do not chain", remedy));
            }
            self.next += 1;
            // Powers group from the right, everything else from the left.
            let right = self.operation(binding + u8::from(op != Binary::Power), depth + 1)?;
            left = Node::binary(op, left, right);
            previous = binding;
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Result<Node, Fault> {
        let (token, span) = (self.peek(), self.span());
        if !matches!(
            token,
            Token::Number(_) | Token::Name(_) | Token::Sign("(" | "+" | "-" | "!")
        ) {
            return Err(self.unexpected("a number, a name or `(`"));
        }
        self.next += 1;
        Ok(match token {
            Token::Number(value) => Node::Number(value),
            Token::Name(name) => match self.functions().find(|f| f.0 == name) {
                Some((_, function)) => self.call(function, span, depth)?,
                None => self.value(name, span)?,
            },
            Token::Sign("+") => self.operation(PREFIX, depth + 1)?,
            Token::Sign("-") => Node::unary(Unary::Negate, self.operation(PREFIX, depth + 1)?),
            Token::Sign("!") => Node::unary(Unary::Not, self.operation(PREFIX, depth + 1)?),
            _ => {
                let inner = self.operation(0, depth + 1)?;
                self.close()?;
                inner
            }
        })
    }

    fn close(&mut self) -> Result<(), Fault> {
        if self.take(")") {
            Ok(())
        } else {
            Err(self.unexpected("`)`"))
        }
    }

    fn functions(&self) -> impl Iterator<Item = (&'a str, Function)> + use<'a> {
        let series = self.names.series.iter().enumerate();
        let series = series.map(|(index, it)| (it.name.as_str(), Function::Series(index)));
        FUNCTIONS.into_iter().chain(series)
    }

    fn constant(&self, name: &str) -> Option<f64> {
        self.names
            .constants
            .iter()
            .find(|c| c.0 == name)
            .map(|c| c.1)
    }

    fn value(&self, name: &str, span: Range<usize>) -> Result<Node, Fault> {
        if let Some(index) = VARIABLES.iter().position(|v| *v == name) {
            return Ok(Node::Variable(index));
        }
        if let Some(value) = self.constant(name).or((name == "pi").then_some(PI)) {
            return Ok(Node::Number(value));
        }
        let error = if self.peek() == Token::Sign("(") {
            let known = self.functions().map(|f| f.0);
            InputError::new(format!("unknown function `{name}`")).suggest(name, known)
        } else {
            let constants = self.names.constants.iter().map(|c| c.0.as_str());
            let known = VARIABLES.into_iter().chain(["pi"]).chain(constants);
            InputError::new(format!("unknown name `{name}`")).suggest(name, known)
        };
        Err(Fault { span, error })
    }

    fn call(&mut self, function: Function, at: Range<usize>, depth: usize) -> Result<Node, Fault> {
        let name = &self.text[at.clone()];
        if !self.take("(") {
            let cause = format!("`{name}` is a function");
            return Err(fault(at, cause, format!("write `{name}(...)`")));
        }
        let first = self.operation(0, depth + 1)?;
        let mut rest = Vec::new();
        let mut suspect = None;
        while self.peek() == Token::Sign(",") {
            suspect = suspect.or(self.decimal_comma());
            self.next += 1;
            rest.push(self.operation(0, depth + 1)?);
        }
        self.close()?;
        // `min(t, 0,5)` would be valid, but is unlikely to be meant.
        let ambiguous = suspect.is_some() && rest.len() > 1;
        Ok(match (function, rest.as_slice()) {
            (Function::One(op), []) => Node::unary(op, first),
            (Function::Series(index), []) => Node::series(&self.names.series[index], first),
            (Function::Two(op), [b]) => Node::binary(op, first, b.clone()),
            (Function::Many(op), [_, ..]) if !ambiguous => {
                rest.into_iter().fold(first, |a, b| Node::binary(op, a, b))
            }
            (Function::Clamp, [low, high]) => {
                let raised = Node::binary(Binary::Max, first, low.clone());
                Node::binary(Binary::Min, raised, high.clone())
            }
            (Function::If, [yes, no]) => Node::choice([first, yes.clone(), no.clone()]),
            _ => {
                let wanted = match function {
                    Function::One(_) | Function::Series(_) => "one argument",
                    Function::Two(_) => "two arguments",
                    Function::Many(_) => "two or more arguments",
                    Function::Clamp | Function::If => "three arguments",
                };
                let cause = format!("`{name}` is given {} argument(s)", rest.len() + 1);
                let count = fault(at, cause, format!("give it {wanted}"));
                return Err(suspect
                    .filter(|_| {
                        ambiguous || matches!(function, Function::One(_) | Function::Series(_))
                    })
                    .unwrap_or(count));
            }
        })
    }

    /// The fault to report if the next token is a comma between a whole number and a digit.
    fn decimal_comma(&self) -> Option<Fault> {
        let [
            (Token::Number(_), whole),
            (Token::Sign(","), _),
            (Token::Number(_), fraction),
        ] = self.tokens.get(self.next.checked_sub(1)?..self.next + 2)?
        else {
            return None;
        };
        let word = &self.text[whole.start..fraction.end];
        let right = word.replace(',', ".");
        right.parse::<f64>().is_ok().then(|| {
            let remedy = format!("write `{right}`, or put a space after a comma between arguments");
            let cause = format!("`{word}` seems to have a decimal comma");
            fault(whole.start..fraction.end, cause, remedy)
        })
    }

    fn unexpected(&self, wanted: &str) -> Fault {
        let found = &self.text[self.span()];
        let (cause, remedy) = match self.peek() {
            Token::End => (
                "the expression ends too early".to_owned(),
                format!("add {wanted}"),
            ),
            Token::Number(_) | Token::Name(_) | Token::Sign("(") => (
                format!("an operator is missing before `{found}`"),
                "write products with `*`, as in `2 * pi * t`".to_owned(),
            ),
            Token::Sign(_) => (
                format!("unexpected `{found}`"),
                format!("{wanted} belongs here"),
            ),
        };
        self.decimal_comma()
            .unwrap_or_else(|| fault(self.span(), cause, remedy))
    }

    fn substituted(&self) -> String {
        let mut text = self.text.to_owned();
        for (token, span) in self.tokens.iter().rev() {
            if let Token::Name(name) = token
                && let Some(value) = self.constant(name)
            {
                let number = if value.is_sign_negative() {
                    format!("({value:?})")
                } else {
                    format!("{value:?}")
                };
                text.replace_range(span.clone(), &number);
            }
        }
        text
    }
}
