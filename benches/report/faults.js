// Runs in the page, and lists what is wrong with its layout.
() => {
  const faults = [];
  const visible = (root, selector) =>
    [...root.querySelectorAll(selector)].filter((element) => element.getClientRects().length > 0);
  const boxed = (elements) =>
    elements.map((element) => ({ name: element.textContent || "a box", box: element.getBoundingClientRect() }));
  const overlap = (a, b) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
  const within = (a, b) =>
    a.left > b.left - 1 && a.right < b.right + 1 && a.top > b.top - 1 && a.bottom < b.bottom + 1;
  const keepApart = (items, others) =>
    items.forEach((a, index) =>
      (others ?? items.slice(index + 1))
        .filter((b) => overlap(a.box, b.box))
        .forEach((b) => faults.push(`"${a.name}" overlaps "${b.name}"`)),
    );

  if (document.documentElement.scrollWidth > window.innerWidth) faults.push("the page scrolls sideways");
  // On a narrow screen a table scrolls beside its labels.
  const tables = window.innerWidth > 700 || matchMedia("print").matches ? visible(document, ".sheet") : [];
  for (const element of [...tables, ...visible(document, "td, th, dd, pre, .bars > div")]) {
    if (element.scrollWidth > element.clientWidth + 1) faults.push(`"${element.textContent.slice(0, 40)}" is cut off`);
  }
  for (const svg of visible(document, "svg")) {
    const frame = svg.getBoundingClientRect();
    const texts = boxed(visible(svg, "text"));
    const boxes = boxed(visible(svg, ".box"));
    keepApart(texts);
    keepApart(boxes);
    keepApart(boxed(visible(svg, "text.quiet")), boxes);
    for (const { name, box } of [...texts, ...boxed(visible(svg, ".box, .flow"))]) {
      if (!within(box, frame)) faults.push(`"${name}" is clipped`);
    }
    for (const text of visible(svg, ".node text, .source text")) {
      const box = text.parentNode.querySelector(".box").getBoundingClientRect();
      if (!within(text.getBoundingClientRect(), box)) faults.push(`"${text.textContent}" leaves its box`);
    }
    const named = (axis) => svg.querySelector(axis)?.textContent.trim();
    if (svg.closest(".chart") && !(named(".x-name") && named(".y-name"))) faults.push("an axis has no name");
    const scale = frame.width / svg.viewBox.baseVal.width;
    if (matchMedia("screen").matches && scale < 0.7) faults.push(`a drawing is shrunk to ${scale.toFixed(2)}`);
  }
  if (visible(document, ".network svg").length !== 1) faults.push("the network is not drawn once");
  return faults;
}
