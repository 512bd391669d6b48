//! The model file.
//!
//! | bytes | content |
//! | --- | --- |
//! | 8 | the magic `ROCAJSON` |
//! | 4 | the format version, little-endian |
//! | 16 | XXH3-128 of all that follows, seeded with the version, little-endian |
//! | 8 | the length of the bundle, little-endian |
//! | … | the bundle: the schema's documents and the options |
//! | … | the program, in `bincode` |
//! | … | in version 2: the rules of the delegated places, in `bincode` |
//!
//! A model that delegates nothing is written as version 1, which every release can open.
//!
//! Only this module calls `bincode`, but the encoding is derived from the types of [`Program`](crate::Program)
//! and [`Unlearned`](crate::delegate::Unlearned): a change to their fields or variants is a new format version. Nothing learns an old model
//! again, so each version keeps its decoder here.

pub mod bundle;
mod integrity;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use bincode::config::{self, Config};
use xxhash_rust::xxh3::xxh3_128_with_seed;

use crate::Model;
use bundle::Bundle;

const MAGIC: &[u8; 8] = b"ROCAJSON";
const LATEST_VERSION: u32 = 2;
/// The most memory that decoding a program may claim, whatever lengths the file states.
const DECODE_LIMIT: usize = 1 << 30;

/// Why a model could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The file could not be read or written.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The bytes are JSON, most likely the schema itself.
    #[error("this is JSON, not a model: if it is a schema, use `roca-json check` or `roca-json learn`")]
    Json,
    /// The bytes are something else.
    #[error("this is not a roca-json model: make one from a schema with `roca-json learn`")]
    NotAModel,
    /// The model was cut short or changed.
    #[error("the model is damaged ({0}): learn it again from its schema")]
    Damaged(&'static str),
    /// The model has a format version that this release does not know.
    #[error("the model has format version {0}, from a later release: upgrade roca-json or learn it again")]
    Newer(u32),
    /// The file has more bytes than this limit.
    #[error("the model is larger than the limit of {0} bytes")]
    TooLarge(u64),
}

impl Model {
    /// The size in bytes past which [`Model::load`] refuses a file.
    pub const DEFAULT_SIZE_LIMIT: u64 = 256 << 20;

    /// Reads a model file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ModelError> {
        Self::load_within(path, Self::DEFAULT_SIZE_LIMIT)
    }

    /// Reads a model file of at most `limit` bytes.
    pub fn load_within(path: impl AsRef<Path>, limit: u64) -> Result<Self, ModelError> {
        let mut file = File::open(path)?;
        let size = file.metadata()?.len();
        let mut bytes = Vec::new();
        // A large document given by mistake is told so before it is read.
        (&mut file).take(64).read_to_end(&mut bytes)?;
        strip_magic(&bytes)?;
        if size <= limit {
            bytes.reserve(size as usize);
            file.take(limit.saturating_add(1)).read_to_end(&mut bytes)?;
        }
        if size.max(bytes.len() as u64) > limit {
            return Err(ModelError::TooLarge(limit));
        }
        Self::from_bytes(&bytes)
    }

    /// Reads a model from the bytes of its file, checking every one of them.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ModelError> {
        const SHORT: ModelError = ModelError::Damaged("it is cut short");
        let (version, rest) = strip_magic(bytes)?.split_first_chunk().ok_or(SHORT)?;
        let (checksum, body) = rest.split_first_chunk().ok_or(SHORT)?;
        let version = u32::from_le_bytes(*version);
        if u128::from_le_bytes(*checksum) != xxh3_128_with_seed(body, version.into()) {
            return Err(ModelError::Damaged("it is cut short or changed"));
        }
        if !(1..=LATEST_VERSION).contains(&version) {
            return Err(ModelError::Newer(version));
        }
        let (length, rest) = body.split_first_chunk().ok_or(SHORT)?;
        let length = usize::try_from(u64::from_le_bytes(*length)).map_err(|_| SHORT)?;
        let (bundle, payload) = rest.split_at_checked(length).ok_or(SHORT)?;
        let bundle = Bundle::from_bytes(bundle).ok_or(ModelError::Damaged("its schema is unreadable"))?;
        const UNREADABLE: ModelError = ModelError::Damaged("its automata are unreadable");
        let (program, used) = bincode::decode_from_slice(payload, encoding()).map_err(|_| UNREADABLE)?;
        integrity::check(&program).map_err(ModelError::Damaged)?;
        let unlearned = match (version, &payload[used..]) {
            (1, []) => None,
            (_, rest) => match bincode::decode_from_slice(rest, encoding()) {
                Ok((unlearned, used)) if version == 2 && used == rest.len() => {
                    integrity::check_unlearned(&program.graph, &unlearned).map_err(ModelError::Damaged)?;
                    Some(unlearned)
                }
                _ => return Err(UNREADABLE),
            },
        };
        Ok(Self { bundle, program, unlearned })
    }

    /// The bytes of the model's file. The same schema and options always give the same bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let bundle = self.bundle.to_bytes();
        let mut body = [&(bundle.len() as u64).to_le_bytes()[..], &bundle].concat();
        bincode::encode_into_std_write(&self.program, &mut body, encoding())
            .expect("a Vec takes every write");
        if let Some(unlearned) = &self.unlearned {
            bincode::encode_into_std_write(unlearned, &mut body, encoding())
                .expect("a Vec takes every write");
        }
        let version: u32 = if self.unlearned.is_some() { 2 } else { 1 };
        let checksum = xxh3_128_with_seed(&body, version.into());
        [&MAGIC[..], &version.to_le_bytes(), &checksum.to_le_bytes(), &body].concat()
    }

    /// Writes the model's file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), ModelError> {
        let path = path.as_ref();
        let existing = fs::metadata(path).ok();
        // A device or a pipe cannot be replaced by renaming, and must not be.
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Ok(fs::write(path, self.to_bytes())?);
        }
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        let mut draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        draft.write_all(&self.to_bytes())?;
        draft.as_file().sync_all()?;
        draft.persist(&target).map_err(|error| error.error)?;
        Ok(())
    }
}

fn encoding() -> impl Config {
    config::standard().with_limit::<DECODE_LIMIT>()
}

fn strip_magic(bytes: &[u8]) -> Result<&[u8], ModelError> {
    bytes.strip_prefix(MAGIC).ok_or_else(|| {
        // Past any byte-order mark, and the zero bytes of UTF-16.
        match bytes.iter().find(|byte| byte.is_ascii_graphic()) {
            Some(b'{' | b'[') => ModelError::Json,
            _ if MAGIC.starts_with(bytes) => ModelError::Damaged("it is cut short"),
            _ => ModelError::NotAModel,
        }
    })
}
