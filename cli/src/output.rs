//! Printing results, and writing them to files that are not inputs.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use hjbkit_io::{Answer, Error, Report, Result, Sweep, write_whole};

use crate::arguments::Outputs;
use crate::progress::Progress;

/// Prints to standard output. A reader that has seen enough, such as `head`, is no failure.
pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::invalid("standard output", error.to_string()))
        }
        _ => Ok(()),
    }
}

/// Prints a line to standard error.
pub fn tell(text: &str) {
    // If even this fails, there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{text}");
}

/// The forms that a result can take, each made only if it is asked for.
pub trait Forms {
    fn text(&self) -> String;
    fn json(&self) -> String;
    fn csv(&self) -> String;
    fn report(&self) -> Report;
}

macro_rules! forms {
    ($($result:ty),*) => {$(
        impl Forms for $result {
            fn text(&self) -> String {
                self.text()
            }

            fn json(&self) -> String {
                self.json()
            }

            fn csv(&self) -> String {
                self.table().csv()
            }

            fn report(&self) -> Report {
                self.report()
            }
        }
    )*};
}

forms!(Answer, Sweep);

impl Outputs {
    /// Refuses, before any long work, what could not or must not be written.
    pub fn check(&self, inputs: &[PathBuf]) -> Result<()> {
        if self.json && self.prints_csv() {
            return Err(Error::invalid(
                "--csv -",
                "--json also prints to standard output; give the CSV a file name",
            ));
        }
        if let Some(folder) = self.svg.as_ref().filter(|folder| folder.exists() && !folder.is_dir()) {
            return Err(refusal("--svg", folder, "this is a file; name a folder"));
        }
        let csv = self.csv.as_deref().filter(|_| !self.prints_csv()).map(|path| ("--csv", path));
        let files: Vec<_> =
            csv.into_iter().chain(self.report.as_deref().map(|path| ("--report", path))).collect();
        // The folder for the plots is made first, and may hold the other files.
        let awaits_folder = |path: &Path| {
            self.svg.as_deref().is_some_and(|folder| !folder.exists() && path.parent() == Some(folder))
        };
        check_files(files.into_iter().filter(|(_, path)| !awaits_folder(path)), inputs)
    }

    /// Prints first, so that a file that cannot be written does not cost the result.
    pub fn deliver(&self, result: &impl Forms, inputs: &[PathBuf], progress: &Progress) -> Result<()> {
        let text = match (self.json, self.prints_csv()) {
            (true, _) => result.json(),
            (false, true) => result.csv(),
            (false, false) => result.text(),
        };
        let files = self.files(result);
        progress.clear();
        let printed = print(&text);
        if let Some(folder) = &self.svg {
            fs::create_dir_all(folder)
                .map_err(|error| refusal("--svg", folder, &format!("cannot make the folder: {error}")))?;
        }
        check_files(files.iter().map(|(flag, path, _)| (*flag, path.as_path())), inputs)?;
        for (flag, path, contents) in &files {
            write_whole(path, contents)
                .map_err(|error| refusal(flag, path, &format!("cannot write: {error}")))?;
        }
        printed
    }

    /// Each file to write: the flag that asked for it, its path and its contents.
    fn files(&self, result: &impl Forms) -> Vec<(&'static str, PathBuf, String)> {
        let mut files = Vec::new();
        if let Some(path) = self.csv.as_ref().filter(|_| !self.prints_csv()) {
            files.push(("--csv", path.clone(), result.csv()));
        }
        if self.report.is_some() || self.svg.is_some() {
            let report = result.report();
            files.extend(self.report.iter().map(|path| ("--report", path.clone(), report.html())));
            if let Some(folder) = &self.svg {
                let path = |name: &str| folder.join(format!("{name}.svg"));
                files.extend(
                    report.figures().map(|figure| ("--svg", path(figure.name()), figure.svg().to_owned())),
                );
            }
        }
        files
    }

    fn prints_csv(&self) -> bool {
        self.csv.as_deref() == Some(Path::new("-"))
    }
}

fn check_files<'a>(files: impl Iterator<Item = (&'static str, &'a Path)>, inputs: &[PathBuf]) -> Result<()> {
    let mut taken = Vec::new();
    for (flag, path) in files {
        if path.is_dir() {
            return Err(refusal(flag, path, "this is a folder; name a file"));
        }
        if path.exists() && !path.is_file() {
            continue;
        }
        let Some(real) = real_path(path) else {
            return Err(refusal(flag, path, "its folder does not exist"));
        };
        if inputs.iter().any(|input| real_path(input).as_ref() == Some(&real)) {
            return Err(refusal(
                flag,
                path,
                "this is an input of the problem, and would be overwritten; choose another name",
            ));
        }
        if taken.contains(&real) {
            return Err(refusal(flag, path, "another output has this name too"));
        }
        taken.push(real);
    }
    Ok(())
}

/// `path` without links and dots, even if the file itself is not there yet.
fn real_path(path: &Path) -> Option<PathBuf> {
    let in_real_folder = || {
        let whole = std::path::absolute(path).ok()?;
        Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?))
    };
    path.canonicalize().ok().or_else(in_real_folder)
}

fn refusal(flag: &str, path: &Path, cause: &str) -> Error {
    Error::invalid(flag, format!("{}: {cause}", path.display()))
}
