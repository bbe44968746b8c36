//! Files that are written in one pass: samples and tables. Each appears only when complete, but cannot be resumed.

use super::{GenerateSettings, Written, size};
use crate::base::error::{At, Error, Result};
use crate::base::sys::{self, Draft};
use crate::datasets::files::{Format, misleading_name, npy_header, table_separator};
use crate::flow::{KindKnowledge, Output, Style};
use crate::pile::MAX_ORDER;
use std::io::Write;
use std::path::Path;

/// What is known of the piles before they are sent.
pub(super) struct Contents {
    pub kind_knowledge: KindKnowledge,
    pub n: usize,
    pub least_piles: u128,
}

pub(super) fn write(
    name: &Path,
    settings: &GenerateSettings,
    Contents { kind_knowledge, n, least_piles }: Contents,
    send: impl FnOnce(Style, &mut Output) -> Result<u64>,
) -> Result<Written> {
    let format = format_of(name, settings)?;
    let style = format.encoding().into();
    let path = sys::output_behind(name)?;
    sys::check_output(&path, settings.force)?;
    let folder = sys::folder_of(&path);
    // The draft of a killed run would take up disk space.
    Draft::remove_abandoned(&path)?;
    let least_bytes = match n {
        ..=MAX_ORDER => format.file_bytes(n, least_piles),
        _ => least_piles.saturating_mul(n as u128 * if format == Format::Npy { 4 } else { 2 }),
    };
    size::require_space(folder, &path, least_bytes, false)?;

    let draft = Draft::new(&path)?;
    let mut out = Output::to(draft.file())
        .with_inverse(settings.inverse)
        .with_columns(&settings.all_columns())
        .with_wide_stamps();
    out.separator = table_separator(name).unwrap_or(b'\t');
    out.form(style)?.question(kind_knowledge, n, &[])?;
    out.write_all(&vec![0; format.data_offset() as usize]).at(&path)?;
    let piles = send(style, &mut out).map_err(|error| match error {
        Error::Output(error) => Error::Io { path: path.clone(), error },
        other => other,
    })?;
    drop(out);
    if format == Format::Npy {
        sys::write_at(draft.file(), 0, &npy_header(piles, n)).at(&path)?;
    }
    let bytes = draft.file().metadata().at(&path)?.len();
    if draft.publish(settings.force)? { Ok(Written { piles, bytes, resumed: 0 }) } else { Err(Error::Exists(path)) }
}

/// Chooses between an array and text for a file name, and refuses a name that implies any other format.
pub(super) fn format_of(name: &Path, settings: &GenerateSettings) -> Result<Format> {
    let is_a_table = !settings.all_columns().is_empty();
    let by_name = Format::for_path(name);
    let is_named_packed = name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("fold"));
    match settings.format.unwrap_or(if by_name == Format::Packed && !is_named_packed { Format::Text } else { by_name })
    {
        Format::Packed | Format::Npy if is_a_table => {
            Err(Error::Invalid(format!("{} cannot hold values beside its piles; write .tsv or .csv", name.display())))
        }
        Format::Packed => Err(Error::Invalid(
            "a .fold file holds a range of a listing, and these piles are not one; write .npy or .txt".into(),
        )),
        Format::Text if is_a_table && table_separator(name).is_some() => Ok(Format::Text),
        format => misleading_name(name, Some(format)).map_or(Ok(format), |cause| Err(Error::Invalid(cause))),
    }
}
