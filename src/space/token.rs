//! Other formats allow names and values that PCS cannot spell, such as `a b`. In a translation they
//! are a backtick followed by percent-encoding.

use std::borrow::Cow;

/// A parameter's name as PCS spells it. Unlike a value, it cannot hold the sign of a comparison.
pub(super) fn encode_name(name: &str) -> Cow<'_, str> {
    encode(name, |c| is_reserved(c) || "=<>!".contains(c))
}

/// A value as PCS spells it.
pub(super) fn encode_value(value: &str) -> Cow<'_, str> {
    encode(value, is_reserved)
}

fn is_reserved(c: char) -> bool {
    c.is_whitespace() || c.is_control() || ",{}[]|#".contains(c)
}

fn encode(text: &str, must_escape: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.is_empty() && !text.starts_with(['`', '=']) && !text.contains(&must_escape) {
        return text.into();
    }
    let mut token = String::from("`");
    for c in text.chars() {
        if must_escape(c) || c == '%' {
            token.extend(c.to_string().bytes().map(|byte| format!("%{byte:02X}")));
        } else {
            token.push(c);
        }
    }
    token.into()
}

/// The name or value that a token spells. A token that is not well encoded stands for itself.
pub(super) fn decode(token: &str) -> Cow<'_, str> {
    let Some(encoded) = token.strip_prefix('`') else { return token.into() };
    let mut pieces = encoded.split('%');
    let mut bytes = pieces.next().unwrap_or("").as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => return token.into(),
        }
    }
    String::from_utf8(bytes).map_or(token.into(), Cow::Owned)
}

/// Whether an advanced clause can have this as a name or a value.
pub(crate) fn is_word(text: &str) -> bool {
    crate::text::pattern!(r"^[A-Za-z_][A-Za-z0-9_]*$").is_match(text)
}
