//! Jobs are the work that the voices leave for the mixer.

use std::ops::Range;

use super::cursor::Cursor;
use super::format::{MAX_SECTIONS, gain};
use crate::dsp::filter::sections::FilterSection;
use crate::dsp::resample::polynomial::Stride;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FilterStart {
    AsLeft,
    Empty,
    /// A low-pass joins a voice that already sounds.
    Settled,
}

/// A job is one tick of one voice.
#[derive(Clone, Copy)]
pub(super) struct Job {
    pub cursor: Cursor,
    pub stride: Stride,
    pub from: [f32; gain::COUNT],
    pub to: [f32; gain::COUNT],
    pub sample: u32,
    /// This mono sample is the second channel of a mono `sample`.
    pub partner: Option<u32>,
    /// The job's part of [`Jobs::sections`] begins here.
    pub first_section: u32,
    pub section_count: u8,
    pub slot: u16,
    /// This many frames of silence come first.
    pub onset: u8,
    pub filter_start: FilterStart,
}

/// This holds the jobs of a run of ticks.
pub(super) struct Jobs {
    /// Jobs without filters and jobs with them have a list each, so that the filters' vectors are full.
    lists: [Vec<Job>; 2],
    pub sections: Vec<FilterSection>,
    /// This says where each tick's part of the lists ends.
    ends: Vec<[usize; 2]>,
}

impl Jobs {
    pub fn new(slots: usize, ticks: usize) -> Self {
        Self {
            lists: std::array::from_fn(|_| Vec::with_capacity(slots * ticks)),
            sections: Vec::with_capacity(slots * ticks * MAX_SECTIONS),
            ends: Vec::with_capacity(ticks),
        }
    }

    #[inline]
    pub fn add(&mut self, job: Job, sections: &[FilterSection]) {
        self.lists[usize::from(!sections.is_empty())].push(job);
        sections.iter().for_each(|&section| self.sections.push(section));
    }

    pub fn end_tick(&mut self) {
        self.ends.push(self.lists.each_ref().map(Vec::len));
    }

    pub fn ticks(&self) -> impl Iterator<Item = [&[Job]; 2]> {
        let part = |tick: usize, list: usize| -> Range<usize> {
            tick.checked_sub(1).map_or(0, |before| self.ends[before][list])..self.ends[tick][list]
        };
        (0..self.ends.len()).map(move |tick| [0, 1].map(|list| &self.lists[list][part(tick, list)]))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Job> {
        self.lists.iter().flatten()
    }

    pub fn clear(&mut self) {
        self.lists.iter_mut().for_each(Vec::clear);
        self.sections.clear();
        self.ends.clear();
    }
}
