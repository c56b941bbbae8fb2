//! The files that a problem is made from.

use std::path::PathBuf;

use super::{Item, ProblemFile, Value, item};

impl ProblemFile {
    /// The problem file and every data file that it or an override names: what no output may replace.
    ///
    /// Not part of the stable API.
    #[doc(hidden)]
    pub fn inputs(&self) -> Vec<PathBuf> {
        let mut paths = vec![self.path.clone()];
        self.add_data_files(&self.root, &mut paths);
        if let Some(Ok(as_written)) = (!self.overrides().is_empty()).then(|| item::parse(&self.source)) {
            self.add_data_files(&as_written, &mut paths);
        }
        paths
    }

    fn add_data_files(&self, item: &Item, paths: &mut Vec<PathBuf>) {
        if let ("file", Value::Text(name)) = (item.key.as_str(), &item.value) {
            paths.push(self.directory.join(name));
            // An override's path may also be relative to the working directory.
            paths.extend(item.set_by.as_ref().map(|_| name.into()));
        }
        item.children().iter().for_each(|child| self.add_data_files(child, paths));
    }
}
