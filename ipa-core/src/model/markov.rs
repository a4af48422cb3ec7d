use super::choice::Choice;
use super::{Domain, Slot};
use crate::{Error, Fault, Result};

/// The stationary law takes time cubic in the number of states.
const MOST_STATES: usize = 1000;

/// A [`Process::markov`](crate::Process::markov) after binding.
#[derive(Debug, Clone)]
pub struct Markov {
    levels: Vec<Slot>,
    generator: Vec<Vec<f64>>,
    stationary: Vec<f64>,
    first: Choice,
    successors: Vec<Choice>,
}

impl Markov {
    /// `key` is the generator's.
    pub(super) fn new(key: &str, levels: Vec<Slot>, generator: &[Vec<f64>]) -> Result<Self> {
        let states = levels.len();
        if states > MOST_STATES {
            let fault =
                Fault::TooMany { what: "states", found: states as f64, limit: MOST_STATES as f64 };
            return Err(Error::input(key, fault));
        }
        if generator.len() != states {
            return Err(Error::input(
                key,
                Fault::Length { expected: states, found: generator.len() },
            ));
        }
        let mut generator = (generator.iter().enumerate())
            .map(|(state, row)| outward_rates(&format!("{key}[{state}]"), state, row, states))
            .collect::<Result<Vec<_>>>()?;
        let class = closed_class(&generator).map_err(|fault| Error::input(key, fault))?;
        let stationary = stationary_law(&generator, &class);
        for share in &stationary {
            Domain::Finite.check(key, *share)?;
        }
        let successors = generator.iter().map(|rates| Choice::new(rates)).collect();
        for (state, row) in generator.iter_mut().enumerate() {
            row[state] = -row.iter().sum::<f64>();
        }
        Ok(Self { levels, generator, first: Choice::new(&stationary), stationary, successors })
    }

    /// The level of each state.
    pub fn levels(&self) -> &[Slot] {
        &self.levels
    }

    /// The generator, row by row.
    pub fn generator(&self) -> &[Vec<f64>] {
        &self.generator
    }

    /// The long-run share of time in each state, which is 0 for a state that is left for good.
    pub fn stationary(&self) -> &[f64] {
        &self.stationary
    }

    pub(super) fn first(&self) -> &Choice {
        &self.first
    }

    #[inline(always)]
    pub(super) fn successor(&self, state: usize) -> &Choice {
        &self.successors[state]
    }
}

/// A checked row of the generator, with 0 on the diagonal.
fn outward_rates(key: &str, state: usize, row: &[f64], states: usize) -> Result<Vec<f64>> {
    if row.len() != states {
        return Err(Error::input(key, Fault::Length { expected: states, found: row.len() }));
    }
    for (column, &rate) in row.iter().enumerate() {
        let domain = if column == state { Domain::Finite } else { Domain::NON_NEGATIVE };
        if !domain.contains(rate) {
            domain.check(&format!("{key}[{column}]"), rate)?;
        }
    }
    let sum: f64 = row.iter().sum();
    if sum.abs() > 1e-9 * row[state].abs() {
        return Err(Error::input(key, Fault::GeneratorRow { sum }));
    }
    let mut rates = row.to_vec();
    rates[state] = 0.0;
    Ok(rates)
}

/// The one set of states that the chain ends up in.
fn closed_class(rates: &[Vec<f64>]) -> Result<Vec<usize>, Fault> {
    let reach = |from: usize, linked: &dyn Fn(usize, usize) -> bool| {
        let mut seen = vec![false; rates.len()];
        let mut open = vec![from];
        seen[from] = true;
        while let Some(state) = open.pop() {
            for (other, seen) in seen.iter_mut().enumerate() {
                if !*seen && linked(state, other) {
                    *seen = true;
                    open.push(other);
                }
            }
        }
        seen
    };
    let mut state = 0;
    loop {
        let ahead = reach(state, &|from, to| rates[from][to] > 0.0);
        let behind = reach(state, &|to, from| rates[from][to] > 0.0);
        match (0..rates.len()).rfind(|&other| ahead[other] && !behind[other]) {
            Some(deeper) => state = deeper,
            None => {
                return match behind.iter().position(|reaches| !reaches) {
                    Some(other) => Err(Fault::NoStationaryLaw {
                        first: state.min(other),
                        second: state.max(other),
                    }),
                    None => Ok((0..rates.len()).filter(|&other| ahead[other]).collect()),
                };
            }
        }
    }
}

/// The Grassmann-Taksar-Heyman elimination, which never subtracts and so keeps tiny shares exact.
fn stationary_law(rates: &[Vec<f64>], class: &[usize]) -> Vec<f64> {
    let mut reduced: Vec<Vec<f64>> =
        class.iter().map(|&from| class.iter().map(|&to| rates[from][to]).collect()).collect();
    for last in (1..class.len()).rev() {
        let (kept, removed) = reduced.split_at_mut(last);
        let exits = &removed[0][..last];
        let total: f64 = exits.iter().sum();
        for row in kept {
            row[last] /= total;
            let via = row[last];
            row.iter_mut().zip(exits).for_each(|(rate, exit)| *rate += via * exit);
        }
    }
    let mut weights = vec![1.0];
    for state in 1..class.len() {
        weights.push(weights.iter().zip(&reduced).map(|(weight, row)| weight * row[state]).sum());
    }
    let total: f64 = weights.iter().sum();
    let mut law = vec![0.0; rates.len()];
    class.iter().zip(weights).for_each(|(&state, weight)| law[state] = weight / total);
    law
}
