//! Any program, judged by how it ends. Its instances, if it has any, are reduced by lines.

use std::sync::Arc;

use super::{Domain, Entry, Format, Generator, Judge, JudgeContext, Prepared, Reducer};
use crate::model::{Draft, ExitCodes, Failure, Instance, Verdict};
use crate::shrink::{Oracle, each_without_one, minimal_sublist};
use crate::text::pattern;
use crate::{Kind, Result};

pub(super) const ENTRY: Entry = Entry::new("plain", |_, _| Ok(Arc::new(Plain)));

struct Plain;

pub(super) fn lines(text: &[u8]) -> Vec<&[u8]> {
    text.split_inclusive(|&byte| byte == b'\n').collect()
}

fn joined(lines: &[&[u8]]) -> Draft {
    Draft { text: lines.concat(), facts: None }
}

/// The only pass for text whose structure we do not know. Other domains use it on text that they cannot read.
pub(super) fn remove_lines(text: &[u8], oracle: &mut dyn Oracle) {
    minimal_sublist(lines(text), |lines| Some(joined(lines)), oracle);
}

impl Domain for Plain {
    fn format(&self) -> &dyn Format {
        self
    }

    fn generator(&self) -> &dyn Generator {
        self
    }

    fn judge(&self) -> &dyn Judge {
        self
    }

    fn reducer(&self) -> &dyn Reducer {
        self
    }
}

impl Format for Plain {
    fn extensions(&self) -> &'static [&'static str] {
        &[]
    }

    fn prepare(&self, _: &str, text: &[u8]) -> Result<Prepared> {
        Ok(Prepared { is_empty: text.is_empty(), ..Prepared::default() })
    }

    fn size(&self, text: &[u8]) -> (usize, &'static str) {
        (lines(text).len(), "line")
    }
}

impl Generator for Plain {}

impl Judge for Plain {
    fn exit_codes(&self) -> ExitCodes {
        ExitCodes { ok: Some(vec![0]), ..ExitCodes::default() }
    }

    /// A script for SMAC3 reports a crash in words, and exits with 0.
    fn judge(&self, context: &mut JudgeContext) -> Verdict {
        let stdout = &context.reply.stdout;
        let says_crashed = memchr::memmem::find(stdout, b"CRASHED").is_some()
            && pattern!(r"(?m)(^|;) *status *= *CRASHED *(;|\r?$)").is_match(&String::from_utf8_lossy(stdout));
        if says_crashed {
            return Failure::new(Kind::Crash, "status=CRASHED", "an ordinary end", "prints status=CRASHED").into();
        }
        Verdict::VERIFIED
    }
}

impl Reducer for Plain {
    fn reduce(&self, _: &Instance, text: &[u8], oracle: &mut dyn Oracle) {
        remove_lines(text, oracle);
    }

    fn one_less<'a>(&self, text: &'a [u8]) -> Box<dyn Iterator<Item = Draft> + 'a> {
        Box::new(each_without_one(lines(text)).map(|lines| joined(&lines)))
    }
}
