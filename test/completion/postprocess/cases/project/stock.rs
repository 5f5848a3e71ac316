use std::collections::HashMap;

pub struct Stock<'a> {
    shelves: HashMap<&'a str, Vec<Option<u32>>>,
}

impl<'a> Stock<'a> {
    /// Counts the loaves (of any size) on one shelf.
    pub fn count(&self, name: &str) -> Result<u32, String> {
        match self.shelves.get(name.trim_end_matches('/')) {
            Some(rows) => Ok(rows.iter().flatten().fold(0, |sum, n| sum + n)),
            None => Err(format!("no shelf \"{name}\"")),
        }
    }
}
