// The map: the network, the routes, the stops and the vehicles at the time on the slider.

const NEVER_OFF = -1; // In plan.backOn, as is -2 for a segment that stays off.
const MOST_RANKED = 150; // With more stops in sight, they are dots.
const MOST_ROUND = 600; // With more, they are squares, which are drawn sooner.
const BADGE = 10; // The radius of a disc that bears a rank.
const BUTTONS = 44; // The pixels at the right that the buttons cover.
const CLOSEST_FIT = 4000; // In the units of the plan, whose map has about 200,000 a side.

const map = byId("map");
const view = { x: 0, y: 0, scale: 1 }; // The point in the middle; pixels to a unit.
let marks = []; // The stops as they were last drawn, to find the one that is tapped.

const screenX = (x) => (x - view.x) * view.scale + view.width / 2;
const screenY = (y) => (y - view.y) * view.scale + view.height / 2;
const inSight = (x, y) => x >= 0 && y >= 0 && x <= view.width && y <= view.height;

function fitMap() {
  const lines = shownVehicles().flatMap((one) => [one.start, ...one.visits.map((v) => v.leg)]);
  if (!state.vehicle || !state.vehicle.visits.length) {
    lines.push(plan.segments, plan.leftOut.flatMap((stop) => stop.point));
  }
  const low = [Infinity, Infinity];
  const high = [-Infinity, -Infinity];
  for (const line of lines) {
    line.forEach((value, index) => {
      low[index % 2] = Math.min(low[index % 2], value);
      high[index % 2] = Math.max(high[index % 2], value);
    });
  }
  if (low[0] === Infinity) return;
  const scaleFor = (pixels, axis) =>
    Math.max(pixels - 4 * BADGE, 1) / Math.max(high[axis] - low[axis], CLOSEST_FIT);
  view.scale = Math.min(scaleFor(map.clientWidth - BUTTONS, 0), scaleFor(map.clientHeight, 1));
  view.x = (low[0] + high[0]) / 2 + BUTTONS / 2 / view.scale;
  view.y = (low[1] + high[1]) / 2;
}

// Zoom so that the point under the pixel (x, y) stays there.
function zoomMap(factor, x = map.clientWidth / 2, y = map.clientHeight / 2) {
  const scale = Math.min(Math.max(view.scale * factor, 2e-4), 4);
  view.x += (x - map.clientWidth / 2) * (1 / view.scale - 1 / scale);
  view.y += (y - map.clientHeight / 2) * (1 / view.scale - 1 / scale);
  view.scale = scale;
}

function drawMap() {
  const { pen, width, height } = prepare(map);
  Object.assign(view, { width, height });
  if (!width || !height) return;
  pen.drawImage(backdrop(), 0, 0, width, height);
  if (plan.damaged) drawSupply(pen);
  const vehicles = shownVehicles();
  const stops = vehicles.flatMap((vehicle) =>
    stopsOf(vehicle).map((stop, index) => ({ stop, vehicle, rank: index + 1 })),
  );
  if (!state.vehicle) stops.push(...plan.leftOut.map((stop) => ({ stop })));
  marks = stops
    .map((mark) => ({ ...mark, x: screenX(mark.stop.point[0]), y: screenY(mark.stop.point[1]) }))
    .filter((mark) => inSight(mark.x, mark.y));
  const isCrowded = marks.length > Math.min(MOST_RANKED, (width * height) / 2500);
  for (const vehicle of vehicles) drawRoute(pen, vehicle, isCrowded);
  const starts = vehicles.filter((one) => one.start.length).map((one) => pixelOf(one.start, 0));
  if (!isCrowded) placeBadges(starts);
  for (const mark of marks) drawDot(pen, mark, isCrowded);
  pen.fillStyle = colourOf("ink");
  for (const { x, y } of starts) pen.fillRect(x - 7, y - 7, 14, 14);
  for (const vehicle of vehicles) drawVehicle(pen, vehicle);
  for (const mark of marks) if (mark.badge) drawBadge(pen, mark);
}

