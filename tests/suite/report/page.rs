//! `report`. Its layout is checked in a browser, by `benches/report/check.py`.

use crate::planning::{BURSTY, REPAIRMAN, WIDE, desk, named};
use crate::support::{Scratch, on_network};

fn page(network: &str, options: &[&str]) -> String {
    on_network("report", network, &[&["-o", "-"], options].concat()).ok().to_owned()
}

/// Checks that the page, without its tags, says each of `phrases`.
#[track_caller]
fn says(page: &str, phrases: &[&str]) {
    let body = page.split_once("<body>").unwrap().1;
    let text: String =
        body.split('<').map(|part| part.split_once('>').map_or(part, |tag| tag.1)).collect();
    for phrase in phrases {
        assert!(text.contains(phrase), "`{phrase}` is not in:\n{text}");
    }
}

/// M/M/1 at 80 %: the response time is exponential with mean 5, or 1 / (1.1 − 0.8) if 10 % faster.
#[test]
fn the_figures_of_a_single_server_queue_are_the_textbook_ones() {
    let phrases = [
        "The bottleneck is desk, busy 80.0% of the time",
        "saturates at 1.25 times",
        "takes 5.000 on average, with a p99 of 23.03.",
        "−33% to 3.333",
        "every source is Poisson",
        "P(queue length &gt; n)",
        "P(response time &gt; t)",
        "Load, as a multiple",
        "There are no warnings",
        "rate = 0.4",
        "load=2",
    ];
    says(&page(&desk(0.4, ""), &["--load", "2"]), &phrases);
}

/// With Poisson traffic, Pollaczek and Khinchine give 0.5 + 0.375 at a single node.
#[test]
fn burstiness_is_priced_against_poisson_traffic() {
    let page = page(BURSTY, &["--set", "nodes.web.routes={}"]);
    says(
        &page,
        &["the end-to-end mean would be 0.875", "burstiness accounts for", "no job reaches"],
    );
}

/// A desk without a queue passes on λ / (1 + λ), which fills a node of mean 1.5 at λ = 2.
#[test]
fn saturation_allows_for_losses() {
    let behind = "capacity = 1\nroutes = { back = 1 }\n[nodes.back]\nservice = { type = 'exponential', mean = 1.5 }";
    says(&page(&desk(0.5, behind), &[]), &["saturates at 4 times"]);
    says(
        &page(&desk(0.5, "capacity = 3"), &[]),
        &["saturates at 2 times", "turns the excess away"],
    );
    says(&page(&desk(0.5, "servers = 'infinite'"), &[]), &["There is no bottleneck"]);
}

/// The server idles with Erlang's B(5, 10) = 0.5640.
#[test]
fn a_closed_workload_is_plotted_against_its_population() {
    let page = page(REPAIRMAN, &["--method", "exact"]);
    says(&page, &["With a population of 5, the throughput is 0.4360", "Population, in jobs"]);
    assert!(!page.contains("against load") && !page.contains("burstiness"));
}

#[test]
fn classes_forks_and_regions_have_their_tables_with_units() {
    let phrases = [
        "checkout",
        "fork to join",
        "region pool, at most 4",
        "throughput (/s)",
        "rate 100/s",
        "mean, by class",
    ];
    says(&page(WIDE, &["--accuracy", "5%"]), &phrases);
}

#[test]
fn the_page_loads_nothing_and_keeps_names_as_text() {
    let page = page(&(named() + "# </pre><script>"), &["--title", "</title><script>"]);
    says(&page, &["&lt;b&gt;&amp;&quot;x&quot;", "=1+1", "倉庫"]);
    for forbidden in ["<script", "<b>&", "src=", "url(", "@import", "http", "NaN"] {
        assert!(!page.contains(forbidden), "{forbidden}");
    }
}

#[test]
fn a_simulation_or_a_log_adds_a_comparison() {
    let scratch = Scratch::with("net.toml", desk(0.5, ""));
    let report = ["report", "net.toml", "-o", "page.html"];
    scratch.run(&[&report[..], &["--simulate", "--events", "100000"]].concat()).ok();
    says(&scratch.read("page.html"), &["Comparison with simulation", "95% interval", "±0.0"]);
    scratch.run(&[&report[..], &["--events", "2"]].concat()).fails(2, &["--simulate"]);
    let slower = "nodes.desk.service.mean=1.4";
    scratch
        .run(&["simulate", "net.toml", "--set", slower, "--events", "60000", "--trace", "log.csv"])
        .ok();
    scratch.run(&[&report[..], &["--trace", "log.csv"]].concat()).ok();
    says(
        &scratch.read("page.html"),
        &["Comparison with measurements", "beyond noise", "service mean of desk"],
    );
}

#[test]
fn a_failed_run_leaves_the_old_page() {
    let scratch = Scratch::with("net.toml", desk(2.0, ""));
    scratch.write("page.html", "old");
    scratch.run(&["report", "net.toml", "-o", "page.html"]).fails(3, &["`desk`"]);
    scratch.run(&["report", "net.toml", "-o", "net.toml"]).fails(2, &["overwritten"]);
    assert_eq!(scratch.read("page.html"), "old");
}
