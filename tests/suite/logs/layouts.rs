//! The same five jobs in every layout, among the rows that the layout must leave out.

use super::{mean, options, read, warns};
use crate::simulation::network;
use approx::{assert_abs_diff_eq, assert_relative_eq};
use queuenet::input::event_log;
use queuenet::results::{Figure, Measures};
use queuenet::study::compare::Comparison;

/// Each job's arrival in seconds after 2025-03-04 10:00 UTC, and its duration in milliseconds.
const JOBS: [(u64, u64); 5] = [(1, 2000), (4, 1000), (6, 3000), (13, 1000), (17, 5000)];
const EPOCH: u64 = 1_741_082_400;

fn rows(write: impl Fn(usize, u64, u64) -> String) -> Vec<String> {
    JOBS.iter().enumerate().map(|(job, &(at, ms))| write(job, at, ms)).collect()
}

fn lines(header: &str, write: impl Fn(usize, u64, u64) -> String) -> String {
    format!("{header}\n{}\n", rows(write).join("\n"))
}

fn iso(at: u64) -> String {
    format!("2025-03-04T10:00:{at:02}")
}

fn request(at: u64) -> String {
    format!(
        "[04/Mar/2025:11:00:{at:02} +0100] \"GET /a?b=1,2 HTTP/1.1\" 200 512 \"-\" \"A (B, \\\"C\\\"; d=1)\""
    )
}

fn otlp_span(id: usize, parent: &str, kind: u8, at: u64, ms: u64) -> String {
    let start = (EPOCH + at) * 1_000_000_000;
    format!(
        r#"{{"spanId":"a{id}","parentSpanId":"{parent}","kind":{kind},"startTimeUnixNano":"{start}","endTimeUnixNano":"{}",
        "attributes":[{{"key":"http.route","value":{{"stringValue":"/a"}}}}],"events":[{{"timeUnixNano":"1"}}]}}"#,
        start + ms * 1_000_000
    )
    .replace('\n', "")
}

fn otlp_resource(service: &str, spans: &[String]) -> String {
    format!(
        r#"{{"resource":{{"attributes":[{{"key":"service.name","value":{{"stringValue":"{service}"}}}}]}},"scopeSpans":[{{"scope":{{}},"spans":[{}]}}]}}"#,
        spans.join(",")
    )
}

fn otlp_batch(job: usize, at: u64, ms: u64) -> String {
    let web = otlp_resource("web", &[otlp_span(job, "", 2, at, ms), otlp_span(90, "a", 3, at, 20)]);
    format!(
        r#"{{"resourceSpans":[{web},{}]}}"#,
        otlp_resource("db", &[otlp_span(91, "a90", 2, at, 10)])
    )
}

fn jaeger_trace(job: usize, at: u64, ms: u64) -> String {
    let start = (EPOCH + at) * 1_000_000;
    format!(
        r#"{{"traceID":"{job}","spans":[
        {{"operationName":"query","references":[{{"refType":"CHILD_OF","spanID":"1"}}],"startTime":{start},"duration":10000,"tags":[],"processID":"p2"}},
        {{"operationName":"get","references":[],"startTime":{start},"duration":{},"tags":[],"logs":[],"processID":"p1"}}],
        "processes":{{"p1":{{"serviceName":"web","tags":[]}},"p2":{{"serviceName":"db"}}}},"warnings":null}}"#,
        ms * 1000
    )
}

