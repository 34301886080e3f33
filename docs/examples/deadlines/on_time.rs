//! The one new constraint: along the fixed path from city 0, no city comes after its deadline.

use cp_core::{
    Conflict, Context, Domains, Event, IntVar, ModelError, Propagator, Reason, Setup, Unexplained,
};

#[derive(Clone)]
pub struct OnTime {
    /// For each city, the city that comes next.
    pub next: Vec<IntVar>,
    pub deadlines: Vec<i64>,
}

impl Propagator for OnTime {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&self.next, Event::Fixed)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let mut city = 0;
        for day in 1..=self.next.len() as i64 {
            for late in (0..self.next.len()).filter(|&to| self.deadlines[to] < day) {
                ctx.remove(self.next[city], late as i64)?;
            }
            let Some(to) = ctx.value(self.next[city]) else { break };
            city = to as usize;
        }
        Ok(())
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        reason.watched_domains()
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let mut city = 0;
        (1..=self.next.len() as i64).all(|day| {
            city = domains.min(self.next[city]) as usize;
            day <= self.deadlines[city]
        })
    }
}
