//! `queuenet import`.

use super::common::{self, Failure, Outcome, OutputFile, Verdict};
use std::path::{Component, Path, PathBuf};
use toml_edit::visit_mut::VisitMut;
use toml_edit::{DocumentMut, InlineTable, Value};

#[derive(clap::Args)]
pub struct Args {
    /// A model saved by JMT's JSIMgraph, JSIMwiz or JMVA; `-` reads standard input
    #[arg(value_name = "MODEL.jsimg", value_hint = clap::ValueHint::FilePath)]
    model: PathBuf,
    /// Write the network to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args) -> Outcome {
    let file = common::read_network_file(&args.model)?;
    if !file.is_jmt() {
        let message = format!("`{}` is not a JMT model", args.model.display());
        return Err(Failure::usage(
            message,
            "give a `.jsimg` or `.jmva` file; a network file needs no import",
        ));
    }
    let checked = match file.is_net() {
        true => file.net().map(|net| net.warnings().to_vec()),
        false => file.network().map(|network| network.warnings().to_vec()),
    };
    let suffix = if file.is_imported() { " (as imported)" } else { "" };
    let name = format!("{}{suffix}", args.model.display());
    let warnings = checked.map_err(|error| Failure::in_file(error, name, file.text()))?;
    let inputs = [vec![args.model.clone()], file.trace_files()].concat();
    let mut traces = Traces { from: folder(Some(&args.model)), to: folder(args.output.as_deref()) };
    let text = traces.moved(file.text());
    match &args.output {
        Some(path) => OutputFile::create(path, &inputs)?.save(&text)?,
        None => common::print(&text)?,
    }
    common::warn(warnings);
    Ok(Verdict::Done)
}

/// The folder of `file`, or the working folder, with its links resolved.
fn folder(file: Option<&Path>) -> PathBuf {
    let folder = Path::new(".").join(file.and_then(Path::parent).unwrap_or(Path::new("")));
    folder.canonicalize().unwrap_or(folder)
}

/// A trace is named relative to the file that names it, which moves between these folders.
struct Traces {
    from: PathBuf,
    to: PathBuf,
}

impl Traces {
    fn moved(&mut self, text: &str) -> String {
        let Ok(mut document) = text.parse::<DocumentMut>() else { return text.to_owned() };
        self.visit_document_mut(&mut document);
        document.to_string()
    }

    /// Absolute only if the two share no folder.
    fn path_to(&self, file: &str) -> PathBuf {
        let file = self.from.join(file);
        let shared = file.components().zip(self.to.components()).take_while(|(a, b)| a == b);
        if !shared.clone().any(|(part, _)| matches!(part, Component::Normal(_))) {
            return file;
        }
        let shared = shared.count();
        let up = self.to.components().skip(shared).map(|_| Component::ParentDir);
        up.chain(file.components().skip(shared)).collect()
    }
}

impl VisitMut for Traces {
    fn visit_inline_table_mut(&mut self, law: &mut InlineTable) {
        if let Some(file) = law.get_mut("file")
            && let Some(name) = file.as_str()
        {
            *file = Value::from(self.path_to(name).to_string_lossy().as_ref());
        }
    }
}
