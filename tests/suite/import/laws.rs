use super::model::{distribution, distribution_of, exponential, matrix, object, single, value};
use crate::support::Scratch;
use approx::assert_relative_eq;
use queuenet::input::network::NetworkFile;
use std::f64::consts::{E, PI};

#[track_caller]
fn assert_gaps(file: &NetworkFile, mean: f64, scv: f64) {
    let network = file.network().unwrap();
    assert_relative_eq!(1.0 / network.sources()[0].arrivals().rate(), mean, max_relative = 1e-9);
    assert_relative_eq!(network.sources()[0].arrivals().scv(), scv, max_relative = 1e-9);
}

fn fed_by(gaps: &str) -> NetworkFile {
    NetworkFile::parse(single(gaps, &exponential(99.0), -1))
}

#[test]
fn parameters_mean_what_they_mean_in_jmt() {
    let erlang_2 = matrix("alpha", &[&[1.0, 0.0]]) + &matrix("T", &[&[-2.0, 2.0], &[0.0, -2.0]]);
    let on_off =
        matrix("D0", &[&[-5.0, 1.0], &[1.0, -1.0]]) + &matrix("D1", &[&[4.0, 0.0], &[0.0, 0.0]]);
    let mmpp = [("lambda0", 4.0), ("lambda1", 0.0), ("sigma0", 3.0), ("sigma1", 1.0)];
    let half_normal = [("mean", 0.0), ("standardDeviation", 1.0)];
    for (gaps, mean, scv) in [
        (distribution("DeterministicDistr", &[("t", 2.0)]), 2.0, 0.0),
        (distribution("Erlang", &[("alpha", 0.8), ("r", 4.0)]), 5.0, 0.25),
        (distribution("GammaDistr", &[("alpha", 4.0), ("beta", 0.5)]), 2.0, 0.25),
        (distribution("HyperExp", &[("p", 0.2), ("lambda1", 0.1), ("lambda2", 0.4)]), 4.0, 2.125),
        (distribution("Lognormal", &[("mu", 0.5), ("sigma", 1.0)]), E, E - 1.0),
        (distribution("Normal", &half_normal), (2.0 / PI).sqrt(), PI / 2.0 - 1.0),
        (distribution("Pareto", &[("alpha", 3.0), ("k", 2.0)]), 3.0, 1.0 / 3.0),
        (distribution("Uniform", &[("min", 1.0), ("max", 3.0)]), 2.0, 1.0 / 12.0),
        (distribution("Weibull", &[("alpha", 3.0), ("r", 0.5)]), 6.0, 5.0),
        (distribution("Poisson", &[("mean", 4.0)]), 4.0, 0.25),
        (distribution("StudentT", &[("freedom", 3.0)]), 12_f64.sqrt() / PI, PI * PI / 4.0 - 1.0),
        (distribution("MMPP2Distr", &mmpp), 1.0, 2.5),
        (distribution_of("PhaseTypeDistr", &erlang_2), 1.0, 0.5),
        (distribution_of("MAPDistr", &on_off), 0.5, 3.0),
    ] {
        assert_gaps(&fed_by(&gaps), mean, scv);
    }
}

#[test]
fn bursts_of_exponential_parts_are_an_mmpp() {
    let pair = |a, b| {
        [a, b]
            .map(|rate| object("random.DistributionContainer", "part", &exponential(rate)))
            .concat()
    };
    let lengths = value("Probability", 0.25) + &pair(4.0, 4.0);
    let bursts = object("random.Burst", "Burst", &lengths)
        + &object("random.BurstPar", "distrPar", &pair(6.0, 2.0));
    let mmpp = [("lambda0", 6.0), ("lambda1", 2.0), ("sigma0", 3.0), ("sigma1", 1.0)];
    let same = fed_by(&distribution("MMPP2Distr", &mmpp)).network().unwrap();
    assert_gaps(&fed_by(&bursts), 1.0 / 3.0, same.sources()[0].arrivals().scv());
}

#[test]
fn a_replayed_file_is_found_beside_the_model() {
    let replayer = distribution_of("Replayer", &value("fileName", r"C:\Users\me\gaps.txt"));
    let scratch = Scratch::with("m.jsimg", single(&replayer, &exponential(9.0), -1));
    scratch.run(&["import", "m.jsimg"]).fails(2, &["`Source `", "gaps.txt", "missing"]);
    scratch.write("gaps.txt", "1\n3\n");
    assert_gaps(&NetworkFile::read(scratch.path("m.jsimg")).unwrap(), 2.0, 0.25);
    std::fs::create_dir(scratch.path("out")).unwrap();
    scratch.run(&["import", "m.jsimg", "-o", "out/m.toml"]).ok();
    assert!(scratch.read("out/m.toml").contains(r#"file = "../gaps.txt""#));
    assert_gaps(&NetworkFile::read(scratch.path("out/m.toml")).unwrap(), 2.0, 0.25);
}
