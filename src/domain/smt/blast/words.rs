//! The operators on Booleans and bit-vectors, as circuits. The operands must be well-sorted.

use super::circuit::{Bit, Circuit, FALSE, TRUE};

/// The bits of a value, the lowest first. A Boolean has one.
pub(super) type Word = Vec<Bit>;

/// The operators whose circuit grows with the square of the width.
pub(super) const QUADRATIC: [&str; 6] = ["bvmul", "bvudiv", "bvurem", "bvsdiv", "bvsrem", "bvsmod"];

pub(super) fn unary(circuit: &mut Circuit, operator: &str, indices: &[usize], word: &[Bit]) -> Option<Word> {
    let width = word.len();
    let rotated_right = |by: usize| [&word[by..], &word[..by]].concat();
    Some(match (operator, indices) {
        ("not" | "bvnot", []) => inverted(word),
        ("bvneg", []) => negated(circuit, word),
        ("extract", &[high, low]) => word.get(low..=high)?.into(),
        ("zero_extend", &[more]) => [word, &vec![FALSE; more]].concat(),
        ("sign_extend", &[more]) => [word, &vec![sign(word); more]].concat(),
        ("repeat", &[times]) => word.repeat(times),
        ("rotate_left", &[by]) => rotated_right(width - by % width),
        ("rotate_right", &[by]) => rotated_right(by % width),
        _ => return None,
    })
}

pub(super) fn binary(circuit: &mut Circuit, operator: &str, left: &[Bit], right: &[Bit]) -> Option<Word> {
    Some(match operator {
        "concat" => [right, left].concat(),
        "and" | "bvand" => bitwise(circuit, Circuit::and, left, right),
        "or" | "bvor" => bitwise(circuit, Circuit::or, left, right),
        "xor" | "bvxor" => bitwise(circuit, Circuit::xor, left, right),
        "bvnand" => inverted(&bitwise(circuit, Circuit::and, left, right)),
        "bvnor" => inverted(&bitwise(circuit, Circuit::or, left, right)),
        "bvxnor" => inverted(&bitwise(circuit, Circuit::xor, left, right)),
        "bvadd" => add(circuit, left, right, FALSE).0,
        "bvsub" => add(circuit, left, &inverted(right), TRUE).0,
        "bvmul" => multiply(circuit, left, right),
        "bvudiv" => divide(circuit, left, right).quotient,
        "bvurem" => divide(circuit, left, right).remainder,
        "bvsdiv" => divide_signed(circuit, left, right).quotient,
        "bvsrem" => divide_signed(circuit, left, right).remainder,
        "bvsmod" => modulo(circuit, left, right),
        "bvshl" => reversed(&shift_right(circuit, &reversed(left), right, FALSE)),
        "bvlshr" => shift_right(circuit, left, right, FALSE),
        "bvashr" => shift_right(circuit, left, right, sign(left)),
        "bvcomp" => vec![equal(circuit, left, right)],
        "bvult" => vec![less(circuit, left, right)],
        "bvule" => vec![-less(circuit, right, left)],
        "bvugt" => vec![less(circuit, right, left)],
        "bvuge" => vec![-less(circuit, left, right)],
        "bvslt" => vec![less_signed(circuit, left, right)],
        "bvsle" => vec![-less_signed(circuit, right, left)],
        "bvsgt" => vec![less_signed(circuit, right, left)],
        "bvsge" => vec![-less_signed(circuit, left, right)],
        _ => return None,
    })
}

pub(super) fn equal(circuit: &mut Circuit, left: &[Bit], right: &[Bit]) -> Bit {
    let differences = bitwise(circuit, Circuit::xor, left, right);
    circuit.all(&inverted(&differences))
}

pub(super) fn choose(circuit: &mut Circuit, condition: Bit, if_true: &[Bit], if_false: &[Bit]) -> Word {
    bitwise(circuit, |circuit, one, other| circuit.choose(condition, one, other), if_true, if_false)
}

fn bitwise(circuit: &mut Circuit, gate: impl Fn(&mut Circuit, Bit, Bit) -> Bit, left: &[Bit], right: &[Bit]) -> Word {
    let mut word = Word::new();
    for (&one, &other) in left.iter().zip(right) {
        word.push(gate(circuit, one, other));
    }
    word
}

fn sign(word: &[Bit]) -> Bit {
    word[word.len() - 1]
}

fn inverted(word: &[Bit]) -> Word {
    word.iter().map(|bit| -bit).collect()
}

fn reversed(word: &[Bit]) -> Word {
    word.iter().rev().copied().collect()
}

