//! First and second time derivatives of an expression, by the chain rule.

use std::f64::consts::LN_10;

use super::tree::{Binary, Node, TIME, Unary};

/// A value with its first and second derivatives.
type Jet = [f64; 3];

pub(super) fn eval(node: &Node, variables: &[f64; 4]) -> Jet {
    match node {
        Node::Number(value) => [*value, 0.0, 0.0],
        Node::Variable(index) => [variables[*index], f64::from(*index == TIME), 0.0],
        Node::Unary(op, a) => unary(*op, eval(a, variables)),
        Node::Binary(op, ab) => binary(*op, eval(&ab[0], variables), eval(&ab[1], variables)),
        Node::Series(series, a) => {
            let a = eval(a, variables);
            chain(series.at(a[0]), a)
        }
        Node::If(parts) => eval(Node::chosen(parts, variables), variables),
    }
}

/// A product in which zero wins over infinity, so that `sqrt(x)` has no time derivative at 0.
fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

/// `f(a(t))`, from the derivatives of `f` at `a`.
fn chain([f, f1, f2]: Jet, [_, a1, a2]: Jet) -> Jet {
    [f, times(f1, a1), times(f2, a1 * a1) + times(f1, a2)]
}

fn product(a: Jet, b: Jet) -> Jet {
    let second = a[2] * b[0] + 2.0 * a[1] * b[1] + a[0] * b[2];
    [a[0] * b[0], a[1] * b[0] + a[0] * b[1], second]
}

/// `a + factor * b`.
fn sum(a: Jet, factor: f64, b: Jet) -> Jet {
    [0, 1, 2].map(|i| a[i] + factor * b[i])
}

fn power(a: Jet, n: f64) -> Jet {
    let term = |factor, exponent| times(factor, a[0].powf(exponent));
    let f = [a[0].powf(n), term(n, n - 1.0), term(n * (n - 1.0), n - 2.0)];
    chain(f, a)
}

fn unary(op: Unary, a: Jet) -> Jet {
    let (x, f) = (a[0], op.apply(a[0]));
    let (f1, f2) = match op {
        Unary::Negate => (-1.0, 0.0),
        Unary::Square => (2.0 * x, 2.0),
        Unary::Sqrt => (0.5 / f, -0.25 / (f * x)),
        Unary::Exp => (f, f),
        Unary::Ln => (1.0 / x, -1.0 / (x * x)),
        Unary::Log10 => (1.0 / (x * LN_10), -1.0 / (x * x * LN_10)),
        Unary::Sin => (x.cos(), -f),
        Unary::Cos => (-x.sin(), -f),
        Unary::Tan => (1.0 + f * f, 2.0 * f * (1.0 + f * f)),
        Unary::Asin => ((1.0 - x * x).powf(-0.5), x * (1.0 - x * x).powf(-1.5)),
        Unary::Acos => (-(1.0 - x * x).powf(-0.5), -x * (1.0 - x * x).powf(-1.5)),
        Unary::Atan => (1.0 / (1.0 + x * x), -2.0 * x / (1.0 + x * x).powi(2)),
        Unary::Sinh => (x.cosh(), f),
        Unary::Cosh => (x.sinh(), f),
        Unary::Tanh => (1.0 - f * f, -2.0 * f * (1.0 - f * f)),
        Unary::Abs => (Unary::Sign.apply(x), 0.0),
        Unary::Not | Unary::Sign | Unary::Floor | Unary::Ceil | Unary::Round => (0.0, 0.0),
    };
    chain([f, f1, f2], a)
}

fn binary(op: Binary, a: Jet, b: Jet) -> Jet {
    let value = op.apply(a[0], b[0]);
    let squares = || sum(product(a, a), 1.0, product(b, b));
    let [_, first, second] = match op {
        _ if a[1..] == [0.0; 2] && b[1..] == [0.0; 2] => [0.0; 3],
        Binary::Add => sum(a, 1.0, b),
        Binary::Subtract => sum(a, -1.0, b),
        Binary::Multiply => product(a, b),
        Binary::Divide => product(a, power(b, -1.0)),
        Binary::Power if b[1..] == [0.0; 2] => power(a, b[0]),
        Binary::Power => unary(Unary::Exp, product(b, unary(Unary::Ln, a))),
        // At a tie, the operand that applies an instant later.
        Binary::Min if a < b => a,
        Binary::Max if a > b => a,
        Binary::Min | Binary::Max => b,
        Binary::Hypot => unary(Unary::Sqrt, squares()),
        Binary::Mod => sum(a, -a[0].div_euclid(b[0]), b),
        Binary::Atan2 => {
            let r2 = squares();
            let first = (b[0] * a[1] - a[0] * b[1]) / r2[0];
            let second = (b[0] * a[2] - a[0] * b[2] - first * r2[1]) / r2[0];
            [value, first, second]
        }
        Binary::Less
        | Binary::LessEqual
        | Binary::Greater
        | Binary::GreaterEqual
        | Binary::Equal
        | Binary::NotEqual
        | Binary::And
        | Binary::Or => [0.0; 3],
    };
    [value, first, second]
}
