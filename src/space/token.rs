//! Other formats allow names and values that PCS cannot spell, such as `a b`. In a translation they
//! are a backtick followed by percent-encoding.

use std::borrow::Cow;

pub(super) fn encode(text: &str, is_name: bool) -> Cow<'_, str> {
    let unfit = |c: char| c.is_whitespace() || c.is_control() || ",{}[]|#".contains(c) || is_name && "=<>!".contains(c);
    if !text.is_empty() && !text.starts_with(['`', '=']) && !text.contains(unfit) {
        return text.into();
    }
    let escape = |c: char| {
        if unfit(c) || c == '%' {
            c.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect()
        } else {
            c.to_string()
        }
    };
    format!("`{}", text.chars().map(escape).collect::<String>()).into()
}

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
