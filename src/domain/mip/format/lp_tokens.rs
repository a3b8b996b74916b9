//! Cuts CPLEX LP into tokens.

/// The keywords that begin a section.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Section {
    Minimize,
    Maximize,
    Constraints,
    Bounds,
    General,
    Binary,
    SemiContinuous,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Section(Section),
    /// A name with its colon.
    Label(&'a str),
    Name(&'a str),
    /// Without a sign. It may be a word for infinity.
    Number(&'a str),
    Sign {
        is_minus: bool,
    },
    Relation(Relation),
    /// A sign of a construct that is beyond a linear model.
    Uncovered(&'static str),
    Stray(char),
}

/// A token with its line and that line's number.
#[derive(Clone, Copy)]
pub(super) struct Located<'a> {
    pub token: Token<'a>,
    pub line: &'a str,
    pub number: usize,
}

/// Longer phrases come before those with which they begin.
const KEYWORDS: [(&[&str], Token); 11] = [
    (&["minimize", "minimise", "minimum", "min"], Token::Section(Section::Minimize)),
    (&["maximize", "maximise", "maximum", "max"], Token::Section(Section::Maximize)),
    (&["subject to", "such that", "s.t.", "st.", "st"], Token::Section(Section::Constraints)),
    (&["lazy constraints", "user cuts"], Token::Uncovered("lazy constraints or user cuts")),
    (&["general constraints", "genconstrs", "pwlobj", "pwl"], Token::Uncovered("a general or piecewise constraint")),
    (&["sos"], Token::Uncovered("a special ordered set")),
    (&["bounds", "bound"], Token::Section(Section::Bounds)),
    (&["generals", "general", "gen", "integers", "integer"], Token::Section(Section::General)),
    (&["binaries", "binary", "bin"], Token::Section(Section::Binary)),
    (&["semi-continuous", "semis", "semi"], Token::Section(Section::SemiContinuous)),
    (&["end"], Token::Section(Section::End)),
];

pub(super) fn tokens(text: &str) -> impl Iterator<Item = Located<'_>> {
    let mut is_in_comment = false;
    text.lines().zip(1..).flat_map(move |(line, number)| {
        let code = without_comment(line, &mut is_in_comment).trim();
        let (first, mut rest) = keyword(code).map_or((None, code), |(token, rest)| (Some(token), rest));
        let others = std::iter::from_fn(move || {
            let (token, after) = next_token(rest.trim_start())?;
            rest = after;
            Some(token)
        });
        first.into_iter().chain(others).map(move |token| Located { token, line, number })
    })
}

/// A backslash begins a comment. Some writers enclose a longer one in `\*` and `*\`, from the start of a line on.
fn without_comment<'a>(line: &'a str, is_in_comment: &mut bool) -> &'a str {
    if *is_in_comment || line.starts_with("\\*") {
        // Where the end is missing, only lines without a backslash of their own can belong to the comment.
        *is_in_comment = !line.trim_end().ends_with("*\\") && (*is_in_comment || line.trim_end() == "\\*");
        return "";
    }
    line.split('\\').next().unwrap_or("")
}

/// A keyword counts at the start of a line, unless what follows shows that it is the name of a row or a variable.
fn keyword(code: &str) -> Option<(Token<'static>, &str)> {
    for (phrases, token) in KEYWORDS {
        for phrase in phrases {
            let Some((start, rest)) = code.split_at_checked(phrase.len()) else { continue };
            if !start.eq_ignore_ascii_case(phrase) || rest.starts_with(is_in_name) {
                continue;
            }
            let begins_objective = matches!(token, Token::Section(Section::Minimize | Section::Maximize));
            let is_name = rest.trim_start().starts_with([':', '<', '>', '='])
                || (!begins_objective && rest.trim_start().starts_with(['+', '-']))
                || rest.trim().eq_ignore_ascii_case("free");
            if rest.trim() == ":" {
                return Some((token, ""));
            }
            return (!is_name).then_some((token, rest));
        }
    }
    None
}

fn is_in_name(character: char) -> bool {
    !character.is_whitespace() && !"+-<>=:^*".contains(character)
}

/// The token with which the text begins, and the rest.
fn next_token(text: &str) -> Option<(Token<'_>, &str)> {
    let symbols = [
        ("<->", Token::Uncovered("an indicator constraint")),
        ("->", Token::Uncovered("an indicator constraint")),
        ("[", Token::Uncovered("quadratic terms")),
        ("::", Token::Uncovered("a special ordered set")),
        ("<=", Token::Relation(Relation::AtMost)),
        ("=<", Token::Relation(Relation::AtMost)),
        ("<", Token::Relation(Relation::AtMost)),
        (">=", Token::Relation(Relation::AtLeast)),
        ("=>", Token::Relation(Relation::AtLeast)),
        (">", Token::Relation(Relation::AtLeast)),
        ("==", Token::Relation(Relation::Equal)),
        ("=", Token::Relation(Relation::Equal)),
        ("+", Token::Sign { is_minus: false }),
        ("-", Token::Sign { is_minus: true }),
    ];
    let first = text.chars().next()?;
    if !first.is_alphanumeric()
        && let Some(found) = symbols.iter().find_map(|&(symbol, token)| Some((token, text.strip_prefix(symbol)?)))
    {
        return Some(found);
    }
    if !is_in_name(first) {
        return Some((Token::Stray(first), &text[first.len_utf8()..]));
    }
    let (word, rest) = text.split_at(text.find(|character| !is_in_name(character)).unwrap_or(text.len()));
    if let Some(after) = rest.trim_start().strip_prefix(':').filter(|after| !after.starts_with(':')) {
        return Some((Token::Label(word), after));
    }
    if first.is_ascii_digit() || first == '.' {
        let (number, rest) = text.split_at(length_of_number(text));
        return Some((Token::Number(number), rest));
    }
    let is_infinity = word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity");
    Some((if is_infinity { Token::Number(word) } else { Token::Name(word) }, rest))
}

/// A name may follow a number at once, as in `3x` and `2e`. A comma stays in it, so that the message can quote it.
fn length_of_number(text: &str) -> usize {
    let digits_from = |start: usize, also: &[u8]| {
        start + text.bytes().skip(start).take_while(|byte| byte.is_ascii_digit() || also.contains(byte)).count()
    };
    let mantissa = digits_from(0, b".,");
    let exponent = match text.as_bytes()[mantissa..] {
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => mantissa + 2,
        [b'e' | b'E', b'0'..=b'9', ..] => mantissa + 1,
        _ => return mantissa,
    };
    digits_from(exponent, b"")
}
