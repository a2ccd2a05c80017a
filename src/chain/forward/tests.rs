//! Chains without end whose laws over time are Poisson or binomial.

use super::{Forward, Generator};
use crate::Result;
use statrs::distribution::{Binomial, Discrete, Poisson};

/// Jobs arrive at a rate, and each leaves at another. State n holds n jobs.
struct Delay {
    arrivals: f64,
    service: f64,
    work: f64,
}

impl Generator for Delay {
    fn moves(&mut self, state: usize, moves: &mut Vec<(u32, f64)>) -> Result<()> {
        let jobs = state as u32;
        moves
            .extend([(jobs + 1, self.arrivals), (jobs.max(1) - 1, self.service * f64::from(jobs))]);
        Ok(())
    }

    fn level(&self, state: usize) -> u32 {
        state as u32
    }

    fn spend(&mut self, work: f64) -> Result<()> {
        self.work += work;
        Ok(())
    }
}

/// Checks the law at each of `times` against `expected(time, jobs)`, and gives the work.
fn follow(delay: Delay, jobs: usize, times: &[f64], expected: impl Fn(f64, u64) -> f64) -> f64 {
    let mut forward = Forward::new(delay, [vec![0.0; jobs], vec![1.0]].concat());
    let mut left = times.iter();
    let look = |_: &mut Delay, law: &[f64]| {
        let time = *left.next().unwrap();
        let error: f64 =
            (0..).zip(law).map(|(jobs, share)| (share - expected(time, jobs)).abs()).sum();
        assert!(
            error < 1e-10 && (law.iter().sum::<f64>() - 1.0).abs() < 1e-10,
            "{error:e} at {time}"
        );
        Ok(())
    };
    forward.advance(times, times[times.len() - 1], look).unwrap();
    assert!(left.next().is_none() && forward.lost() < 1e-10, "{:e}", forward.lost());
    forward.generator().work
}

#[test]
fn an_empty_delay_fills_by_poisson_laws_and_the_work_grows_as_log_time() {
    let expected = |time: f64, jobs| Poisson::new(-1000.0 * (-time).exp_m1()).unwrap().pmf(jobs);
    let delay = Delay { arrivals: 1000.0, service: 1.0, work: 0.0 };
    let work = follow(delay, 0, &[1e-3, 0.1, 0.11, 1.0, 2.5, 7.0, 30.0, 1e4, 1e12], expected);
    assert!(work < 1e8, "{work:e}");
}

#[test]
fn a_backlog_dies_out_by_binomial_laws() {
    let expected = |time: f64, jobs| Binomial::new((-time).exp(), 3000).unwrap().pmf(jobs);
    follow(
        Delay { arrivals: 0.0, service: 1.0, work: 0.0 },
        3000,
        &[0.01, 0.5, 2.0, 9.0],
        expected,
    );
}

#[test]
fn a_count_that_only_rises_moves_its_window_along() {
    let expected = |time: f64, jobs| Poisson::new(time).unwrap().pmf(jobs);
    let work =
        follow(Delay { arrivals: 1.0, service: 0.0, work: 0.0 }, 0, &[5.0, 900.0, 2e4], expected);
    assert!(work < 2e8, "{work:e}");
}
