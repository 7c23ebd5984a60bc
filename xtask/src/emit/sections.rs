//! A generated static as named tables of rows, printed whole or as edits to another.

use similar::{Algorithm, DiffTag};

/// One field of the static.
#[derive(Clone)]
pub struct Section {
    pub name: &'static str,
    pub rows: Vec<String>,
    pub rows_per_line: usize,
}

impl Section {
    pub fn new(name: &'static str, rows: Vec<String>, rows_per_line: usize) -> Self {
        Self {
            name,
            rows,
            rows_per_line,
        }
    }

    fn lines(&self, rows: &[String], indent: &str) -> String {
        rows.chunks(self.rows_per_line)
            .map(|line| format!("{indent}{},\n", line.join(", ")))
            .collect()
    }

    fn edits_to(&self, base: &Self) -> String {
        let steps = similar::capture_diff_slices(Algorithm::Myers, &base.rows, &self.rows);
        let mut edits = String::new();
        // An insertion's place is counted here, as where the base's rows before it end.
        let mut at = 0;
        for (tag, old, new) in steps.iter().map(|step| step.as_tag_tuple()) {
            if tag != DiffTag::Equal {
                let rows = self.lines(&self.rows[new], "            ");
                edits += &format!(
                    "        Edit {{ at: {at}, removed: {}, rows: &[\n{rows}        ] }},\n",
                    old.len()
                );
            }
            at += old.len();
        }
        edits
    }
}

/// The fields of a struct literal.
pub fn whole(sections: &[Section]) -> String {
    let field = |section: &Section| {
        format!(
            "    {}: &[\n{}    ],\n",
            section.name,
            section.lines(&section.rows, "        ")
        )
    };
    sections.iter().map(field).collect()
}

/// The same fields, each as edits to that of a static named `BASE`.
pub fn as_edits(sections: &[Section], base: &[Section]) -> String {
    let field = |(section, base): (&Section, &Section)| {
        let name = section.name;
        match section.edits_to(base) {
            edits if edits.is_empty() => format!("    {name}: BASE.{name},\n"),
            edits => format!("    {name}: edited(BASE.{name}, const {{ &[\n{edits}    ] }}),\n"),
        }
    };
    sections.iter().zip(base).map(field).collect()
}

/// Gives each key a row number for good. An edition starts from its base's, so that what the two
/// share has one number, and the rows that mention it need no edit.
#[derive(Clone, Default)]
pub struct Numbered {
    keys: Vec<String>,
    pub rows: Vec<String>,
}

impl Numbered {
    pub fn number(&mut self, key: &str) -> usize {
        self.find(key).unwrap_or_else(|| {
            self.keys.push(key.into());
            self.rows.push(String::new());
            self.keys.len() - 1
        })
    }

    pub fn find(&self, key: &str) -> Option<usize> {
        self.keys.iter().position(|known| known == key)
    }

    pub fn set(&mut self, key: &str, row: String) -> usize {
        let number = self.number(key);
        self.rows[number] = row;
        number
    }
}
