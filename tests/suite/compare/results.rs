//! The figures beside each other, and the tolerance.

use super::*;
use crate::simulation::{exponential, poisson, single};
use crate::support::{number, on_network};
use approx::assert_relative_eq;
use queuenet::results::Figure;

fn bursty() -> String {
    single(
        "type = 'mmpp', rates = [3, 0.3], switching = [[0, 0.3], [0.1, 0]]",
        &exponential(0.5),
        "",
    )
}

#[test]
fn an_exact_method_is_within_noise_and_a_rough_one_is_not() {
    let methods = ["--method", "busy-period", "--method", "two-moment"];
    let options =
        [&methods[..], &["--events", "2e6", "--format", "json", "--distribution", "q"]].concat();
    let json = on_network("compare", bursty(), &options).json();
    let queue = &json["nodes"]["q"]["mean_queue_length"];
    assert_eq!(queue["analysis"]["busy-period"]["significant"], false);
    assert_eq!(queue["analysis"]["two-moment"]["significant"], true);
    let error = number(queue, "/analysis/two-moment/value") / number(queue, "/measured") - 1.0;
    assert_relative_eq!(number(queue, "/analysis/two-moment/error"), error, max_relative = 1e-9);
    assert_eq!(
        json["network"]["response_time_p99"]["analysis"]["busy-period"]["significant"],
        false
    );
    let idle = number(&json, "/nodes/q/distribution/measured/probability/0");
    assert_relative_eq!(idle, 1.0 - 0.975 * 0.5, max_relative = 0.01);
}

#[test]
fn a_missed_tolerance_is_exit_one() {
    let run = |method| {
        on_network(
            "compare",
            bursty(),
            &["--method", method, "--tolerance", "0.05", "--events", "1e6"],
        )
    };
    assert!(run("busy-period").ok().contains("(end to end)"));
    run("two-moment").fails(1, &["two-moment", "mean queue length at `q`"]);
    on_network("compare", bursty(), &["--tolerance", "-1"]).fails(2, &["0.05"]);
}

#[test]
fn a_short_log_is_taken_whole() {
    let model = single(&poisson(0.3), &exponential(2.0), "capacity = 2");
    let log = "job,node,arrival,start,departure\nc,q,2,,\nb,q,1,3,4\na,q,0,0,3\nd,q,8,8,10\n";
    let comparison = compare(&model, log, &Options::default()).unwrap();
    let node = &comparison.places[0];
    for (figure, value) in [
        (Figure::MeanQueueLength, 0.8),
        (Figure::MeanResponseTime, 8.0 / 3.0),
        (Figure::MeanWaitingTime, 2.0 / 3.0),
        (Figure::Utilization, 0.6),
        (Figure::LossProbability, 0.25),
        (Figure::Throughput, 0.3),
    ] {
        assert_relative_eq!(node.row(figure).unwrap().measured, value, max_relative = 1e-12);
    }
    assert_eq!(node.distribution.as_ref().unwrap().probability, [0.4, 0.4, 0.2]);
    assert!(comparison.warnings[0].to_string().contains("only 4 rows"));
}

#[test]
fn figures_that_a_log_cannot_show_are_left_out() {
    let log =
        rewritten(&simulated_log(SHOP, 5000, 1), |cells| [cells[1], cells[2], cells[4]].join(","));
    let comparison = compare(SHOP, log, &Options::default()).unwrap();
    assert!(comparison.places[0].row(Figure::MeanResponseTime).is_some());
    assert!(comparison.places[0].row(Figure::MeanWaitingTime).is_none());
    assert_eq!(comparison.places[3].rows, []);
    assert!(comparison.inputs.iter().all(|check| check.input.key() == "arrival_rate"));
}

/// Jobs take 1 or 100 at `q` by turns, and then 5 at `r`; the log stops at time 1000.
#[test]
fn jobs_cut_off_by_the_end_bias_nothing() {
    let delay = "servers = 'infinite'";
    let model =
        single(&poisson(1.0), &exponential(50.5), &format!("{delay}\nroutes = {{ r = 1 }}"))
            + &format!("[nodes.r]\nservice = {{ {} }}\n{delay}", exponential(5.0));
    let unfinished: [fn(u32) -> Option<String>; 3] =
        [|_| None, |at| Some(format!("{at},")), |_| Some(",".into())];
    for ending in unfinished {
        let mut log = HEADER.to_owned();
        for job in 0..1000 {
            let between = job + [1, 100][job as usize % 2];
            for (node, from, to) in [("q", job, between), ("r", between, between + 5)] {
                let times = if to <= 1000 { Some(format!("{from},{to}")) } else { ending(from) };
                log.extend(
                    times
                        .filter(|_| from <= 1000)
                        .map(|times| format!("{job},{node},{from},{times}\n")),
                );
            }
        }
        let comparison = compare(&model, log, &Options::default()).unwrap();
        let measured =
            |place: usize, figure| comparison.places[place].row(figure).unwrap().measured;
        // Counting every finished job would give 47.9 and 52.9.
        assert_relative_eq!(measured(0, Figure::MeanResponseTime), 50.5, epsilon = 0.1);
        assert_relative_eq!(measured(2, Figure::MeanResponseTime), 55.5, epsilon = 0.1);
        assert_eq!(measured(2, Figure::LossProbability), 0.0);
        assert_eq!(
            comparison.inputs.iter().find(|c| c.input.key() == "routing_share").unwrap().measured,
            1.0
        );
    }
}

#[test]
fn the_intervals_of_a_log_cover_its_model() {
    let model = single(&poisson(0.5), &exponential(1.0), "");
    let truths = [
        (Figure::MeanQueueLength, 1.0),
        (Figure::ResponseTimePercentile(95.0), 2.0 * 20.0_f64.ln()),
    ];
    let mut covered = [0; 2];
    for seed in 0..60 {
        let comparison =
            compare(&model, simulated_log(&model, 20_000, seed), &Options::default()).unwrap();
        for (count, (figure, truth)) in covered.iter_mut().zip(truths) {
            let row = comparison.places[0].row(figure).unwrap();
            assert!(row.half_width.unwrap() < 0.7 * truth);
            *count += u32::from((row.measured - truth).abs() <= row.half_width.unwrap());
        }
    }
    assert!(covered.iter().all(|&count| count >= 53), "{covered:?} of 60");
}
