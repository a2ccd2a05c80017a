use super::{TANDEM, analyze};
use crate::support::{Scratch, number, queuenet, root};
use approx::assert_relative_eq;
use queuenet::input::network::NetworkFile;

#[test]
fn every_decomposition_conserves_the_jobs_of_the_ready_networks() {
    for name in
        ["call-centre", "dual-tandem", "packet-path", "peak-hour", "rework-line", "web-shop"]
    {
        let path = root().join(format!("networks/{name}.toml"));
        let network = NetworkFile::read(&path).unwrap().network().unwrap();
        let offered: f64 = network.sources().iter().map(|source| source.arrivals().rate()).sum();
        for method in ["projection", "busy-period", "two-moment"] {
            let json = queuenet(&[
                "analyze",
                path.to_str().unwrap(),
                "--method",
                method,
                "--format",
                "json",
            ])
            .json();
            let served = offered * (1.0 - number(&json, "/network/loss_probability"));
            assert_relative_eq!(number(&json, "/network/throughput"), served, max_relative = 1e-6);
        }
    }
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = TANDEM.replace("nodes.db", "nodes.\"café\"").replace("db =", "\"café\" =");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let windows = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let variants: [Vec<u8>; 7] = [
        utf16(&windows, u16::to_le_bytes),
        utf16(&clean, u16::to_be_bytes),
        windows.into(),
        clean.chars().map(|character| character as u8).collect(),
        clean.replace("exponential", "Exponential").replace("poisson", "POISSON").into(),
        format!("version = 1\n{clean}").into(),
        clean.replace("rate = 4", "rate = 4.0").into(),
    ];
    let expected = analyze(&clean, &["--format", "json"]).json();
    assert_eq!(
        Scratch::new().run_with_input(&["analyze", "-", "--format", "json"], &clean).json(),
        expected
    );
    for variant in variants {
        assert_eq!(analyze(variant, &["--format", "json"]).json(), expected);
    }
}

#[test]
fn a_trace_is_found_beside_its_network_and_read_once() {
    let scratch = Scratch::with("model/log.csv", "kind,took\nread,1\nwrite,9\nread,3\n");
    let law = r#"type = "trace", file = "log.csv", column = "took", values = "durations", where = { kind = "read" }"#;
    scratch.write("model/net.toml", TANDEM.replace(r#"type = "exponential", mean = 0.4"#, law));
    let file = NetworkFile::read(scratch.path("model/net.toml")).unwrap();
    assert_eq!(file.network().unwrap().nodes()[1].service().mean(), 2.0);

    std::fs::remove_file(scratch.path("model/log.csv")).unwrap();
    let faster =
        file.with(&"nodes.db.service.mean=0.1".parse().unwrap()).unwrap().network().unwrap();
    assert_relative_eq!(faster.nodes()[1].service().mean(), 0.1);
    assert_relative_eq!(faster.nodes()[1].service().scv(), 0.25);
}
