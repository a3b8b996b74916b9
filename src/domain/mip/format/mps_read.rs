//! Reads MPS. Blanks part the fields of the free form. The fixed form has them in set columns, so that a name may
//! hold a blank, and is tried where the free form fails.

use std::collections::HashMap;
use std::ops::Range;

use super::Reading;
use super::builder::{Builder, sum};
use crate::Result;
use crate::domain::mip::model::{Interval, Syntax, Term};

/// The bytes of each field in the fixed form.
const FIXED_FIELDS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Free,
    Fixed,
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    Sides,
    Ranges,
    Bounds,
}

/// What a name in the section ROWS stands for.
#[derive(Clone, Copy)]
enum RowUse {
    Objective,
    /// A further row of type N, which constrains nothing.
    Ignored,
    Constraint(u32),
}

/// A constraint as the file gives it, before its range is applied.
struct Side {
    kind: u8,
    value: f64,
    range: Option<f64>,
}

pub(super) fn read(file: &str, text: &str) -> Result<Reading> {
    Reader::new(file, Form::Free).read(text).or_else(|as_free| {
        // The form that has got further is more likely the file's.
        let further = |as_fixed: crate::Error| if as_fixed.line() > as_free.line() { as_fixed } else { as_free };
        Reader::new(file, Form::Fixed).read(text).map_err(further)
    })
}

struct Reader<'a> {
    builder: Builder<'a>,
    form: Form,
    section: Section,
    rows_by_name: HashMap<&'a str, RowUse>,
    /// For each constraint.
    sides: Vec<Side>,
    /// The row that OBJNAME names, or else the first of type N.
    objective: Option<&'a str>,
    is_between_markers: bool,
    /// The name of the last column so far.
    column: &'a str,
    /// The name of the first vector in the current section. Only that one counts.
    vector: Option<&'a str>,
    /// The first line with an integer marker, for a message.
    first_marker: Option<(usize, &'a str)>,
}

