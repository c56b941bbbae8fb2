//! From the flags to a problem file and a request.

use hjbkit::Settings;
use hjbkit_io::{Error, ProblemFile, Request, Result};

use crate::arguments::{Input, Question};

impl Input {
    pub fn load(&self) -> Result<ProblemFile> {
        let mut file = ProblemFile::load(&self.file)?;
        for (key, value) in &self.set {
            file.set(key, value)?;
        }
        Ok(file)
    }

    /// Also sizes the pool of threads, which otherwise starts only if some work needs it.
    pub fn settings(&self) -> Result<Settings> {
        if let Some(threads) = self.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).use_current_thread();
            pool.build_global().map_err(|error| Error::invalid("--threads", error.to_string()))?;
        }
        let settings = self.tol.into_iter().fold(Settings::default(), Settings::tolerance);
        let settings = self.method.into_iter().fold(settings, Settings::method);
        Ok(self.memory_limit.into_iter().fold(settings, Settings::memory_limit))
    }
}

impl Question {
    pub fn request(&self, settings: Settings) -> Request {
        let request = self.at.iter().fold(Request::default().settings(settings), Request::at);
        self.target.into_iter().fold(request, Request::target)
    }
}