const pixelOf = (line, index) => ({ x: screenX(line[index]), y: screenY(line[index + 1]) });

// Browsers stroke many short paths far sooner than one long one that crosses itself.
function drawSegments(pen, segments, isWanted, colour, width) {
  pen.strokeStyle = colourOf(colour);
  pen.lineWidth = width;
  pen.beginPath();
  for (let index = 0, drawn = 0; index < segments.length; index += 4) {
    if (!isWanted(index / 4)) continue;
    const from = pixelOf(segments, index);
    const to = pixelOf(segments, index + 2);
    if (Math.max(from.x, to.x) < 0 || Math.min(from.x, to.x) > view.width) continue;
    if (Math.max(from.y, to.y) < 0 || Math.min(from.y, to.y) > view.height) continue;
    pen.moveTo(from.x, from.y);
    pen.lineTo(to.x, to.y);
    if (++drawn % 32 === 0) {
      pen.stroke();
      pen.beginPath();
    }
  }
  pen.stroke();
}

// The streets and the network, which are drawn again only when the view changes.
const backdropCanvas = document.createElement("canvas");
let backdropView = "";

function backdrop() {
  if (backdropView !== JSON.stringify(view)) {
    backdropView = JSON.stringify(view);
    const { pen } = prepare(backdropCanvas, view.width, view.height);
    drawSegments(pen, plan.streets, () => true, "street", 1);
    drawSegments(pen, plan.segments, (index) => !wasOff(index), "network", 1);
  }
  return backdropCanvas;
}

const wasOff = (index) => plan.damaged && plan.backOn[index] !== NEVER_OFF;

function drawSupply(pen) {
  const isBack = (index) => plan.backOn[index] >= 0 && plan.backOn[index] <= state.time;
  const width = plan.backOn.length > 1000 ? 2 : 5;
  drawSegments(pen, plan.segments, isBack, "on", width);
  drawSegments(pen, plan.segments, (index) => wasOff(index) && !isBack(index), "off", width);
}

// Legs that are driven are bold. On a damaged network all are dashed, to tell them from the supply.
function drawRoute(pen, vehicle, isCrowded) {
  const width = isCrowded ? 1 : plan.damaged ? 1.5 : 2.5;
  pen.lineJoin = "round";
  pen.setLineDash(plan.damaged ? [4, 4] : []);
  for (const { leg, arrival } of vehicle.visits) {
    const isDriven = arrival <= state.time;
    pen.globalAlpha = isDriven ? 1 : 0.6;
    pen.beginPath();
    for (let at = 0; at < leg.length; at += 2) pen.lineTo(screenX(leg[at]), screenY(leg[at + 1]));
    stroke(pen, vehicle.colour, isDriven && !isCrowded ? 1.5 * width : width);
    pen.globalAlpha = 1;
    if (!isCrowded && leg.length > 2) drawArrow(pen, pointAlong(leg, 0.6), vehicle.colour);
  }
  pen.setLineDash([]);
}

// The pixel at a share of a line's length, the heading there, and the length in pixels.
function pointAlong(line, share) {
  const steps = [];
  for (let at = 2; at < line.length; at += 2) {
    steps.push(Math.hypot(line[at] - line[at - 2], line[at + 1] - line[at - 1]));
  }
  const length = steps.reduce((sum, step) => sum + step, 0);
  let left = share * length;
  let step = 0;
  while (step < steps.length - 1 && left > steps[step]) left -= steps[step++];
  const from = pixelOf(line, 2 * step);
  const to = steps.length ? pixelOf(line, 2 * step + 2) : from;
  const part = steps[step] ? left / steps[step] : 0;
  return {
    x: from.x + part * (to.x - from.x),
    y: from.y + part * (to.y - from.y),
    heading: Math.atan2(to.y - from.y, to.x - from.x),
    length: length * view.scale,
  };
}

function drawArrow(pen, { x, y, heading, length }, colour) {
  if (length < 5 * BADGE) return;
  pen.beginPath();
  for (const turn of [0, 2.4, -2.4]) {
    pen.lineTo(x + 7 * Math.cos(heading + turn), y + 7 * Math.sin(heading + turn));
  }
  fill(pen, colour);
}