impl<'a> Reader<'a> {
    fn new(file: &'a str, form: Form) -> Reader<'a> {
        Reader {
            builder: Builder::new(file, Syntax::Mps),
            form,
            section: Section::Name,
            rows_by_name: HashMap::new(),
            sides: Vec::new(),
            objective: None,
            is_between_markers: false,
            column: "",
            vector: None,
            first_marker: None,
        }
    }

    fn read(mut self, text: &'a str) -> Result<Reading> {
        let mut fields = Vec::new();
        for (line, number) in text.lines().zip(1..) {
            if line.trim().is_empty() || line.starts_with('*') {
                continue;
            }
            self.builder.move_to(number, line);
            let first_word = line.split_whitespace().next().unwrap_or("");
            // The free form lets data begin in the first column too.
            let is_heading = !line.starts_with([' ', '\t']) && self.may_be_heading(line);
            if is_heading && first_word.eq_ignore_ascii_case("ENDATA") {
                return self.finish(text, number);
            }
            if is_heading && let Some(construct) = uncovered_section(first_word) {
                return Ok(Reading::Uncovered(format!("{construct} in line {number}")));
            }
            if is_heading && let Some(section) = section(first_word) {
                self.begin(section, line[first_word.len()..].trim())?;
                continue;
            }
            self.split(line, &mut fields);
            if fields.contains(&"'SOSORG'") {
                return Ok(Reading::Uncovered(format!("a special ordered set in line {number}")));
            }
            if fields.contains(&"'MARKER'") {
                self.is_between_markers = fields.contains(&"'INTORG'");
                self.first_marker.get_or_insert((number, line));
            } else if !fields.is_empty() {
                self.read_data(&fields)?;
            }
        }
        Err(self.builder.error("the file ends without ENDATA", "check that it is whole, and end it with ENDATA"))
    }

    /// A vector may be called RHS, so a line with numbers in it is data.
    fn may_be_heading(&self, line: &str) -> bool {
        let first_word = line.split_whitespace().next().unwrap_or("");
        line.split_whitespace().count() <= 2 || self.section == Section::Name || first_word == "CSECTION"
    }

    fn split(&self, line: &'a str, fields: &mut Vec<&'a str>) {
        fields.clear();
        if self.form == Form::Free || line.contains("'MARKER'") || matches!(self.section, Section::Sense) {
            fields.extend(line.split_whitespace());
        } else {
            let field = |bytes: &Range<usize>| line.get(bytes.start..bytes.end.min(line.len())).map(str::trim);
            fields.extend(FIXED_FIELDS.iter().filter_map(field).filter(|field| !field.is_empty()));
        }
        // A dollar sign where a further row's name would stand begins a comment.
        let is_comment = |(at, field): (usize, &&str)| at > 1 && field.starts_with('$') && !self.is_a_name(field);
        if let Some(at) = fields.iter().enumerate().position(is_comment) {
            fields.truncate(at);
        }
    }

    fn is_a_name(&self, field: &str) -> bool {
        self.rows_by_name.contains_key(field) || self.builder.find_column(field).is_some()
    }

    fn begin(&mut self, section: Section, rest: &'a str) -> Result<()> {
        self.section = section;
        self.vector = None;
        if matches!(section, Section::Sense | Section::ObjectiveName) && !rest.is_empty() {
            self.read_data(&[rest])?;
        }
        Ok(())
    }

    fn read_data(&mut self, fields: &[&'a str]) -> Result<()> {
        match (self.section, fields) {
            (Section::Sense, [sense]) => self.read_sense(sense),
            (Section::ObjectiveName, [name]) => {
                self.objective = Some(name);
                self.builder.note_ambiguity("OBJNAME", "make the objective the first row of type N");
                Ok(())
            }
            (Section::Rows, [kind, name]) => self.read_row(kind, name),
            // In the fixed form, a line without a column's name goes on with the column before it.
            (Section::Columns, [_, _] | [_, _, _, _]) if self.form == Form::Fixed && !self.column.is_empty() => {
                self.read_column(self.column, fields)
            }
            (Section::Columns, [name, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => self.read_column(name, pairs),
            (Section::Sides | Section::Ranges, [_, _] | [_, _, _, _]) => self.read_sides(fields),
            (Section::Sides | Section::Ranges, [vector, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => {
                if self.is_first_vector(vector) { self.read_sides(pairs) } else { Ok(()) }
            }
            (Section::Bounds, [kind, rest @ ..]) if (1..=3).contains(&rest.len()) => self.read_bound(kind, rest),
            _ => Err(self.builder.error("cannot read this line of MPS", expected_in(self.section))),
        }
    }

    fn read_sense(&mut self, sense: &str) -> Result<()> {
        match sense.to_ascii_uppercase().as_str() {
            "MIN" | "MINIMIZE" | "MINIMISE" => self.builder.model.maximizes = false,
            "MAX" | "MAXIMIZE" | "MAXIMISE" => self.builder.model.maximizes = true,
            _ => return Err(self.builder.error(format!("`{sense}` is no sense"), expected_in(Section::Sense))),
        }
        self.builder.note_ambiguity("OBJSENSE", "leave it out, and negate the costs of a maximization");
        Ok(())
    }

    fn read_row(&mut self, kind: &str, name: &'a str) -> Result<()> {
        let row_use = match kind.to_ascii_uppercase().as_bytes() {
            b"N" if *self.objective.get_or_insert(name) == name => RowUse::Objective,
            b"N" => RowUse::Ignored,
            &[kind @ (b'L' | b'G' | b'E')] => {
                self.sides.push(Side { kind, value: 0.0, range: None });
                self.builder.add_row(name, Interval::FREE, Vec::new());
                RowUse::Constraint(self.sides.len() as u32 - 1)
            }
            _ => return Err(self.builder.error(format!("`{kind}` is no type of row"), expected_in(Section::Rows))),
        };
        if self.rows_by_name.insert(name, row_use).is_some() {
            return Err(self.builder.error(format!("there are two rows called `{name}`"), "rename one"));
        }
        Ok(())
    }

    fn row(&self, name: &str) -> Result<RowUse> {
        let unknown = || self.builder.error(format!("there is no row `{name}`"), "declare it under ROWS");
        self.rows_by_name.get(name).copied().ok_or_else(unknown)
    }

    fn read_column(&mut self, name: &'a str, pairs: &[&str]) -> Result<()> {
        self.column = name;
        let column = self.builder.column(name);
        if column + 1 != self.builder.model.columns.len() {
            let cause = format!("the lines of the column `{name}` are not together");
            return Err(self.builder.error(cause, "move them together, or rename one of the two columns"));
        }
        self.builder.model.columns[column].is_integer |= self.is_between_markers;
        for &[row, value] in pairs.as_chunks().0 {
            let coefficient = self.builder.finite(value)?;
            match self.row(row)? {
                RowUse::Objective => self.builder.add_cost(column, coefficient),
                RowUse::Ignored => {}
                RowUse::Constraint(row) => {
                    let terms = &self.builder.model.rows[row as usize].terms;
                    let earlier = terms.last().is_some_and(|last| last.column == column).then(|| terms.len() - 1);
                    self.builder.add_term(row as usize, earlier, Term { column, coefficient });
                }
            }
        }
        Ok(())
    }

    fn is_first_vector(&mut self, name: &'a str) -> bool {
        let is_first = *self.vector.get_or_insert(name) == name;
        if !is_first {
            self.builder.note_ambiguity("a second vector of sides, ranges or bounds", "give all of them one name");
        }
        is_first
    }

    fn read_sides(&mut self, pairs: &[&str]) -> Result<()> {
        for &[row, value] in pairs.as_chunks().0 {
            match (self.row(row)?, self.section) {
                (RowUse::Constraint(row), Section::Ranges) => {
                    self.sides[row as usize].range = Some(self.builder.limit(value)?);
                }
                (RowUse::Constraint(row), _) => {
                    let side = &mut self.sides[row as usize];
                    side.value = self.builder.limit(value)?;
                    self.builder.check_sides(side.interval())?;
                }
                // The side of the objective is its constant, moved to the other side.
                (RowUse::Objective, Section::Sides) => self.builder.set_constant(-self.builder.finite(value)?),
                _ => {}
            }
        }
        Ok(())
    }

    /// `rest` is the vector's name, which may be missing, the column, and a value if the type has one.
    fn read_bound(&mut self, kind: &str, rest: &[&'a str]) -> Result<()> {
        let kind = kind.to_ascii_uppercase();
        let needs_value = matches!(kind.as_str(), "UP" | "LO" | "FX" | "LI" | "UI");
        let (vector, name, value) = match *rest {
            [vector, name, value] => (Some(vector), name, Some(value)),
            [name, value] if needs_value || self.builder.find_column(value).is_none() => (None, name, Some(value)),
            [vector, name] => (Some(vector), name, None),
            _ => (None, rest[0], None),
        };
        if vector.is_some_and(|vector| !self.is_first_vector(vector)) {
            return Ok(());
        }
        let Some(column) = self.builder.find_column(name) else {
            let name = if needs_value || value.is_none() { name } else { rest[rest.len() - 1] };
            return Err(self.builder.error(format!("there is no column `{name}`"), "list it under COLUMNS"));
        };
        let value = value.map(|value| self.builder.limit(value)).transpose()?;
        let (lower, upper) = match (kind.as_str(), value) {
            ("LO" | "LI", Some(_)) => (value, None),
            ("UP" | "UI", Some(_)) => (None, value),
            ("FX", Some(_)) => (value, value),
            ("SC" | "SI", _) => (None, value.filter(|&upper| upper != 0.0).or(Some(f64::INFINITY))),
            ("FR", _) => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            ("MI", _) => (Some(f64::NEG_INFINITY), None),
            ("PL", _) => (None, Some(f64::INFINITY)),
            ("BV", _) => (Some(0.0), Some(1.0)),
            _ => return Err(self.builder.error("cannot read this bound", expected_in(Section::Bounds))),
        };
        self.builder.set_bounds(column, lower, upper)?;
        let has_lower = self.builder.stated[column].lower;
        let own = &mut self.builder.model.columns[column];
        own.is_integer |= matches!(kind.as_str(), "LI" | "UI" | "BV" | "SI");
        own.is_semi_continuous |= matches!(kind.as_str(), "SC" | "SI");
        if upper.is_some_and(|upper| upper < 0.0) && !has_lower {
            own.bounds.lower = f64::NEG_INFINITY;
            self.builder.note_ambiguity("a negative upper bound with no lower one before it", "state the lower one");
        }
        Ok(())
    }

    fn finish(mut self, text: &str, end: usize) -> Result<Reading> {
        // Some files have a second part, with the quadratic terms.
        let later_words = text.lines().skip(end).filter_map(|line| line.split(' ').next());
        if let Some(construct) = later_words.filter_map(uncovered_section).next() {
            return Ok(Reading::Uncovered(format!("{construct} after line {end}")));
        }
        for (row, side) in self.builder.model.rows.iter_mut().zip(&self.sides) {
            row.sides = side.interval();
        }
        let mut lacks_upper_bound = false;
        for (column, stated) in self.builder.model.columns.iter_mut().zip(&self.builder.stated) {
            lacks_upper_bound |= column.is_integer && !stated.upper;
            if column.is_integer && !stated.lower && !stated.upper {
                column.bounds = Interval::BINARY;
            }
        }
        if lacks_upper_bound && let Some((number, line)) = self.first_marker {
            self.builder.move_to(number, line);
            self.builder.note_ambiguity("an integer variable with no upper bound", "give each one a bound UP or PL");
        }
        Ok(self.builder.finish())
    }
}

impl Side {
    fn interval(&self) -> Interval {
        let value = self.value;
        match (self.kind, self.range) {
            (b'L', None) => Interval::at_most(value),
            (b'G', None) => Interval::at_least(value),
            (_, None) => Interval::only(value),
            (_, Some(_)) if value.is_infinite() => Interval::FREE,
            (b'L', Some(range)) => Interval { lower: sum(value, -range.abs()), upper: value },
            (b'E', Some(range)) if range < 0.0 => Interval { lower: sum(value, range), upper: value },
            (_, Some(range)) => Interval { lower: value, upper: sum(value, range.abs()) },
        }
    }
}

fn section(word: &str) -> Option<Section> {
    Some(match word.to_ascii_uppercase().as_str() {
        "NAME" => Section::Name,
        "OBJSENSE" | "OBJSENS" => Section::Sense,
        "OBJNAME" => Section::ObjectiveName,
        "ROWS" => Section::Rows,
        "COLUMNS" => Section::Columns,
        "RHS" => Section::Sides,
        "RANGES" => Section::Ranges,
        "BOUNDS" => Section::Bounds,
        _ => return None,
    })
}

fn uncovered_section(word: &str) -> Option<&'static str> {
    Some(match word.to_ascii_uppercase().as_str() {
        "QUADOBJ" | "QMATRIX" | "QSECTION" | "QCMATRIX" => "quadratic terms",
        "CSECTION" => "a cone",
        "SOS" | "SETS" => "a special ordered set",
        "INDICATORS" => "an indicator constraint",
        "LAZYCONS" | "USERCUTS" | "DELAYEDROWS" | "MODELCUTS" => "lazy constraints or user cuts",
        "GENCONS" | "PWLOBJ" | "PWLNAM" | "PWLCON" => "a general or piecewise linear constraint",
        _ => return None,
    })
}

fn expected_in(section: Section) -> &'static str {
    match section {
        Section::Name | Section::ObjectiveName => "after NAME come the sections ROWS, COLUMNS, RHS, RANGES and BOUNDS",
        Section::Sense => "OBJSENSE takes MIN or MAX",
        Section::Rows => "a line under ROWS has a type, which is N, L, G or E, and a name",
        Section::Columns => "a line under COLUMNS has a column, and then a row and a number, once or twice",
        Section::Sides | Section::Ranges => {
            "a line here has a vector's name, and then a row and a number, once or twice"
        }
        Section::Bounds => {
            "a bound has a type (UP, LO, FX, FR, MI, PL, BV, LI, UI, SC or SI), a vector's name, a column and a number"
        }
    }
}
