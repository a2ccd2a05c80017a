//! `graph`.

use crate::planning::{NAMES, desk, named, svg_texts};
use crate::support::on_network;

#[test]
fn names_stay_text_in_dot_and_svg() {
    let dot = on_network("graph", named(), &[]).ok().to_owned();
    for label in [r#""<b>&\"x\"\n"#, r#""=1+1\n"#, r#""倉庫\n"#, r#""a\\N&amp;lt;\n"#] {
        assert!(dot.contains(label), "{label} is not in {dot}");
    }
    let texts = svg_texts(on_network("graph", named(), &["--format", "svg"]).ok());
    assert!(NAMES.iter().all(|name| texts.iter().any(|text| text == name)), "{texts:?}");
}

#[test]
fn an_unstable_network_is_drawn_with_its_offered_load() {
    let run = on_network("graph", desk(0.9, "routes = { desk = 0.4 }"), &[]);
    assert!(run.ok().contains("150% busy") && run.stdout.contains("n1 -> n1"), "{}", run.stdout);
    run.fails(0, &["offered"]);
}

#[test]
fn no_two_boxes_overlap_in_a_mesh_with_loops() {
    const NODES: usize = 50;
    let mut network =
        "[sources.in]\narrivals = { type = 'poisson', rate = 1 }\nroutes = { n0 = 1 }\n".to_owned();
    for node in 0..NODES {
        let (next, far) = ((node + 1) % NODES, (node * 7 + 4) % NODES);
        network += &format!("[nodes.n{node}]\nservice = {{ type = 'exponential', mean = 0.1 }}\n");
        network += &format!("routes = {{ n{next} = 0.6, n{far} = 0.2 }}\n");
    }
    let run = on_network("graph", network, &["--format", "svg"]);
    let document = roxmltree::Document::parse(run.ok()).unwrap();
    let measures = |node: roxmltree::Node| {
        ["x", "y", "width", "height"]
            .map(|key| node.attribute(key).map_or(0.0, |text| text.parse::<f64>().unwrap()))
    };
    let boxes = document.descendants().filter(|node| node.attribute("class") == Some("box"));
    let boxes: Vec<[f64; 4]> = boxes.map(measures).collect();
    let [_, _, page_width, page_height] = measures(document.root_element());
    assert_eq!(boxes.len(), NODES + 1);
    for (index, &[x, y, width, height]) in boxes.iter().enumerate() {
        assert!(x >= 0.0 && y >= 0.0 && x + width <= page_width && y + height <= page_height);
        assert!(
            boxes[..index]
                .iter()
                .all(|other| (other[0] - x).abs() > width || (other[1] - y).abs() > height)
        );
    }
}
