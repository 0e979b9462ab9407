//! These pipes sound as Aeolus's do. Each plays a fixed attack and then a loop from its [`table`], into one of four pan
//! buses.

mod noise;
mod pipe_group;
mod pipework;
mod table;

use std::sync::{Arc, OnceLock};

use super::PipeBuilder;
use crate::Result;
use crate::instruments::PrepareRequest;
use crate::instruments::organ::{Needs, Pipework};
use table::Table;

/// These are the tables that have been built so far, by their pipe's index in the layout.
pub(super) struct AeolusPipes {
    tables: Vec<OnceLock<Arc<Table>>>,
    wind: noise::WindTables,
}

impl AeolusPipes {
    pub fn new(count: usize, rate: u32) -> Self {
        Self { tables: (0..count).map(|_| OnceLock::new()).collect(), wind: noise::WindTables::new(rate) }
    }

    pub fn pipework(
        &self,
        builder: &PipeBuilder,
        needs: &Needs,
        request: &PrepareRequest<'_>,
    ) -> Result<Box<dyn Pipework>> {
        let PipeBuilder { source, sound, setup, sites, .. } = builder;
        let divisions = &source.definition.divisions;
        let build = |index: usize| {
            let is_bent =
                divisions[sites[index].division].tremulant.is_some() && sound.tremulant_bend_cents > 0.0;
            Table::new(&builder.voicing(index), sound, is_bent, &self.wind)
        };
        let tables = builder.for_needed(&self.tables, needs, request, build)?;
        Ok(Box::new(pipework::AdditivePipework::new(
            divisions,
            needs,
            sites,
            tables,
            sound,
            *setup,
            request.block,
        )))
    }
}
