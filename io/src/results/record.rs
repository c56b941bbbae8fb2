//! Rows of named cells, gathered into one tidy table.

use hjbkit_models::Fact;

use super::distinct;
use crate::{Cell, Table};

/// What a column holds. Columns stand in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Parameter,
    State,
    Result,
    Action,
    Control,
    Fact,
    Status,
}

/// One row. Rows need not have the same columns.
#[derive(Debug, Clone, Default)]
pub(crate) struct Record(Vec<(Kind, String, Cell)>);

impl Record {
    pub fn set(&mut self, kind: Kind, name: &str, cell: impl Into<Cell>) {
        self.0.push((kind, name.to_owned(), cell.into()));
    }

    /// A list gets one column for each entry: `zero_lines_1`, `zero_lines_2`, ...
    pub fn set_fact(&mut self, name: &str, fact: &Fact) {
        match fact {
            Fact::Number(number) => self.set(Kind::Fact, name, *number),
            Fact::Text(text) => self.set(Kind::Fact, name, text.as_str()),
            Fact::Numbers(numbers) => {
                for (index, number) in numbers.iter().enumerate() {
                    self.set(Kind::Fact, &format!("{name}_{}", index + 1), *number);
                }
            }
        }
    }

    pub fn join(mut self, other: &Self) -> Self {
        self.0.extend_from_slice(&other.0);
        self
    }

    fn get(&self, kind: Kind, name: &str) -> Option<&Cell> {
        self.0.iter().find(|entry| entry.0 == kind && entry.1 == name).map(|entry| &entry.2)
    }
}

/// The table of `records`. Where two columns would share a name, the user's gets its kind in front.
pub(crate) fn table(records: &[Record]) -> Table {
    let mut columns =
        distinct(records.iter().flat_map(|record| &record.0).map(|entry| (entry.0, entry.1.as_str())));
    columns.sort_by_key(|column| column.0);
    let header = |&(kind, name): &(Kind, &str)| {
        let shared = columns.iter().filter(|column| column.1 == name).count() > 1;
        let prefix = match kind {
            Kind::Parameter if shared => "parameters.",
            Kind::State if shared => "state.",
            Kind::Control if shared => "control.",
            Kind::Fact if shared => "facts.",
            _ => "",
        };
        format!("{prefix}{name}")
    };
    let row = |record: &Record| {
        columns.iter().map(|&(kind, name)| record.get(kind, name).cloned().unwrap_or(Cell::Empty)).collect()
    };
    Table { columns: columns.iter().map(header).collect(), rows: records.iter().map(row).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_with_different_columns_make_one_table() {
        let (mut first, mut second) = (Record::default(), Record::default());
        first.set(Kind::Status, "message", "failed");
        second.set_fact("times", &Fact::Numbers(vec![1.0, 2.0]));
        second.set(Kind::Result, "value", 3.0);
        second.set(Kind::State, "value", 4.0);
        assert_eq!(
            table(&[first, second]).csv(),
            "state.value,value,times_1,times_2,message\n,,,,failed\n4,3,1,2,\n"
        );
    }
}
