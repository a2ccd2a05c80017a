use super::model::{Model, distribution, exponential, object, per_class, single, value};
use super::{import, small};

#[test]
fn each_feature_that_changes_the_answer_is_refused_by_name() {
    let region = r#"<blockingRegion name="R"><regionNode nodeName="Q"/></blockingRegion></sim>"#;
    let reneging =
        object("NetStrategies.ImpatienceStrategies.Reneging", "Reneging", &exponential(1.0));
    let impatience =
        per_class("NetStrategies.ImpatienceStrategies.Impatience", "Impatience", &reneging);
    let setup = per_class("NetStrategies.ServiceStrategy", "setupTime", &exponential(1.0));
    let parallel = per_class("Integer", "classParallelism", &value("serverParallelism", 2));
    for (old, new, words) in [
        ("\"Server\"", "\"PSServer\"", "processor sharing"),
        ("TailStrategy", "HeadStrategy", "LCFS"),
        (">drop<", ">BAS blocking<", "BAS blocking"),
        ("</sim>", region, "finite capacity region"),
        ("<!--options-->", &impatience, "reneging"),
        ("<!--options-->", &object("Object", "advancedFeatures", &setup), "setupTime"),
        ("<!--options-->", &parallel, "several servers at once"),
        ("<!--options-->", &value("somethingNew", 3), "somethingNew"),
        ("<connection source=\"Q\" target=\"Sink\"/>", "", "no route"),
    ] {
        let run = import(small().replace(old, new));
        run.fails(2, &["node `Q`", words, "m.jsimg:"]);
        assert_eq!(run.stdout, "");
    }
}

#[test]
fn laws_without_a_counterpart_are_refused() {
    let mmpp = [("lambda0", 4.0), ("lambda1", 1.0), ("sigma0", 3.0), ("sigma1", 1.0)];
    for (service, words) in [
        (distribution("Pareto", &[("alpha", 2.0), ("k", 1.0)]), "variance is infinite"),
        (distribution("MMPP2Distr", &mmpp), "correlated service"),
        (distribution("Exponential", &[("lambda", f64::NAN)]), "`lambda`"),
    ] {
        import(single(&exponential(1.0), &service, -1)).fails(2, &["node `Q`", words]);
    }
}

#[test]
fn one_run_lists_every_node_and_feature() {
    let xml = Model::source(&exponential(1.0), "Balancer")
        .tunnel("Balancer", "ServiceTunnel", &[("A", 0.0), ("B", 0.0)])
        .queue("A", &exponential(2.0), [1, -1], &[("Sink", 0.0)])
        .queue("B", &exponential(2.0), [1, -1], &[("Sink", 0.0)])
        .xml()
        .replace("RandomStrategy", "RoundRobinStrategy")
        .replace("\"Server\"", "\"PSServer\"")
        .replace("</sim>", "<userClass name=\"Batch\" type=\"closed\"/></sim>");
    import(xml)
        .fails(2, &["`Balancer`", "RoundRobin", "`A`", "`B`", "2 classes", "`Batch` is closed"]);
}

#[test]
fn entities_are_not_expanded_and_other_files_are_told_apart() {
    let entity = "<!DOCTYPE archive [<!ENTITY n \"Q\">]><archive>";
    import(small().replace("<archive>", entity).replace("\"Q\"", "\"&n;\"")).fails(2, &["DOCTYPE"]);
    import(&small()[..400]).fails(2, &["not valid XML"]);
    import("<a>".repeat(100_000)).fails(2, &["nested"]);
    import("<html/>").fails(2, &["not a JMT simulation model"]);
    import("[nodes.a]").fails(2, &["not a JMT model"]);
}
