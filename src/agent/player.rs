//! A network as a policy.

use super::network::Network;
use super::q_function::{QFunction, greedy};
use crate::policy::{Policy, Turn};
use crate::{Domain, Error, MAX_SIZE, Pattern, Pivot, Result};

/// A checkpoint's greedy policy. It plays only the domain that it was trained for.
pub struct Agent {
    q: Box<dyn QFunction>,
    domain: Domain,
    max_extra_fill_in: u32,
    largest_size: usize,
}

impl Agent {
    pub(crate) fn new(network: &Network, q: Box<dyn QFunction>, domain: Domain, max_extra_fill_in: u32) -> Self {
        Self { q, domain, max_extra_fill_in, largest_size: network.largest_size() }
    }

    /// The operations that the agent expects to pay for `pattern`.
    pub fn expected_cost(&self, pattern: Pattern) -> Result<f32> {
        self.check_size(pattern.side())?;
        Ok(greedy(&*self.q, &[pattern.reduced()], self.max_extra_fill_in)[0].map_or(0.0, |(_, value)| -value))
    }

    pub(crate) fn check_domain(&self, domain: Domain) -> Result<()> {
        if domain == self.domain {
            return Ok(());
        }
        Err(Error::invalid(format!("the checkpoint was trained for the {}, not the {domain}", self.domain)))
    }

    pub(crate) fn check_size(&self, size: usize) -> Result<()> {
        if size > MAX_SIZE {
            return Err(Error::invalid(format!("the size is from 1 to {MAX_SIZE}, not {size}")));
        }
        if size <= self.largest_size {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "the checkpoint's network is of size {}, so it cannot play a pattern of size {size}",
            self.largest_size
        )))
    }
}

impl Policy for Agent {
    fn choose(&self, turn: Turn) -> Result<Pivot> {
        Ok(self.choose_many(&[turn])?[0])
    }

    fn choose_many(&self, turns: &[Turn]) -> Result<Vec<Pivot>> {
        turns.iter().try_for_each(|turn| self.check_domain(turn.domain))?;
        let patterns: Vec<Pattern> = turns.iter().map(|turn| turn.pattern).collect();
        self.check_size(Pattern::from_bits(patterns.iter().fold(0, |cells, pattern| cells | pattern.bits())).side())?;
        let chosen = greedy(&*self.q, &patterns, self.max_extra_fill_in).into_iter();
        chosen.map(|best| Ok(best.ok_or_else(|| Error::invalid("an empty pattern has no pivot"))?.0)).collect()
    }
}
