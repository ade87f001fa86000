//! A table of text, for the terminal, Markdown, LaTeX and HTML. In each of them a cell stays text.

use maud::{Markup, html};

use crate::format::{align, one_line};

pub(crate) struct Table {
    pub title: String,
    pub header: Vec<String>,
    /// Each as long as the header. The last cell is a remark, which is often empty.
    pub rows: Vec<Vec<String>>,
    /// Stands below it. May be empty.
    pub note: String,
}

impl Table {
    /// Columns that are empty in every row are left out, so `header` may name more than apply.
    pub fn new(title: &str, header: &[&str], mut rows: Vec<Vec<String>>) -> Self {
        let applies =
            |column: usize| column == header.len() || rows.iter().any(|row| !row[column].is_empty());
        let kept: Vec<usize> = (0..=header.len()).filter(|&column| applies(column)).collect();
        for row in &mut rows {
            *row = kept.iter().map(|&column| one_line(&row[column])).collect();
        }
        let header = kept.iter().map(|&column| header.get(column).copied().unwrap_or_default().to_owned());
        Self { title: title.to_owned(), header: header.collect(), rows, note: String::new() }
    }

    pub fn with_note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    /// For each column that a document shows, whether it holds numbers and so is aligned to the right.
    fn numeric_columns(&self) -> Vec<bool> {
        let is_number =
            |cell: &str| cell.split(" to ").all(|end| end.is_empty() || end.parse::<f64>().is_ok());
        let has_remarks = self.rows.iter().any(|row| row.last().is_some_and(|remark| !remark.is_empty()));
        let columns = 0..self.header.len() - usize::from(!has_remarks);
        columns.map(|column| self.rows.iter().all(|row| is_number(&row[column]))).collect()
    }

    /// Without the title, and empty if there are no rows.
    pub fn text(&self) -> String {
        if self.rows.is_empty() {
            return String::new();
        }
        let note = if self.note.is_empty() { String::new() } else { format!("{}\n", self.note) };
        align([&self.header].into_iter().chain(&self.rows).cloned()) + &note
    }

    pub fn markdown(&self) -> String {
        let numeric = self.numeric_columns();
        let line = |row: &Vec<String>| {
            let cells: Vec<String> = row[..numeric.len()].iter().map(|cell| markdown(cell)).collect();
            format!("| {} |\n", cells.join(" | "))
        };
        let rule: String = numeric.iter().map(|&right| if right { "---:|" } else { "---|" }).collect();
        let body: String = self.rows.iter().map(line).collect();
        let note = if self.note.is_empty() { String::new() } else { format!("\n{}\n", markdown(&self.note)) };
        format!("## {}\n\n{}|{rule}\n{body}{note}", markdown(&self.title), line(&self.header))
    }

    pub fn latex(&self, study: &str) -> String {
        let numeric = self.numeric_columns();
        let line = |row: &Vec<String>| {
            let cell = |(cell, &is_number): (&String, &bool)| match is_number {
                true => latex(cell).replace('-', "$-$"),
                false => latex(cell),
            };
            format!("    {} \\\\\n", row.iter().zip(&numeric).map(cell).collect::<Vec<_>>().join(" & "))
        };
        let column = |(name, &is_number): (&String, &bool)| match is_number {
            true => "r",
            false if name.is_empty() => "p{6em}",
            false => "l",
        };
        let columns: String = self.header.iter().zip(&numeric).map(column).collect();
        // Ten columns fit a page in small type, with long names on two lines.
        let size = if numeric.len() > 6 { "\\scriptsize\\setlength{\\tabcolsep}{3pt}" } else { "\\small" };
        let stacked = |name: &String| match name.rsplit_once('_').filter(|(_, end)| end.len() > 4) {
            Some((start, end)) => format!("\\shortstack[r]{{{}\\_\\\\{}}}", latex(start), latex(end)),
            None => latex(name),
        };
        let caption = latex(format!("{study}. {}. {}", self.title, self.note).trim_end());
        let header = self.header[..numeric.len()].iter().map(stacked).collect::<Vec<_>>().join(" & ");
        let body: String = self.rows.iter().map(line).collect();
        format!(
            "\\begin{{table}}\n  \\centering{size}\n  \\caption{{{caption}}}\n  \
             \\begin{{tabular}}{{{columns}}}\n    \\toprule\n    {header} \\\\\n    \\midrule\n{body}    \\bottomrule\n  \
             \\end{{tabular}}\n\\end{{table}}\n"
        )
    }

    pub fn html(&self) -> Markup {
        let numeric = self.numeric_columns();
        let class = |is_number: &bool| (!is_number).then_some("words");
        html! {
            h2 { (self.title) }
            div.scroll tabindex="0" {
                table {
                    thead { tr { @for (name, is_number) in self.header.iter().zip(&numeric) {
                        th class=[class(is_number)] { (name) }
                    } } }
                    tbody { @for row in &self.rows { tr { @for (cell, is_number) in row.iter().zip(&numeric) {
                        td class=[class(is_number)] { (cell) }
                    } } } }
                }
            }
            @if !self.note.is_empty() { p.note { (self.note) } }
        }
    }
}

pub(crate) fn markdown(text: &str) -> String {
    let chars: Vec<char> = one_line(text).chars().collect();
    let is_letter =
        |index: Option<usize>| index.and_then(|index| chars.get(index)).is_some_and(|c| c.is_alphanumeric());
    let escape = |(index, &c): (usize, &char)| match c {
        // Within a word an underscore is no markup, and the columns' names stay easy to read.
        '_' if is_letter(index.checked_sub(1)) && is_letter(Some(index + 1)) => c.to_string(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' | '@' => format!("\\{c}"),
        _ => c.to_string(),
    };
    chars.iter().enumerate().map(escape).collect()
}

fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        // At the start of a row, these would be read as options of the line break before it.
        '[' | ']' | '*' => format!("{{{c}}}"),
        _ => c.to_string(),
    };
    one_line(text).chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::Table;

    #[test]
    fn markup_in_a_cell_stays_text() {
        let row = ["[a|b] <i>_c_\n\\x & 5%", "", "-1.5", ""].map(String::from).to_vec();
        let table = Table::new("T", &["name", "unused", "change_v"], vec![row]);
        assert_eq!(
            table.markdown(),
            "## T\n\n| name | change_v |\n|---|---:|\n| \\[a\\|b\\] &lt;i&gt;\\_c\\_ \\\\x &amp; 5% | -1.5 |\n"
        );
        let line = r"{[}a\textbar{}b{]} \textless{}i\textgreater{}\_c\_ \textbackslash{}x \& 5\% & $-$1.5 \\";
        assert!(table.latex("s").contains(line), "{}", table.latex("s"));
        assert!(table.html().into_string().contains("[a|b] &lt;i&gt;_c_ \\x &amp; 5%</td>"));
    }
}
