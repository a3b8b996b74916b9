//! Instance lists. A row is `name`, `name specifics`, `seed name` or `seed name specifics`, with
//! cells parted by blanks, tabs or commas, and in double quotes or not.

use std::path::Path;

#[derive(Debug, PartialEq)]
pub(super) struct Row<'a> {
    /// Counted from 1.
    pub line: usize,
    pub text: &'a str,
    pub seed: Option<u32>,
    pub name: String,
    pub specifics: Option<String>,
}

/// `exists` settles what the syntax leaves open: a name with blanks or commas, or one that is a number.
pub(super) fn rows(content: &str, exists: impl Fn(&Path) -> bool) -> impl Iterator<Item = Row<'_>> {
    let filled = content
        .lines()
        .enumerate()
        .filter(|(_, text)| !text.trim_matches([' ', '\t', ',', ';']).is_empty() && !text.trim().starts_with('#'));
    filled.map(move |(index, text)| {
        let exists = |name: &str| !name.is_empty() && exists(Path::new(name));
        let (first, rest) = first_cell(text.trim(), &exists);
        let seed = first.parse::<i64>().ok().filter(|_| !rest.is_empty() && !exists(&first));
        let (name, rest) = if seed.is_some() { first_cell(rest, &exists) } else { (first, rest) };
        let specifics = Some(rest.trim_matches(['"', ',', ';', ' ', '\t']).to_owned()).filter(|text| !text.is_empty());
        Row { line: index + 1, text, seed: seed.and_then(|seed| seed.try_into().ok()), name, specifics }
    })
}

fn first_cell<'a>(row: &'a str, exists: &impl Fn(&str) -> bool) -> (String, &'a str) {
    const SEPARATORS: [char; 4] = [' ', '\t', ',', ';'];
    let split = |end: usize| (row[..end].to_owned(), row[end..].trim_start_matches(SEPARATORS));
    if let Some(quoted) = row.strip_prefix('"') {
        // Inside quotes, a doubled quote is one.
        let end = quoted.replace("\"\"", "__").find('"').unwrap_or(quoted.len());
        return (
            quoted[..end].replace("\"\"", "\""),
            quoted.get(end + 1..).unwrap_or("").trim_start_matches(SEPARATORS),
        );
    }
    let ends = || row.match_indices(SEPARATORS).map(|(at, _)| at).take(32).chain([row.len()]);
    let seed_then_file = |&end: &usize| {
        row[..end].parse::<i64>().is_ok()
            && ends().any(|last| last > end && exists(row[end..last].trim_start_matches(SEPARATORS)))
    };
    let longest_file = ends().collect::<Vec<_>>().into_iter().rfind(|&end| exists(&row[..end]));
    split(longest_file.or(ends().next().filter(seed_then_file)).or(row.find([' ', '\t'])).unwrap_or(row.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_layout_is_read() {
        let read = |text| {
            let row =
                rows(text, |path| ["a.cnf", "a b.cnf", "7"].iter().any(|name| path == Path::new(name))).next().unwrap();
            format!("{:?} {} {:?}", row.seed, row.name, row.specifics)
        };
        for (row, expected) in [
            ("# c\n\na.cnf", "None a.cnf None"),
            ("a.cnf\tSAT  x", "None a.cnf Some(\"SAT  x\")"),
            ("12 a.cnf", "Some(12) a.cnf None"),
            ("12,a.cnf,SAT", "Some(12) a.cnf Some(\"SAT\")"),
            ("\"12\",\"a b.cnf\",\"SAT\"", "Some(12) a b.cnf Some(\"SAT\")"),
            ("\"a b.cnf\" SAT", "None a b.cnf Some(\"SAT\")"),
            ("a b.cnf 20", "None a b.cnf Some(\"20\")"),
            ("7 SAT", "None 7 Some(\"SAT\")"),
            ("3 folds=10,fold=0", "Some(3) folds=10,fold=0 None"),
        ] {
            assert_eq!(read(row), expected);
        }
    }
}
