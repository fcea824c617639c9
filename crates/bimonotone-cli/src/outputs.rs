//! Checks on the files that a command is about to write.

use std::path::{Path, PathBuf};

use crate::{Failure, Outcome};

/// Fails, before any work is done, if an output has no folder, is named twice, or is one of the inputs.
pub fn check<'a>(outputs: impl IntoIterator<Item = &'a PathBuf>, inputs: &[Option<&str>]) -> Outcome {
    let inputs: Vec<PathBuf> =
        inputs.iter().flatten().filter_map(|input| Path::new(input).canonicalize().ok()).collect();
    let mut seen = Vec::new();
    for output in outputs {
        let folder =
            output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let fault = if !folder.is_dir() {
            "its folder does not exist; make it first"
        } else if output.canonicalize().is_ok_and(|output| output.is_file() && inputs.contains(&output)) {
            "that would overwrite the input; choose another name"
        } else if seen.contains(&output) {
            "it is named twice; give each output its own name"
        } else {
            seen.push(output);
            continue;
        };
        return Err(Failure::Usage(format!("cannot write {}: {fault}", output.display())));
    }
    Ok(())
}