fn jaeger() -> String {
    format!(r#"{{"data":[{}],"total":0}}"#, rows(jaeger_trace).join(","))
}

/// Each log, with a word of how it is described.
pub fn logs() -> Vec<(&'static str, String)> {
    let secs = |ms: u64| ms / 1000;
    let jmeter = |at: u64, ms: u64, label: &str, message: &str| {
        format!("{}500,{ms},{label},200,{message},Users 1-1,text,true,,512,7", EPOCH + at)
    };
    let k6 = |metric: &str, at: u64, value: u64| {
        format!(
            r#"{{"metric":"{metric}","type":"Point","data":{{"time":"{}.5+01:00","value":{value},"tags":{{"status":"200"}}}}}}"#,
            iso(at)
        )
    };
    let whole = format!("[{}]", rows(otlp_batch).join(","));
    vec![
        (
            "access log",
            lines("", |_, at, ms| format!("10.0.0.1 - - {} {}.000 0.001", request(at), secs(ms))),
        ),
        (
            "access log",
            lines("", |job, at, ms| {
                format!(
                    "::1{} - bob {} urt=\"0.001\" rt={}.000",
                    ", ::2".repeat(job / 4),
                    request(at),
                    secs(ms)
                )
            }),
        ),
        (
            "access log",
            lines("", |_, at, ms| format!("a.org:80 10.0.0.1 - - {} {ms}000", request(at))),
        ),
        (
            "access log",
            lines("", |_, at, ms| {
                format!(
                    r#"{{"msec":"{}.250","remote_addr":"::1","request_time":"{}.000"}}"#,
                    EPOCH + at + secs(ms),
                    secs(ms)
                )
            }),
        ),
        (
            "JMeter",
            lines(
                "timeStamp,elapsed,label,responseCode,responseMessage,threadName,dataType,success,failureMessage,bytes,Latency",
                |_, at, ms| {
                    let sum =
                        "\"Number of samples in transaction : 1, number of failing samples : 0\"";
                    [
                        jmeter(at, ms, "home", "OK"),
                        jmeter(at, 5, "home-0", "OK"),
                        jmeter(at, 9000, "visit", sum),
                    ]
                    .join("\n")
                },
            ),
        ),
        ("JMeter", lines("", |_, at, ms| jmeter(at, ms, "home", "OK"))),
        (
            "k6",
            lines("metric_name,timestamp,metric_value,status", |_, at, ms| {
                format!(
                    "http_reqs,{0},1.000000,200\nhttp_req_duration,{0},{ms}.000000,200\nvus,{0},5,",
                    EPOCH + at
                )
            }),
        ),
        (
            "k6",
            lines(
                r#"{"type":"Metric","data":{"name":"http_req_duration","thresholds":[]},"metric":"http_req_duration"}"#,
                |_, at, ms| {
                    [k6("http_reqs", at + secs(ms), 1), k6("http_req_duration", at + secs(ms), ms)]
                        .join("\n")
                },
            ),
        ),
        ("OpenTelemetry", lines("", otlp_batch)),
        (
            "OpenTelemetry",
            format!("{:#}", serde_json::from_str::<serde_json::Value>(&whole).unwrap()),
        ),
        (
            "OpenTelemetry",
            lines("", |job, at, ms| {
                let times = format!(
                    "\"start_time\": \"{}Z\",\n\"end_time\": \"{}Z\"",
                    iso(at),
                    iso(at + secs(ms))
                );
                format!(
                    "{{\n\"context\": {{\"span_id\": \"0x{job}\"}},\n\"kind\": \"SpanKind.SERVER\",\n\"parent_id\": null,\n{times}\n}}"
                )
            }),
        ),
        ("Jaeger", jaeger()),
        ("Jaeger", jaeger().replace('\n', "")),
        (
            "Slurm",
            lines("JobID|Submit|Start|End|Elapsed|State|", |job, at, ms| {
                let rest = format!(
                    "|{0}|{0}|{1}|00:00:0{2}|COMPLETED|",
                    iso(at),
                    iso(at + secs(ms)),
                    secs(ms)
                );
                format!("7_{job}{rest}\n7_{job}.batch{rest}\n7_{job}.0{rest}")
            }),
        ),
        (
            "Slurm",
            lines(
                "JobID    Partition              Submit  Elapsed \n-------- --------- ------------------- -------- ",
                |job, at, ms| {
                    format!(
                        "1{job}             web {0}    00:0{1} \n1{job}.batch           {0}    00:0{1} ",
                        iso(at),
                        secs(ms)
                    )
                },
            ),
        ),
        (
            "Ciw",
            lines(
                ",id_number,node,arrival_date,service_start_date,service_time,exit_date,record_type",
                |job, at, ms| {
                    format!(
                        "0,{job},1,{at},{at},9,{at},interrupted service\n1,{job},1,{at},{at},{},{},service",
                        secs(ms),
                        at + secs(ms)
                    )
                },
            ),
        ),
        (
            "simmer",
            lines(
                "name,start_time,end_time,activity_time,finished,replication\nnext,-1,NA,NA,FALSE,1",
                |job, at, ms| format!("job{job},{at},{},{},TRUE,1", at + secs(ms), secs(ms)),
            ),
        ),
        (
            "column",
            lines("kind,start,end", |_, at, ms| format!("2,{},{}", iso(at), iso(at + secs(ms)))),
        ),
        ("column", lines("end,latency_ms", |_, at, ms| format!("{},{ms}", iso(at + secs(ms))))),
        (
            "column",
            lines("", |_, at, ms| {
                format!("ts={}Z level=info msg=\"a b\" duration={ms}ms", iso(at))
            }),
        ),
    ]
}

#[test]
fn every_layout_gives_the_same_gaps_and_durations() {
    for (word, log) in logs() {
        let read = |words| read(&log, words).unwrap_or_else(|error| panic!("{error}\n{log}"));
        let (gaps, durations) = (read("time_unit=s"), read("role=service time_unit=s"));
        assert_eq!(gaps.durations(), [3.0, 2.0, 7.0, 4.0], "{log}");
        assert_abs_diff_eq!(durations.durations(), &[2.0, 1.0, 3.0, 1.0, 5.0][..], epsilon = 1e-9);
        assert!(gaps.description().contains(word), "{}", gaps.description());
    }
}

#[test]
fn every_layout_compares() {
    let network = network(
        "[sources.in]\narrivals = { type = 'poisson', rate = 0.2 }\nroutes = { web = 1 }\n\
         [nodes.web]\nservice = { type = 'exponential', mean = 1 }",
    );
    for (_, text) in logs() {
        let log = event_log::from_reader(text.as_bytes(), "the log", &network, &options(""));
        let log = log.unwrap_or_else(|error| panic!("{error}\n{text}"));
        let comparison = Comparison::with_log(&[], &network, &Measures::default(), log).unwrap();
        let measured = |figure| {
            comparison.places[0].rows.iter().find(|row| row.figure == figure).unwrap().measured
        };
        assert_relative_eq!(measured(Figure::MeanResponseTime), 2.4, epsilon = 1e-6);
        assert_relative_eq!(measured(Figure::Throughput), 5.0 / 21.0, epsilon = 1e-6);
    }
}

#[test]
fn tests_on_rows_reach_services_paths_and_metrics() {
    for spans in [lines("", otlp_batch), jaeger()] {
        assert_relative_eq!(
            mean(&read(&spans, "role=service where=service=db").unwrap()),
            0.01,
            epsilon = 1e-12
        );
    }
    let logs = logs();
    assert_eq!(read(&logs[0].1, "where=path=/a where=method=get").unwrap().durations().len(), 4);
    assert_eq!(mean(&read(&logs[6].1, "role=service where=metric_name=vus").unwrap()), 5.0);
    assert!(warns(&read(&logs[2].1, "role=service").unwrap(), "`%D`"));
}

#[test]
fn a_duration_is_an_end_less_a_start() {
    let log =
        "arrival,begin,finish,wait\n23:59:50,23:59:58,00:00:04,8\n23:59:55,00:00:04,00:00:06,9\n";
    assert_eq!(read(log, "role=service").unwrap().durations(), [6.0, 2.0]);
    assert_eq!(read(log, "role=service column=finish-arrival").unwrap().durations(), [14.0, 11.0]);
    let unnamed = "a,b\n1,4\n2,9\n";
    assert_eq!(
        read(unnamed, "role=service column=start=a column=departure=b").unwrap().durations(),
        [3.0, 7.0]
    );
    assert!(
        read("start,end\n1,4\n9,2\n", "role=service").unwrap_err().to_string().contains("line 3")
    );
}

pub const SCRAPE: &str = "# TYPE up gauge\nup 1\n# TYPE api_seconds histogram\n\
    api_seconds_bucket{path=\"/a\",le=\"1\"} 100\napi_seconds_bucket{path=\"/a\",le=\"2\"} 200\n\
    api_seconds_bucket{path=\"/a\",le=\"+Inf\"} 200\napi_seconds_sum{path=\"/a\"} 220\n\
    api_seconds_bucket{le=\"1\",path=\"/b\"} 200\napi_seconds_bucket{le=\"2\",path=\"/b\"} 200\n\
    api_seconds_bucket{le=\"+Inf\",path=\"/b\"} 200\napi_seconds_sum{path=\"/b\"} 60\n\
    size_bytes_bucket{le=\"1e3\"} 9\nsize_bytes_bucket{le=\"+Inf\"} 9\n";

#[test]
fn a_scrape_adds_up_its_series() {
    assert_relative_eq!(mean(&read(SCRAPE, "role=service").unwrap()), 0.7, epsilon = 1e-6);
    assert_relative_eq!(
        mean(&read(SCRAPE, "role=service where=path=/a time_unit=ms").unwrap()),
        1100.0,
        epsilon = 1e-3
    );
    let two = SCRAPE.replace("size_bytes", "db_seconds");
    assert!(
        read(&two, "role=service").unwrap_err().to_string().contains("`api_seconds`, `db_seconds`")
    );
    assert_eq!(read(&two, "role=service column=api_seconds").unwrap().durations().len(), 400);
    assert!(read(SCRAPE, "").unwrap_err().to_string().contains("--as service"));
}

#[test]
fn tables_that_only_resemble_a_layout_are_read_by_their_names() {
    for log in [
        "timestamp,elapsed,label\n1741082400,0.5,a\n1741082403,1.5,a\n1741082404,1,b\n",
        "job_id,submit,start,end\n1.1,0,1,1.5\n1.2,3,3,4.5\n1.3,4,5,6\n",
        "arrival,start_time,end_time,replication\n0,1,1.5,1\n3,3,4.5,1\n4,5,6,1\n",
    ] {
        assert_eq!(read(log, "").unwrap().durations(), [3.0, 1.0], "{log}");
        assert_eq!(
            read(log, "role=service time_unit=s").unwrap().durations(),
            [0.5, 1.5, 1.0],
            "{log}"
        );
    }
}

#[test]
fn a_star_reads_every_word() {
    let measured = read("1 2.5\n\n4\t5 6\n", "column=* values=durations").unwrap();
    assert_eq!(measured.durations(), [1.0, 2.5, 4.0, 5.0, 6.0]);
}
