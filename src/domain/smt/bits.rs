//! The operators of the theory of bit-vectors, as SMT-LIB 2.6 defines them. None for a term that is not well-sorted.

use num_bigint::BigUint;

use super::value::{MAX_WIDTH, Sort, Value};

fn power(exponent: u32) -> BigUint {
    BigUint::from(1u8) << exponent
}

/// The value with the low bits of this number.
fn bits(width: u32, number: BigUint) -> Option<Value> {
    (1..=MAX_WIDTH).contains(&width).then(|| Sort::Bits(width).value(number))
}

/// Reads `#b0101` or `#x5`.
pub(super) fn literal(text: &str) -> Option<Value> {
    let (prefix, digits) = text.split_at_checked(2)?;
    let bits_per_digit = match prefix {
        "#b" => 1,
        "#x" => 4,
        _ => return None,
    };
    let width = u32::try_from(digits.len() * bits_per_digit).ok()?;
    bits(width, BigUint::parse_bytes(digits.as_bytes(), 1 << bits_per_digit)?)
}

pub(super) fn unary(operator: &str, indices: &[u32], width: u32, a: &BigUint) -> Option<Value> {
    let ones = power(width) - 1u8;
    let is_negative = a.bit(u64::from(width) - 1);
    let rotated = |by: u32| (a << by) | (a >> (width - by));
    match (operator, indices) {
        (_, &[index, ..]) if index > MAX_WIDTH => None,
        ("bvnot", []) => bits(width, ones - a),
        ("bvneg", []) => bits(width, power(width) - a),
        ("extract", &[high, low]) if low <= high && high < width => bits(high - low + 1, a >> low),
        ("zero_extend", &[more]) => bits(width + more, a.clone()),
        ("sign_extend", &[more]) => {
            bits(width + more, if is_negative { a + ((power(more) - 1u8) << width) } else { a.clone() })
        }
        ("repeat", &[times]) => {
            let total = width.checked_mul(times).filter(|&total| total <= MAX_WIDTH)?;
            bits(total, (0..times).map(|at| a << (at * width)).sum())
        }
        ("rotate_left", &[by]) => bits(width, rotated(by % width)),
        ("rotate_right", &[by]) => bits(width, rotated(width - by % width)),
        _ => None,
    }
}

pub(super) fn binary(operator: &str, left: &Value, right: &Value) -> Option<Value> {
    let (&Value::Bits(width, ref a), &Value::Bits(other, ref b)) = (left, right) else { return None };
    if operator == "concat" {
        return bits(width + other, (a << other) | b);
    }
    if width != other {
        return None;
    }
    let ones = power(width) - 1u8;
    let is_negative = |number: &BigUint| number.bit(u64::from(width) - 1);
    let negated_if = |negate: bool, number: BigUint| if negate { (power(width) - number) & &ones } else { number };
    let magnitude = |number: &BigUint| negated_if(is_negative(number), number.clone());
    // Division by zero gives all ones, and its remainder the dividend.
    let divided = |a: &BigUint, b: &BigUint| if *b == BigUint::ZERO { ones.clone() } else { a / b };
    let remainder = |a: &BigUint, b: &BigUint| if *b == BigUint::ZERO { a.clone() } else { a % b };
    let shift = u32::try_from(b).unwrap_or(width).min(width);
    // Flipping the sign bit makes the signed order the unsigned one.
    let signed = |number: &BigUint| number ^ power(width - 1);
    let truth = |holds| Some(Value::Bool(holds));
    let number = match operator {
        "bvand" => a & b,
        "bvor" => a | b,
        "bvxor" => a ^ b,
        "bvnand" => &ones - (a & b),
        "bvnor" => &ones - (a | b),
        "bvxnor" => &ones - (a ^ b),
        "bvadd" => a + b,
        "bvsub" => a + power(width) - b,
        "bvmul" => a * b,
        "bvudiv" => divided(a, b),
        "bvurem" => remainder(a, b),
        "bvsdiv" => negated_if(is_negative(a) != is_negative(b), divided(&magnitude(a), &magnitude(b))),
        "bvsrem" => negated_if(is_negative(a), remainder(&magnitude(a), &magnitude(b))),
        "bvsmod" => match negated_if(is_negative(a), remainder(&magnitude(a), &magnitude(b))) {
            rest if rest != BigUint::ZERO && is_negative(a) != is_negative(b) => rest + b,
            rest => rest,
        },
        "bvshl" => a << shift,
        "bvlshr" => a >> shift,
        "bvashr" if is_negative(a) => &ones - ((&ones - a) >> shift),
        "bvashr" => a >> shift,
        "bvcomp" => return bits(1, u8::from(a == b).into()),
        "bvult" => return truth(a < b),
        "bvule" => return truth(a <= b),
        "bvugt" => return truth(a > b),
        "bvuge" => return truth(a >= b),
        "bvslt" => return truth(signed(a) < signed(b)),
        "bvsle" => return truth(signed(a) <= signed(b)),
        "bvsgt" => return truth(signed(a) > signed(b)),
        "bvsge" => return truth(signed(a) >= signed(b)),
        _ => return None,
    };
    bits(width, number)
}
