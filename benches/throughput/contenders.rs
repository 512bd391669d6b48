//! The command lines of roca-json and its peers. A workload says whether they assert `format`.

use std::fs;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use crate::Result;
use crate::stopwatch::{Job, Run};
use crate::workloads::Workload;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Peer {
    Jsonschema,
    Rapidjson,
    Blaze,
    Ajv,
    Simdjson,
}

impl Peer {
    pub fn title(self) -> &'static str {
        match self {
            Self::Jsonschema => "jsonschema",
            Self::Rapidjson => "RapidJSON",
            Self::Blaze => "Blaze",
            Self::Ajv => "Ajv",
            Self::Simdjson => "simdjson (parsing only)",
        }
    }

    /// Whether it reads the schema at all.
    pub fn validates(self) -> bool {
        self != Self::Simdjson
    }

    /// The exit status that means "invalid".
    pub fn rejection(self) -> i32 {
        if self == Self::Blaze { 2 } else { 1 }
    }

    /// Why a run on a valid input has no time worth comparing.
    pub fn failure(self, run: &Run) -> Option<String> {
        match run.status {
            0 => None,
            status if status == self.rejection() => Some("rejects the valid input".into()),
            status => Some(format!("cannot check it (status {status}). {}", run.complaint).trim().into()),
        }
    }

    fn program(self, folder: &Path) -> PathBuf {
        folder.join(self.to_possible_value().expect("no peer is hidden").get_name())
    }
}

pub struct Contenders {
    pub peers: Vec<Peer>,
    binary: PathBuf,
    peers_folder: PathBuf,
    models: PathBuf,
}

impl Contenders {
    /// Takes the `wanted` peers, which must be installed, or else all that are.
    pub fn find(
        binary: PathBuf,
        peers_folder: &Path,
        wanted: Option<&[Peer]>,
        models: PathBuf,
    ) -> Result<Self> {
        let (peers, missing): (Vec<Peer>, Vec<Peer>) = wanted
            .unwrap_or(Peer::value_variants())
            .iter()
            .partition(|peer| peer.program(peers_folder).exists());
        for peer in missing {
            let advice =
                format!("{} is not in {}: run benches/peers/install", peer.title(), peers_folder.display());
            if wanted.is_some() {
                return Err(advice.into());
            }
            eprintln!("{advice}");
        }
        fs::create_dir_all(&models)?;
        Ok(Self { peers, binary, peers_folder: peers_folder.into(), models })
    }

    /// The peers that run on `workload`. Only `jsonschema` is told to assert formats, and the others would
    /// take minutes on some of the rough inputs.
    pub fn peers_for(&self, workload: &Workload) -> Vec<Peer> {
        self.peers
            .iter()
            .copied()
            .filter(|&peer| peer == Peer::Jsonschema || workload.group.is_easy())
            .collect()
    }

    /// Learns the workload's model afresh, so that it is never one that another build left behind.
    pub fn prepare(&self, workload: &Workload) -> Result<Run> {
        self.learn(&workload.name, &workload.schema, workload.asserts_formats())
    }

    pub fn learn(&self, name: &str, schema: &Path, asserts_formats: bool) -> Result<Run> {
        let job = Job::new(&self.binary).arg("learn").arg(schema).arg("-o").arg(self.model(name));
        let job = job.args(&["--formats", if asserts_formats { "assert" } else { "ignore" }]);
        job.run()?.success(&format!("learning {name}"))
    }

    /// How many places of the model last learned as `name` are delegated.
    pub fn delegated(&self, name: &str) -> Result<usize> {
        let mut inspect = std::process::Command::new(&self.binary);
        let output = inspect.arg("inspect").arg(self.model(name)).args(["--output", "json"]).output()?;
        let model: serde_json::Value = serde_json::from_slice(&output.stdout)?;
        Ok(model["delegated"].as_array().ok_or("`inspect` printed no list of delegated places")?.len())
    }

    /// roca-json on the workload's file, with as many threads as it chooses.
    pub fn on_file(&self, workload: &Workload) -> Job {
        self.validate(workload).arg(&workload.input)
    }

    /// roca-json behind `cat`, with as many threads as it chooses.
    pub fn on_pipe(&self, workload: &Workload) -> Job {
        let job = self.validate(workload).piped_from(&workload.input);
        if workload.is_records() { job.arg("--lines") } else { job }
    }

    pub fn peer_on_file(&self, peer: Peer, workload: &Workload) -> Job {
        let job = Job::new(peer.program(&self.peers_folder));
        let job = if peer == Peer::Blaze { job.arg("validate").arg("--fast") } else { job };
        let job = if workload.asserts_formats() { job.arg("--formats") } else { job };
        job.arg(&workload.schema).arg(&workload.input)
    }

    /// roca-json on two versions of a schema, where one that names no draft is of this `draft`.
    pub fn diff(&self, old: &Path, new: &Path, draft: &str) -> Job {
        let job = Job::new(&self.binary).arg("diff").arg(old).arg(new).arg("--strict");
        job.args(&["--draft", draft, "--formats", "ignore"])
    }

    /// The same for the `jsonschema` crate, if it is among the peers.
    pub fn peer_diff(&self, old: &Path, new: &Path, draft: &str) -> Option<Job> {
        let job = Job::new(self.peers_folder.join("jsonschema-diff")).arg(old).arg(new).arg(draft);
        self.peers.contains(&Peer::Jsonschema).then_some(job)
    }

    /// roca-json on the entries of the file `config`.
    pub fn gate(&self, config: &Path) -> Job {
        Job::new(&self.binary).arg("gate").arg("--config").arg(config)
    }

    /// The peer of `gate`, if it is installed. It is too slow to run in any other section.
    pub fn check_jsonschema(&self) -> Option<PathBuf> {
        let program = self.peers_folder.join("check-jsonschema");
        if !program.exists() {
            eprintln!(
                "check-jsonschema is not in {}: run benches/peers/install",
                self.peers_folder.display()
            );
        }
        program.exists().then_some(program)
    }

    fn validate(&self, workload: &Workload) -> Job {
        Job::new(&self.binary).arg("validate").arg(self.model(&workload.name))
    }

    pub fn model(&self, name: &str) -> PathBuf {
        self.models.join(format!("{name}.bin"))
    }
}

pub fn with_threads(job: Job, threads: usize) -> Job {
    job.arg("--threads").arg(threads.to_string())
}
