//! The parsed form of an expression, and its value.

use std::sync::Arc;

use crate::series::Series;

/// The index of `t` among the variables `x`, `y`, `z`, `t`.
pub(super) const TIME: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Node {
    Number(f64),
    Variable(usize),
    Unary(Unary, Box<Node>),
    Binary(Binary, Box<[Node; 2]>),
    If(Box<[Node; 3]>),
    Series(Arc<Series>, Box<Node>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unary {
    Negate,
    Not,
    Square,
    Sqrt,
    Exp,
    Ln,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Abs,
    Sign,
    Floor,
    Ceil,
    Round,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Atan2,
    Hypot,
    Mod,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

impl Unary {
    #[inline]
    pub(super) fn apply(self, a: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Not => f64::from(a == 0.0),
            Self::Square => a * a,
            Self::Sqrt => a.sqrt(),
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Log10 => a.log10(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Abs => a.abs(),
            Self::Sign if a == 0.0 => 0.0,
            Self::Sign => a.signum(),
            Self::Floor => a.floor(),
            Self::Ceil => a.ceil(),
            Self::Round => a.round(),
        }
    }
}

impl Binary {
    #[inline]
    pub(super) fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => a.powf(b),
            // `f64::min` would hide a NaN, and with it the user's mistake.
            Self::Min | Self::Max if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Atan2 => a.atan2(b),
            Self::Hypot => a.hypot(b),
            Self::Mod => a.rem_euclid(b),
            Self::Less => f64::from(a < b),
            Self::LessEqual => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::GreaterEqual => f64::from(a >= b),
            Self::Equal => f64::from(a == b),
            Self::NotEqual => f64::from(a != b),
            Self::And => f64::from(a != 0.0 && b != 0.0),
            Self::Or => f64::from(a != 0.0 || b != 0.0),
        }
    }
}

impl Node {
    pub(super) fn unary(op: Unary, a: Self) -> Self {
        match a {
            Self::Number(a) => Self::Number(op.apply(a)),
            _ => Self::Unary(op, Box::new(a)),
        }
    }

    pub(super) fn binary(op: Binary, a: Self, b: Self) -> Self {
        match (op, &a, &b) {
            (_, &Self::Number(a), &Self::Number(b)) => Self::Number(op.apply(a, b)),
            (Binary::Power, _, Self::Number(2.0)) => Self::unary(Unary::Square, a),
            _ => Self::Binary(op, Box::new([a, b])),
        }
    }

    pub(super) fn series(series: &Arc<Series>, a: Self) -> Self {
        match a {
            Self::Number(a) => Self::Number(series.at(a)[0]),
            _ => Self::Series(series.clone(), Box::new(a)),
        }
    }

    pub(super) fn choice([condition, yes, no]: [Self; 3]) -> Self {
        match condition {
            Self::Number(0.0) => no,
            Self::Number(_) => yes,
            _ => Self::If(Box::new([condition, yes, no])),
        }
    }

    pub(super) fn eval(&self, variables: &[f64; 4]) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Variable(index) => variables[*index],
            Self::Unary(op, a) => op.apply(a.eval(variables)),
            Self::Binary(op, ab) => op.apply(ab[0].eval(variables), ab[1].eval(variables)),
            Self::If(parts) => Self::chosen(parts, variables).eval(variables),
            Self::Series(series, a) => series.at(a.eval(variables))[0],
        }
    }

    /// Adds the series that an evaluation would read at a time beyond their last row.
    pub(super) fn find_ended<'a>(&'a self, variables: &[f64; 4], ended: &mut Vec<&'a Series>) {
        match self {
            Self::If(parts) => return Self::chosen(parts, variables).find_ended(variables, ended),
            Self::Series(series, a) if a.uses(TIME) && series.has_ended_by(a.eval(variables)) => {
                ended.push(series);
            }
            _ => {}
        }
        for child in self.children() {
            child.find_ended(variables, ended);
        }
    }

    /// The branch of an `if` that applies. The other may be undefined here, and is not evaluated.
    pub(super) fn chosen<'a>(
        [condition, yes, no]: &'a [Self; 3],
        variables: &[f64; 4],
    ) -> &'a Self {
        if condition.eval(variables) != 0.0 {
            yes
        } else {
            no
        }
    }

    pub(super) fn uses(&self, variable: usize) -> bool {
        self.any(&|node| *node == Self::Variable(variable))
    }

    /// Whether this node or one below it passes `test`.
    pub(super) fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.any(test))
    }

    fn children(&self) -> &[Self] {
        match self {
            Self::Number(_) | Self::Variable(_) => &[],
            Self::Unary(_, a) | Self::Series(_, a) => std::slice::from_ref(a),
            Self::Binary(_, ab) => &**ab,
            Self::If(parts) => &**parts,
        }
    }
}