fn negated(circuit: &mut Circuit, word: &[Bit]) -> Word {
    add(circuit, &inverted(word), &vec![FALSE; word.len()], TRUE).0
}

fn negated_if(circuit: &mut Circuit, condition: Bit, word: &[Bit]) -> Word {
    let negative = negated(circuit, word);
    choose(circuit, condition, &negative, word)
}

/// The sum, and the carry out of its highest bit.
fn add(circuit: &mut Circuit, left: &[Bit], right: &[Bit], mut carry: Bit) -> (Word, Bit) {
    let mut sum = Word::new();
    for (&one, &other) in left.iter().zip(right) {
        let differ = circuit.xor(one, other);
        sum.push(circuit.xor(differ, carry));
        carry = circuit.choose(differ, carry, one);
    }
    (sum, carry)
}

fn less(circuit: &mut Circuit, left: &[Bit], right: &[Bit]) -> Bit {
    // The highest bit in which they differ decides.
    let mut is_less = FALSE;
    for (&one, &other) in left.iter().zip(right) {
        let differ = circuit.xor(one, other);
        is_less = circuit.choose(differ, other, is_less);
    }
    is_less
}

fn less_signed(circuit: &mut Circuit, left: &[Bit], right: &[Bit]) -> Bit {
    let signs_differ = circuit.xor(sign(left), sign(right));
    let is_less = less(circuit, left, right);
    circuit.xor(signs_differ, is_less)
}

fn multiply(circuit: &mut Circuit, left: &[Bit], right: &[Bit]) -> Word {
    let mut product = vec![FALSE; left.len()];
    for (at, &bit) in right.iter().enumerate() {
        let row = bitwise(circuit, Circuit::and, left, &vec![bit; left.len() - at]);
        let (sum, _) = add(circuit, &product[at..], &row, FALSE);
        product[at..].copy_from_slice(&sum);
    }
    product
}

struct Division {
    quotient: Word,
    remainder: Word,
}

/// Long division. By zero it gives all ones and the dividend, as SMT-LIB asks.
fn divide(circuit: &mut Circuit, dividend: &[Bit], divisor: &[Bit]) -> Division {
    let mut quotient = vec![FALSE; dividend.len()];
    let mut remainder = vec![FALSE; dividend.len()];
    for (at, &bit) in dividend.iter().enumerate().rev() {
        // The remainder is at most the part of the dividend that has been read, so its highest bit is still zero.
        remainder.pop();
        remainder.insert(0, bit);
        let (difference, fits) = add(circuit, &remainder, &inverted(divisor), TRUE);
        quotient[at] = fits;
        remainder = choose(circuit, fits, &difference, &remainder);
    }
    Division { quotient, remainder }
}

fn divide_signed(circuit: &mut Circuit, dividend: &[Bit], divisor: &[Bit]) -> Division {
    let dividend_size = negated_if(circuit, sign(dividend), dividend);
    let divisor_size = negated_if(circuit, sign(divisor), divisor);
    let Division { quotient, remainder } = divide(circuit, &dividend_size, &divisor_size);
    let signs_differ = circuit.xor(sign(dividend), sign(divisor));
    Division {
        quotient: negated_if(circuit, signs_differ, &quotient),
        remainder: negated_if(circuit, sign(dividend), &remainder),
    }
}

/// The remainder that has the sign of the divisor.
fn modulo(circuit: &mut Circuit, dividend: &[Bit], divisor: &[Bit]) -> Word {
    let remainder = divide_signed(circuit, dividend, divisor).remainder;
    let is_zero = circuit.all(&inverted(&remainder));
    let signs_differ = circuit.xor(sign(dividend), sign(divisor));
    let has_wrong_sign = circuit.and(signs_differ, -is_zero);
    let (moved, _) = add(circuit, &remainder, divisor, FALSE);
    choose(circuit, has_wrong_sign, &moved, &remainder)
}

/// One stage for each bit of the distance. `fill` comes in from the top.
fn shift_right(circuit: &mut Circuit, word: &[Bit], distance: &[Bit], fill: Bit) -> Word {
    let width = word.len();
    let mut word = word.to_vec();
    let mut step = 1;
    let mut is_too_far = FALSE;
    for &bit in distance {
        if step < width {
            let shifted = [&word[step..], &vec![fill; step]].concat();
            word = choose(circuit, bit, &shifted, &word);
            step *= 2;
        } else {
            is_too_far = circuit.or(is_too_far, bit);
        }
    }
    choose(circuit, is_too_far, &vec![fill; width], &word)
}
