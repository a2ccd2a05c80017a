use super::gradient::Stationary;
use super::stream::StreamFigure;
use super::workload::{WaitFigure, Workload};
use super::*;
use crate::fit::replay::{self, TestLaw};
use crate::numeric::{Column, Matrix};
use approx::assert_relative_eq;

fn bursty() -> Map {
    let d0 = Matrix::from_row_slice(2, 2, &[0.0, 0.3, 0.02, 0.0]);
    let d1 = Matrix::from_row_slice(2, 2, &[5.0, 0.1, 0.01, 0.4]);
    let map = rates::balanced(Map { d0, d1 });
    map.faster(1.0 / map.rate())
}

#[test]
fn poisson_waits_follow_pollaczek_and_khinchine() {
    let poisson = Map::renewal(&PhaseType::exponential(1.0));
    for stages in [1, 3] {
        let [_, second, third] = PhaseType::erlang(stages, 0.8).moments();
        let (queue, mean) = (Workload::solve(&poisson, stages, 0.8).unwrap(), second / 0.4);
        assert_relative_eq!(queue.value(WaitFigure::Mean).unwrap(), mean, max_relative = 1e-8);
        let half_square = queue.value(WaitFigure::HalfSquare).unwrap();
        assert_relative_eq!(half_square, mean * mean + third / 1.2, max_relative = 1e-8);
    }
}

#[test]
fn the_replay_of_even_gaps_is_the_d_m_1_queue() {
    let waits = replay::of_gaps(&[1.0; 100], TestLaw::EXPONENTIAL)[5];
    // At load 0.5 the root of σ = exp(−2 (1 − σ)) is 0.203188.
    assert_relative_eq!(waits.mean, 0.5 * 0.203188 / (1.0 - 0.203188), max_relative = 0.01);
}

#[test]
fn a_poisson_process_has_the_figures_of_exponential_gaps() {
    let poisson = Map::renewal(&PhaseType::exponential(1.0));
    let phases = Stationary::of(&Matrix::zeros(1, 1)).unwrap();
    let value = |figure: StreamFigure| figure.value(&poisson, &phases).unwrap();
    assert_relative_eq!(value(StreamFigure::NeighbourProduct), 1.0);
    assert_relative_eq!(value(StreamFigure::Below(0.25)), 0.2);
    assert_relative_eq!(value(StreamFigure::DelayOccupancy(7.0)), 7.0);
}

#[test]
fn slopes_agree_with_differences() {
    let gaps: Vec<f64> = (0..600).map(|i| if i % 6 == 0 { 5.5 } else { 0.1 }).collect();
    let problem = Matching::new(&gaps, &replay::of_gaps(&gaps, TestLaw::EXPONENTIAL));
    let point = problem.candidate(bursty()).unwrap();
    let gradients = problem.gradients(&point).unwrap();
    for parameter in 0..gradients.nrows() {
        let at = |change: f64| {
            let step =
                Column::from_fn(gradients.nrows(), |i, _| change * f64::from(i == parameter));
            Matching::residuals(&problem.moved(&point, &step).unwrap()).clone()
        };
        let difference = (at(1e-4) - at(-1e-4)) / 2e-4;
        assert!(
            (gradients.row(parameter).transpose() - &difference).norm() < 1e-3 * difference.norm()
        );
    }
}

#[test]
fn every_growth_is_a_markovian_process_of_the_order_asked_for() {
    for way in [Growth::Spells(30.0), Growth::EvenGaps, Growth::EvenStays] {
        for order in [3, 4] {
            let mut map = growth::shrunk(way.apply(&bursty()), order).unwrap();
            assert_eq!(map.order(), order);
            assert!((&map.d0 + &map.d1).column_sum().amax() < 1e-12);
            assert!(map.stationary().unwrap().min() > 0.0);
            map.d0.fill_diagonal(0.0);
            assert!(map.d0.min() >= 0.0 && map.d1.min() >= 0.0);
        }
    }
}
