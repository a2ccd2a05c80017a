use super::model::{
    Model, closed_class, distribution, exponential, object, per_class, single, value,
};
use super::{import, small};

#[test]
fn each_feature_that_changes_the_answer_is_refused_by_name() {
    let balking = object("NetStrategies.ImpatienceStrategies.Balking", "Balking", &value("p", 1));
    let balking =
        per_class("NetStrategies.ImpatienceStrategies.Impatience", "Impatience", &balking);
    let setup = per_class("NetStrategies.ServiceStrategy", "setupTime", &exponential(1.0));
    let parallel = per_class("Integer", "classParallelism", &value("serverParallelism", 2));
    for (old, new, words) in [
        ("\"Server\"", "\"LimitedPollingServer\"", "polling"),
        ("TailStrategy", "SJFStrategy", "SJF"),
        (">drop<", ">BAS blocking<", "BAS blocking of a station without a server"),
        ("<!--room-->", &balking, "balking"),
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
        .replace("RandomStrategy", "LeastUtilizationRoutingStrategy");
    import(&xml).fails(2, &["`Balancer` has routing by utilization"]);
    let xml = xml.replace("LeastUtilizationRouting", "Random").replace("Tail", "SRPT");
    import(xml).fails(2, &["`A` has the queue order `SRPT", "`B` has the queue order `SRPT"]);
}

#[test]
fn closed_jobs_may_not_be_lost() {
    let ring = |size, routes: &[(&str, f64)]| {
        let model = Model::default().queue("Q", &exponential(1.0), [1, size], routes);
        import(model.with_classes(&closed_class("Jobs", 3, "Q")))
    };
    ring(2, &[("Q", 0.0)]).fails(2, &["node `Q`", "lost for good when it is full"]);
    ring(-1, &[("Q", 0.9), ("Sink", 0.1)]).fails(2, &["`Jobs` are lost for good at `Sink`"]);
}

#[test]
fn a_loop_of_routers_needs_a_way_out() {
    let xml = Model::source(&exponential(1.0), "A")
        .tunnel("A", "ServiceTunnel", &[("B", 0.0)])
        .tunnel("B", "ServiceTunnel", &[("A", 0.0)])
        .xml();
    import(xml).fails(2, &["has no way out"]);
}

#[test]
fn entities_are_not_expanded_and_other_files_are_told_apart() {
    let entity = "<!DOCTYPE archive [<!ENTITY n \"Q\">]><archive>";
    import(small().replace("<archive>", entity).replace("\"Q\"", "\"&n;\"")).fails(2, &["DOCTYPE"]);
    import(&small()[..400]).fails(2, &["not valid XML"]);
    import("<a>".repeat(100_000)).fails(2, &["nested"]);
    import("<html/>").fails(2, &["not a JMT model"]);
    import("[nodes.a]").fails(2, &["not a JMT model"]);
}
