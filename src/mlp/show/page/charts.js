// The schedule and the service curve. They share one time axis.

const LEFT = 86; // Pixels for the names of rows.
const RIGHT = 22;

const timeToX = (time, width) => LEFT + (Math.min(time, lastTime) / lastTime) * (width - LEFT - RIGHT);
const chartWidth = () => byId("schedule").clientWidth;
const timeAtX = (x) => ((x - LEFT) / (chartWidth() - LEFT - RIGHT)) * lastTime;

// The finest ticks whose texts fit side by side.
function ticksFor(pen, width) {
  const fits = (ticks) =>
    ticks.every(([, text]) => (pen.measureText(text).width + 10) * ticks.length < width - LEFT);
  return plan.ticks.find(fits) || plan.ticks[plan.ticks.length - 1];
}

function drawUpright(pen, time, width, height, colour, lineWidth) {
  pen.beginPath();
  pen.moveTo(timeToX(time, width), 0);
  pen.lineTo(timeToX(time, width), height);
  stroke(pen, colourOf(colour), lineWidth);
}

function drawGrid(pen, width, height) {
  for (const [time] of ticksFor(pen, width)) drawUpright(pen, time, width, height, "rule", 1);
}

function writeTicks(pen, width, y) {
  for (const [time, text] of ticksFor(pen, width)) {
    write(pen, text, timeToX(time, width), y, "center", colourOf("grey"));
  }
}

// A row for each vehicle or, if one is chosen, for each of its visits.
function scheduleRows() {
  const { vehicle } = state;
  if (!vehicle) return plan.vehicles.map((one) => ({ name: one.name, vehicle: one, visits: one.visits }));
  let rank = 0;
  return vehicle.visits.map((visit) => ({
    name: "label" in visit ? `${++rank}. ${visit.label}` : "end",
    vehicle,
    visits: [visit],
  }));
}

function drawSchedule() {
  const rows = scheduleRows();
  const rowHeight = rows.length > 400 ? Math.min(3, 8000 / rows.length) : rows.length > 8 ? 18 : 30;
  byId("schedule").style.height = `${Math.max(rows.length, 1) * rowHeight}px`;
  const { pen, width, height } = prepare(byId("schedule"));
  const colours = Object.fromEntries(
    ["shift", "window", "travel", "waiting"].map((kind) => [kind, colourOf(kind)]),
  );
  drawGrid(pen, width, height);
  rows.forEach(({ name, vehicle, visits }, row) => {
    const middle = (row + 0.5) * rowHeight;
    const bar = (begins, ends, share, colour) => {
      const x = timeToX(begins ?? 0, width);
      const length = Math.max(timeToX(ends ?? lastTime, width) - x - 0.7, 1); // With a gap.
      pen.fillStyle = colour;
      pen.fillRect(x, middle - (share * rowHeight) / 2, length, share * rowHeight);
    };
    if (vehicle.shift.some(Boolean)) bar(...vehicle.shift, 0.9, colours.shift);
    for (const { departure, arrival, start, end, window: limits } of visits) {
      if (state.vehicle && limits?.some((time) => time !== null)) bar(...limits, 0.8, colours.window);
      if (arrival > departure) bar(departure, arrival, 0.2, colours.travel);
      if (start > arrival) bar(arrival, start, 0.2, colours.waiting);
      if (limits) bar(start, end, 0.6, vehicle.colour);
    }
    if (rowHeight > 12) write(pen, shortened(pen, name, LEFT - 6), 0, middle, "left");
  });
  drawUpright(pen, state.time, width, height, "ink", 1.5);
  writeTicks(prepare(byId("schedule-axis")).pen, width, 12);
}

function drawCurve() {
  const { pen, height } = prepare(byId("curve"));
  const width = chartWidth();
  const bottom = height - 22;
  const { times, served, whole } = plan.curve;
  const shareToY = (share) => bottom - share * (bottom - 8);
  drawGrid(pen, width, bottom);
  writeTicks(pen, width, bottom + 12);
  for (const share of [0, 0.5, 1]) {
    pen.beginPath();
    pen.moveTo(LEFT, shareToY(share));
    pen.lineTo(width - RIGHT, shareToY(share));
    stroke(pen, colourOf("rule"), 1);
    write(pen, `${100 * share}%`, LEFT - 8, shareToY(share), "right", colourOf("grey"));
  }
  let y = shareToY(whole ? 0 : 1);
  pen.beginPath();
  pen.moveTo(LEFT, y);
  times.forEach((time, index) => {
    pen.lineTo(timeToX(time, width), y);
    y = shareToY(whole ? served[index] / whole : 1);
    pen.lineTo(timeToX(time, width), y);
  });
  pen.lineTo(width - RIGHT, y);
  stroke(pen, colourOf("service"), 2);
  drawUpright(pen, state.time, width, bottom, "ink", 1.5);
}
