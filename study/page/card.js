// One agent's state at the present time, and its history.

function showCard(card, world, run, frame, name, time) {
  const dot = frame.dots.get(name);
  card.hidden = dot === undefined;
  if (card.hidden) return;

  const { labels } = world;
  const states = new Map([[labels.value, frame.values[dot]], [labels.size, frame.sizes[dot]]]);
  for (const [key, column] of Object.entries(frame)) {
    if (key.startsWith("state:")) states.set(key.slice("state:".length), column[dot]);
  }
  if (frame.groups[dot] >= 0) states.set(labels.group, frame.groups[dot]);
  if (frame.down.includes(dot)) states.set("node", "down");
  const list = element("dl");
  for (const [key, value] of states) {
    if (value != null && value !== "") list.append(element("dt", key), element("dd", formatted(value)));
  }
  card.replaceChildren(element("strong", name), list);

  const words = world.numbers ? null : world.words.map(([word]) => word);
  const points = run.frames
    .map((each, index) => [run.times[index], each.values[each.dots.get(name)]])
    .filter(([, value]) => typeof value === (words ? "string" : "number"))
    .map(([at, value]) => [at, words ? words.indexOf(value) : value]);
  if (points.length) {
    card.append(element("span", `${labels.value}, over time`, "history"));
    drawChart(card.appendChild(element("canvas")), [{ color: run.color, points }], world, time, words);
  }
}