// Give each stop a badge that hides no other: on the stop if there is room, else beside it.
function placeBadges(starts) {
  const taken = [...starts];
  const take = (mark, x, y) => {
    if (taken.some((other) => Math.hypot(other.x - x, other.y - y) < 2 * BADGE + 1)) return;
    mark.badge = { x, y };
    taken.push(mark.badge);
  };
  const ranked = marks.filter((mark) => mark.vehicle);
  for (const mark of ranked) take(mark, mark.x, mark.y);
  for (const mark of ranked) {
    for (let trial = 0; trial < 36 && !mark.badge; trial++) {
      const radius = (2 * BADGE + 2) * (1 + Math.floor(trial / 12));
      const turn = (trial * Math.PI) / 6;
      take(mark, mark.x + radius * Math.cos(turn), mark.y + radius * Math.sin(turn));
    }
  }
}

function drawDot(pen, { x, y, stop, vehicle, badge }, isCrowded) {
  pen.beginPath();
  if (!vehicle) {
    for (const side of [-5, 5]) {
      pen.moveTo(x - 5, y - side);
      pen.lineTo(x + 5, y + side);
    }
    stroke(pen, colourOf("ink"), 2);
    return;
  }
  if (marks.length > MOST_ROUND) {
    pen.fillStyle = vehicle.colour;
    pen.fillRect(x - 2.5, y - 2.5, 5, 5);
    pen.fillStyle = "white";
    if (stop.end > state.time) pen.fillRect(x - 1.5, y - 1.5, 3, 3);
    return;
  }
  pen.arc(x, y, isCrowded ? 4 : 2.5, 0, 2 * Math.PI);
  fill(pen, stop.end <= state.time ? vehicle.colour : "white");
  if (badge) {
    pen.moveTo(x, y);
    pen.lineTo(badge.x, badge.y);
  }
  stroke(pen, vehicle.colour, 1);
}

function drawBadge(pen, { stop, vehicle, rank, badge }) {
  const isServed = stop.end <= state.time;
  pen.beginPath();
  pen.arc(badge.x, badge.y, BADGE - 1, 0, 2 * Math.PI);
  fill(pen, isServed ? vehicle.colour : "white");
  stroke(pen, vehicle.colour, 2);
  pen.font = `bold ${rank < 100 ? 11 : 8}px system-ui, sans-serif`;
  write(pen, rank, badge.x, badge.y + 1, "center", isServed ? "white" : colourOf("ink"));
}

// At a stop, a vehicle stands above the rank.
function drawVehicle(pen, vehicle) {
  const visit = vehicle.visits.find(({ end }) => end > state.time);
  if (!visit || !visit.leg.length || state.time <= visit.departure) return;
  const isThere = state.time >= visit.arrival;
  const share = isThere ? 1 : (state.time - visit.departure) / (visit.arrival - visit.departure);
  const { x, y } = pointAlong(visit.leg, share);
  const middle = isThere ? y - 1.8 * BADGE : y;
  pen.beginPath();
  for (const [across, down] of [[9, 0], [0, 9], [-9, 0], [0, -9]]) {
    pen.lineTo(x + across, middle + down);
  }
  pen.closePath();
  fill(pen, vehicle.colour);
  stroke(pen, colourOf("ink"), 2);
}

// A line about the stop nearest to a pixel; empty if none is near.
function describeStopAt(x, y) {
  const distanceTo = (mark) => Math.hypot((mark.badge || mark).x - x, (mark.badge || mark).y - y);
  const [nearest] = marks
    .filter((mark) => distanceTo(mark) < 2 * BADGE)
    .sort((one, other) => distanceTo(one) - distanceTo(other));
  if (!nearest) return "";
  const { stop, vehicle, rank } = nearest;
  if (!vehicle) return `${stop.label}: unassigned`;
  return `${stop.label}: stop ${rank} of ${vehicle.name}, ${stop.when}`;
}
